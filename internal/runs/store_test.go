package runs

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"testing/synctest"

	"rbglab/device/connect"
	"rbglab/device/file"
	"rbglab/internal/base/testbits"
	"rbglab/internal/lab"
	"rbglab/internal/lab/acquire"
)

// sharing returns the job of a bench on a source that cannot repeat itself.
func sharing(t *testing.T, source *rig, open func() (acquire.Feed, error)) Job {
	t.Setenv("RBGLAB_UNSAVED", t.TempDir())
	job := jobFor(&Folder{Profile: source.profile()}, open)
	job.Shared = true
	return job
}

func newTemporary(t *testing.T, source *rig, job Job) *Store {
	s := testbits.Must(NewTemporary(t.Context(), source.profile(), job))
	s.recorder.Load().folder.intercept = withoutSyncs
	t.Cleanup(s.Remove)
	t.Cleanup(s.close)
	return s
}

// hashOfBlocks tests so many of a store's blocks.
func hashOfBlocks(ctx context.Context, s *Store, job Job, blocks int) (string, error) {
	s.Sequence.SetBlocks(blocks)
	trial := testbits.Must(lab.NewTrial(s.Sequence, job.Plan, job.Meter))
	err := trial.Run(ctx, "testing")
	return trial.Result().Original.SHA256, err
}

// hashIn returns that of the bits which a folder gives without its source, or "".
func hashIn(t *testing.T, dir string) string {
	f, err := Open(dir)
	if err != nil {
		return ""
	}
	got, _ := resultOf(t.Context(), f, jobFor(f, nil))
	return got.Original.SHA256
}

func dirOf(s *Store) string { return s.recorder.Load().folder.Dir }

// eachWayToMove tries one file system, and two.
func eachWayToMove(t *testing.T, try func(t *testing.T, onDisk func(operation, path string, do func() error) error)) {
	apart := func(operation, path string, do func() error) error {
		if operation == "link" {
			return syscall.EXDEV
		}
		return withoutSyncs(operation, path, do)
	}
	t.Run("link", func(t *testing.T) { synctest.Test(t, func(t *testing.T) { try(t, withoutSyncs) }) })
	t.Run("copy", func(t *testing.T) { synctest.Test(t, func(t *testing.T) { try(t, apart) }) })
}

func TestAMoveOnOneFileSystemCopiesNoSample(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		source := &rig{kind: connect.Device}
		job := sharing(t, source, source.open)
		job.From = newTemporary(t, source, job)
		want := testbits.Must(hashOfBlocks(t.Context(), job.From, job, testBlocks))
		temporary := dirOf(job.From)
		capture := testbits.Must(job.From.recorder.Load().captureFile.file.Stat())
		f := testbits.Must(New(t.TempDir(), source.profile(), nil))
		job.Begun = func(*lab.Trial) {
			if isUnlocked(f.path(CaptureFile)) {
				t.Error("the moved run has no lock")
			}
		}
		got := testbits.Must(resultOf(t.Context(), f, job))
		same := os.SameFile(capture, testbits.Must(os.Stat(f.path(CaptureFile))))
		if _, err := os.Stat(temporary); !same || err == nil || got.Original.SHA256 != want {
			t.Errorf("the same file: %v; the temporary run: %v; or other bits", same, err)
		}
	})
}

// A kill is a look at both folders before each change.
func TestAMoveThatIsKilledAtAnyChangeLosesNoSample(t *testing.T) {
	eachWayToMove(t, func(t *testing.T, onDisk func(string, string, func() error) error) {
		source := &rig{kind: connect.Device}
		job := sharing(t, source, source.open)
		job.From = newTemporary(t, source, job)
		want := testbits.Must(hashOfBlocks(t.Context(), job.From, job, testBlocks))
		temporary := dirOf(job.From)
		f := testbits.Must(New(t.TempDir(), source.profile(), nil))
		f.intercept = func(operation, path string, do func() error) error {
			if hashIn(t, temporary) != want && hashIn(t, f.Dir) != want {
				t.Errorf("before the %s of %s, neither folder has the run", operation, filepath.Base(path))
			}
			return onDisk(operation, path, do)
		}
		testbits.Must(resultOf(t.Context(), f, job))
	})
}

