package runs

import (
	"bytes"
	"context"
	"errors"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"rbglab/device/connect"
	"rbglab/internal/base/progress"
	"rbglab/internal/base/testbits"
	"rbglab/internal/lab"
	"rbglab/internal/lab/acquire"
)

func fixture(t *testing.T, name string) string {
	return filesIn(filepath.Join("testdata", name)).copyTo(t, t.TempDir())
}

func ownSource(t *testing.T, f *Folder) func() (acquire.Feed, error) {
	return func() (acquire.Feed, error) { return acquire.Source{Config: f.Profile.Source}.Open(t.Context()) }
}

func resumeIn(t *testing.T, dir string) (lab.Result, error) {
	f, err := Open(dir)
	if err != nil {
		return lab.Result{}, err
	}
	return resultOf(t.Context(), f, jobFor(f, ownSource(t, f)))
}

// Those of format 1 were written by its release. The resumed one has a gap at its break.
func TestFinishedRunsOfEveryFormatGiveTheirOwnBitsAndStayAsTheyAre(t *testing.T) {
	for _, name := range []string{"run-1-finished", "run-1-resumed", "run-2"} {
		dir := fixture(t, name)
		before := filesIn(dir)
		got, err := resumeIn(t, dir)
		if err != nil || got.Original.SHA256 != hashOf(before[OriginalFile]) ||
			got.Embedded.SHA256 != hashOf(before[EmbeddedFile]) || !filesIn(dir).equal(before) {
			t.Errorf("%s: other bits, or it was changed, or %v", name, err)
		}
	}
}

func TestAnUnfinishedRunOfFormat1GoesOnWithoutAGapAndGetsHashes(t *testing.T) {
	dir := fixture(t, "run-1")
	got, err := resumeIn(t, dir)
	inOneGo := filesIn("testdata/run-1-finished")[OriginalFile]
	if err != nil || got.Original.SHA256 != hashOf(inOneGo) {
		t.Errorf("other bits than in one go, or %v", err)
	}
	if m := testbits.Must(Open(dir)).manifest; m.Format != format || m.Kept.SHA256 == "" || !m.Finished {
		t.Errorf("got %+v", m)
	}
}

func TestDamageIsNamedInEveryFormat(t *testing.T) {
	zeroed := func(content []byte) []byte {
		clear(content[len(content)-400:][:4])
		return content
	}
	replaced := func([]byte) []byte { return []byte("ho\n") }
	withoutInstrument := func(content []byte) []byte {
		return regexp.MustCompile(`(?s)"instrument": \{.*?\},`).ReplaceAll(content, nil)
	}
	for _, c := range []struct {
		fixture, file string
		damage        func([]byte) []byte
	}{
		{"run-1-finished", CaptureFile, func(content []byte) []byte { return append(zeroed(content[:1500]), content[1500:]...) }},
		{"run-1-finished", MessageFile, replaced},
		{"run-1-finished", manifestFile, withoutInstrument},
		{"run-1", manifestFile, withoutInstrument},
		{"run-1", CaptureFile, func(content []byte) []byte { return content[:1000] }},
		{"run-2", CaptureFile, zeroed},
		{"run-2", CaptureFile, func(content []byte) []byte {
			return bytes.Replace(content, []byte(`"simulated":true,"finite":false`), []byte(`"simulated":false,"finite":true`), 1)
		}},
		{"run-2", MessageFile, replaced},
		{"run-2", OriginalFile, zeroed},
		{"run-2", manifestFile, withoutInstrument},
	} {
		damaged := filesIn(filepath.Join("testdata", c.fixture))
		damaged[c.file] = c.damage(damaged[c.file])
		dir := damaged.copyTo(t, t.TempDir())
		_, err := resumeIn(t, dir)
		if err == nil || !strings.HasPrefix(err.Error(), filepath.Join(dir, c.file)) || !filesIn(dir).equal(damaged) {
			t.Errorf("%s of %s: the folder was changed, or %v", c.file, c.fixture, err)
		}
		repeat, err := PrepareRepeat(t.Context(), filepath.Join(dir, ProfileFile), filepath.Join(dir, CaptureFile), true,
			&progress.Meter{})
		if err == nil && repeat.Doubt == nil && c.file != OriginalFile {
			t.Errorf("%s of %s: a repeat is told nothing", c.file, c.fixture)
		}
	}
}