func TestAMoveThatFailsAtAnyChangeLosesNoSample(t *testing.T) {
	eachWayToMove(t, func(t *testing.T, onDisk func(string, string, func() error) error) {
		source := &rig{kind: connect.Device}
		job := sharing(t, source, func() (acquire.Feed, error) { return (&rig{kind: source.kind}).open() })
		var from *Store
		var want string
		for failing, done := 1, false; !done; failing++ {
			if !from.IsTemporary() {
				job.From = nil
				from = newTemporary(t, source, job)
				want = testbits.Must(hashOfBlocks(t.Context(), from, job, testBlocks))
			}
			job.From = from
			f := testbits.Must(New(filepath.Join(t.TempDir(), "night"), source.profile(), nil))
			changes := 0
			f.intercept = func(operation, path string, do func() error) error {
				changes++
				if changes >= failing {
					return syscall.ENOSPC
				}
				return onDisk(operation, path, do)
			}
			_, err := resultOf(t.Context(), f, job)
			done = err == nil || strings.HasSuffix(t.Name(), "copy") && !from.IsTemporary() // the rest is as after a link
			if hashIn(t, dirOf(from)) != want || f.lacks(".") != from.IsTemporary() {
				t.Fatalf("after change %d: other bits in %s, or not one run; %v", failing, dirOf(from), err)
			}
		}
	})
}

func TestATemporaryRunGoesOnAfterAMoveIsRefused(t *testing.T) {
	eachWayToMove(t, func(t *testing.T, onDisk func(string, string, func() error) error) {
		source := &rig{kind: connect.Device}
		job := sharing(t, source, source.open)
		job.From = newTemporary(t, source, job)
		testbits.Must(hashOfBlocks(t.Context(), job.From, job, 2))
		job.Open = func() (acquire.Feed, error) { return acquire.Feed{}, errors.New("no answer") }
		f := testbits.Must(New(t.TempDir(), source.profile(), nil))
		f.intercept = onDisk
		if _, err := resultOf(t.Context(), f, job); err == nil || len(filesIn(f.Dir)) > 0 {
			t.Fatalf("%v, and the folder has %d files", err, len(filesIn(f.Dir)))
		}
		want := testbits.Must(hashOfBlocks(t.Context(), job.From, job, 9))
		if left := LeftBehind(); len(left) > 0 {
			t.Errorf("a run that is being recorded is called left behind: %v", left)
		}
		dir := job.From.Leave()
		if hashIn(t, dir) != want || !slices.Equal(LeftBehind(), []string{dir}) {
			t.Errorf("other bits, or the runs left behind are %v", LeftBehind())
		}
	})
}

func TestAMoveAfterAFailedWriteMarksTheGap(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		source := &rig{kind: connect.Device}
		feed, _ := source.open()
		job := sharing(t, source, func() (acquire.Feed, error) { return feed, nil })
		job.From = newTemporary(t, source, job)
		samples := feed.Source.(*noise)
		job.From.recorder.Load().folder.intercept = func(operation, path string, do func() error) error {
			if operation == "write" && filepath.Base(path) == CaptureFile && samples.read == 2*chunkSamples {
				return syscall.ENOSPC
			}
			return do()
		}
		if _, err := hashOfBlocks(t.Context(), job.From, job, testBlocks); !errors.Is(err, syscall.ENOSPC) {
			t.Fatal(err)
		}
		f := testbits.Must(New(t.TempDir(), source.profile(), nil))
		testbits.Must(resultOf(t.Context(), f, job))
		capture := testbits.Must(file.Open(f.path(CaptureFile), file.Options{}))
		defer capture.Close()
		if first := testbits.Must(capture.Read(t.Context())); len(first.Codes) != chunkSamples {
			t.Errorf("the first record has %d samples, and spans the lost ones", len(first.Codes))
		}
	})
}

func TestNoSampleIsReadBeyondASavedRunWithoutAPlaceToKeepIt(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		source := &rig{kind: connect.Device}
		job := sharing(t, source, source.open)
		f := testbits.Must(New(t.TempDir(), source.profile(), nil))
		f.intercept = withoutSyncs
		store := testbits.Must(f.Test(t.Context(), job)).Store
		defer store.close()
		if err := os.Remove(f.path(CaptureFile)); err != nil {
			t.Fatal(err)
		}
		_, err := hashOfBlocks(t.Context(), store, job, 9)
		if err == nil || !strings.Contains(err.Error(), "temporary copy") || store.Sequence.Kept() > testBlocks {
			t.Errorf("%v, after %d blocks", err, store.Sequence.Kept())
		}
	})
}

func TestASharedLinkCountsOnlyTheFaultsOfTheRun(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		source := &rig{kind: connect.Device}
		faults := 5
		job := sharing(t, source, func() (acquire.Feed, error) {
			feed, err := source.open()
			feed.Status = func() connect.Status { return connect.Status{Faults: faults} }
			return feed, err
		})
		job.From = newTemporary(t, source, job)
		faults += 2
		testbits.Must(hashOfBlocks(t.Context(), job.From, job, 2))
		f := testbits.Must(New(t.TempDir(), source.profile(), nil))
		if got := testbits.Must(resultOf(t.Context(), f, job)).Origin.Status.Faults; got != 2 {
			t.Errorf("%d faults", got)
		}
	})
}