func TestAFinishedRunOpensWithoutItsBits(t *testing.T) {
	dir := fixture(t, "run-2")
	if err := os.Remove(filepath.Join(dir, OriginalFile)); err != nil {
		t.Fatal(err)
	}
	f := testbits.Must(Open(dir))
	job := jobFor(f, ownSource(t, f))
	_, err := resultOf(t.Context(), f, job)
	if said := *job.Warner.(*warnings); err != nil || len(said) != 1 || !strings.Contains(said[0], "is missing") {
		t.Errorf("%v, %q", err, said)
	}
}

func TestARunTouchesOnlyItsOwnFiles(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		others := files{".rbglab-ABCDEFGHIJ.tmp": []byte("another command's draft"), "notes.txt": []byte("mine")}
		dir := others.copyTo(t, t.TempDir())
		source := &rig{kind: connect.Simulator}
		silent := func() (acquire.Feed, error) { return acquire.Feed{}, errors.New("no answer") }
		f := testbits.Must(New(dir, source.profile(), testMessage))
		if _, err := resultOf(t.Context(), f, jobFor(f, silent)); err == nil || !filesIn(dir).equal(others) {
			t.Errorf("a run that could not start left %v; %v", filesIn(dir), err)
		}
		f = testbits.Must(New(dir, source.profile(), testMessage))
		_, err := resultOf(t.Context(), f, jobFor(f, source.open))
		after := filesIn(dir)
		for _, name := range runFiles {
			delete(after, name)
		}
		if err != nil || !after.equal(others) {
			t.Errorf("beside the run there is %v; %v", after, err)
		}
	})
}

// stopped returns a run that was stopped after that long.
func stopped(t *testing.T, source *rig, after time.Duration) string {
	f := testbits.Must(New(t.TempDir(), source.profile(), nil))
	ctx, cancel := context.WithTimeout(t.Context(), after)
	defer cancel()
	if r, _ := resultOf(ctx, f, jobFor(f, source.open)); r.Original.Blocks < 3 || !r.Partial {
		t.Fatalf("%d blocks", r.Original.Blocks)
	}
	return f.Dir
}

func TestStoppingWhileTheKeptBlocksAreTestedLosesNothing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		source := &rig{kind: connect.Device}
		dir := stopped(t, source, 26*time.Second)
		before := filesIn(dir)
		f := testbits.Must(Open(dir))
		ctx, cancel := context.WithCancel(t.Context())
		job := jobFor(f, source.open)
		job.Begun = func(*lab.Trial) { cancel() }
		if _, err := resultOf(ctx, f, job); !errors.Is(err, context.Canceled) {
			t.Fatal(err)
		}
		for name, content := range filesIn(dir) {
			if name != manifestFile && !bytes.Equal(content, before[name]) {
				t.Errorf("%s was changed", name)
			}
		}
	})
}

func TestTheHistoryLeavesOutThePauseAndHasTheFaultThatStoppedTheRun(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		source := &rig{kind: connect.Device}
		f := testbits.Must(Open(stopped(t, source, 26*time.Second)))
		kept := f.BlocksKept()
		f.manifest.Link.Faults = 1
		if err := f.writeManifest(f.manifest, 0); err != nil {
			t.Fatal(err)
		}
		time.Sleep(time.Hour)
		result, err := resultOf(t.Context(), f, jobFor(f, source.open))
		if err != nil {
			t.Fatal(err)
		}
		var faults []int
		for i, span := range result.History.Spans {
			faults = append(faults, span.Faults)
			if span.Ended.Sub(span.Began) > 10*time.Second || span.Rate < 30 {
				t.Errorf("block %d took %v, at %g samples a second", i+1, span.Ended.Sub(span.Began), span.Rate)
			}
		}
		if slices.Index(faults, 1) != kept || slices.Contains(faults[kept+1:], 1) {
			t.Errorf("%d blocks were kept, and the faults are %v", kept, faults)
		}
	})
}

func TestAProfileBesideACaptureIsNoSavedRun(t *testing.T) {
	loose := filesIn("testdata/run-2")
	delete(loose, manifestFile)
	delete(loose, EmbeddedFile)
	dir := loose.copyTo(t, t.TempDir())
	got, err := PrepareRepeat(t.Context(), filepath.Join(dir, ProfileFile), filepath.Join(dir, CaptureFile), true,
		&progress.Meter{})
	if err != nil || got.Doubt != nil || got.Message != nil {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestARunThatIsStoppedAfterItsLastBlockIsFinishedWithoutItsSource(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		source := &rig{kind: connect.Device}
		f := testbits.Must(New(t.TempDir(), source.profile(), nil))
		job := jobFor(f, source.open)
		store := testbits.Must(f.begin(t.Context(), job))
		r := store.recorder.Load()
		trial := testbits.Must(f.newTrial(r, store.Sequence, job))
		err := errors.Join(trial.Run(t.Context(), ""), r.finish(trial.Result(), job.Reports, true))
		r.release()
		if err != nil || f.State() != Unfinished {
			t.Fatalf("state %d, %v", f.State(), err)
		}
		gone := func() (acquire.Feed, error) { return acquire.Feed{}, errors.New("no answer") }
		if _, err := resultOf(t.Context(), f, jobFor(f, gone)); err != nil || f.State() != Finished {
			t.Errorf("state %d, %v", f.State(), err)
		}
	})
}

// holding fails every renaming of the manifest for a time, as Windows does while a program has it open.
func holding(f *Folder, from, until time.Duration) {
	began := time.Now()
	f.intercept = func(operation, path string, do func() error) error {
		since := time.Since(began)
		if operation == "rename" && filepath.Base(path) == manifestFile && since >= from && since < until {
			return syscall.EACCES
		}
		return withoutSyncs(operation, path, do)
	}
}

func TestARunOutlastsAProgramThatHoldsItsManifest(t *testing.T) {
	// Without a hold, the run is synced after 10, 20 and 30 s, and ends after 36.
	for _, c := range []struct {
		from, until time.Duration
		warnings    int
		state       State
	}{
		{0, 2 * time.Second, 0, Finished},
		{time.Second, 25 * time.Second, 1, Finished},
		{time.Second, 38 * time.Second, 1, Finished},
		{time.Second, time.Hour, 1, Unfinished},
	} {
		synctest.Test(t, func(t *testing.T) {
			source := &rig{kind: connect.Device}
			f := testbits.Must(New(t.TempDir(), source.profile(), nil))
			holding(f, c.from, c.until)
			job := jobFor(f, source.open)
			got, err := resultOf(t.Context(), f, job)
			said := *job.Warner.(*warnings)
			state := testbits.Must(Open(f.Dir)).State()
			if got.Partial || f.lacks(JSONReportFile) || len(said) != c.warnings || state != c.state ||
				(err == nil) != (state == Finished) {
				t.Fatalf("%+v: partial %v, state %d, warnings %q, %v", c, got.Partial, state, said, err)
			}
			f = testbits.Must(Open(f.Dir))
			again := testbits.Must(resultOf(t.Context(), f, jobFor(f, source.open)))
			if again.Original.SHA256 != got.Original.SHA256 || f.State() != Finished {
				t.Errorf("%+v: resuming gives other bits, or the state %d", c, f.State())
			}
		})
	}
}

func TestSamplesAreSecuredWhileTheManifestIsHeld(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		source := &rig{kind: connect.Device}
		f := testbits.Must(New(t.TempDir(), source.profile(), nil))
		holding(f, time.Second, time.Hour)
		captured := make(chan []byte, 1)
		time.AfterFunc(25*time.Second, func() { captured <- filesIn(f.Dir)[CaptureFile] })
		_, _ = resultOf(t.Context(), f, jobFor(f, source.open))
		// The first 20 s gave four chunks. Only what the header calls synced outlasts a power cut for sure.
		if header := (<-captured)[:512]; !bytes.Contains(header, []byte(`"synced":{"samples":1200 `)) {
			t.Errorf("the capture's header is %q", header)
		}
	})
}
