package runs

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"testing/synctest"

	"rbglab/device/connect"
	"rbglab/device/file"
	"rbglab/extractor"
	"rbglab/internal/base/bitpack"
	"rbglab/internal/base/testbits"
)

// A drill is one run, new or resumed, that is done again and again with a fault at each of its changes to the disk.
type drill struct {
	*testing.T
	kind   connect.Kind
	start  files // the folder before the run
	dir    string
	random *rand.Rand
	stride int // between the changes that are tried
}

// A mishap happens in place of a change.
type mishap func(operation, path string, do func() error, cancel func()) error

// run does the run, with something else in place of each change from that one on.
func (d drill) run(from int, instead mishap) error {
	d.start.copyTo(d.T, d.dir)
	source := &rig{kind: d.kind}
	var f *Folder
	if len(d.start) == 0 {
		f = testbits.Must(New(d.dir, source.profile(), testMessage))
	} else {
		f = testbits.Must(Open(d.dir))
		_, _ = source.open()
	}
	ctx, cancel := context.WithCancel(d.Context())
	defer cancel()
	var mu sync.Mutex
	changes := 0
	f.intercept = func(operation, path string, do func() error) error {
		mu.Lock()
		defer mu.Unlock()
		changes++
		quick := func() error { return withoutSyncs(operation, path, do) }
		if changes <= from {
			return quick()
		}
		return instead(operation, path, quick, cancel)
	}
	_, err := resultOf(ctx, f, jobFor(f, source.open))
	return err
}

// moments returns the folder as a kill, and as a power cut, would leave it before each change and at the end.
func (d drill) moments() (killed, unpowered []files) {
	synced := maps.Clone(d.start)
	look := func() {
		now := filesIn(d.dir)
		cut := maps.Clone(now)
		for _, name := range slices.Sorted(maps.Keys(now)) {
			if d.random.IntN(2) == 0 {
				cut[name] = synced[name]
			}
		}
		killed = append(killed, now)
		unpowered = append(unpowered, cut)
	}
	err := d.run(0, func(operation, path string, do func() error, _ func()) error {
		look()
		name := filepath.Base(path)
		switch operation {
		case "sync":
			synced[name] = killed[len(killed)-1][name]
		case "rename":
			synced[name] = synced["."+name+".draft"]
		}
		return do()
	})
	if err != nil {
		d.Fatal(err)
	}
	look()
	return killed, unpowered
}

// resume goes on with the folder. It must end with the right bits, or be refused and stay as it is.
func (d drill) resume(what string) error {
	d.Helper()
	before := filesIn(d.dir)
	f, err := Open(d.dir)
	var sum string
	if err == nil {
		f.intercept = withoutSyncs
		source := &rig{kind: d.kind}
		if !d.kind.Repeats() {
			source.opened = 3
		}
		result, runErr := resultOf(d.Context(), f, jobFor(f, source.open))
		sum, err = result.Original.SHA256, runErr
	}
	after := filesIn(d.dir)
	wasFinished := bytes.Contains(before[manifestFile], []byte(`"finished": true`))
	if (err != nil || wasFinished) && !after.equal(before) {
		d.Fatalf("%s: the folder was changed; %v", what, err)
	}
	if err != nil {
		return err
	}
	want := d.bitsOfTrueSamples(what)
	if f.State() != Finished || sum != fmt.Sprintf("%x", sha256.Sum256(want)) {
		d.Fatalf("%s: state %d, or other bits were tested", what, f.State())
	}
	if got := after[OriginalFile]; !bytes.Equal(got, want) && (len(got) > 0 || !wasFinished) {
		d.Fatalf("%s: %s has other bits", what, OriginalFile)
	}
	for _, name := range f.bitFiles() {
		had := before[name][:max(len(before[name])-1, 0)] // the last byte may be padded
		if !bytes.HasPrefix(after[name], had) && !bytes.Equal(after[name+".old"], before[name]) {
			d.Fatalf("%s: bits of %s were overwritten", what, name)
		}
	}
	if _, err := testbits.Must(Open(d.dir)).inspect(d.Context(), jobFor(f, nil).Meter, true); err != nil {
		d.Fatalf("%s: %v", what, err)
	}
	return nil
}

// bitsOfTrueSamples takes from the capture only how many samples each opening of the source gave.
func (d drill) bitsOfTrueSamples(what string) []byte {
	capture := testbits.Must(file.Open(filepath.Join(d.dir, CaptureFile), file.Options{}))
	defer capture.Close()
	var given [4]int
	for chunk, err := capture.Read(d.Context()); err == nil; chunk, err = capture.Read(d.Context()) {
		for _, code := range chunk.Codes {
			given[code>>6]++
		}
	}
	e := testbits.Must(extractor.New(extractor.DefaultSettings(), 8))
	var bits []byte
	for opening, samples := range given {
		for record := range slices.Chunk(codesOfOpening(opening)[:samples], recordSamples) {
			e.Restart()
			bits = e.Append(bits, record)
		}
	}
	if 8*len(bits) < testBlocks*testBlockBits {
		d.Fatalf("%s: the capture has only %v samples", what, given)
	}
	want := make([]byte, bitpack.Bytes(testBlocks*testBlockBits))
	bitpack.Copy(want, bits, 0, testBlocks*testBlockBits)
	return want
}

// mustResume allows a refusal only if there is no run at all.
func (d drill) mustResume(what string) {
	d.Helper()
	if err := d.resume(what); err != nil && (Exists(d.dir) || len(filesIn(d.dir)[CaptureFile]) > 0) {
		d.Fatalf("%s: %v", what, err)
	}
}

var faults = map[string]func(d drill, killed, unpowered []files){
	"kill or power cut": drill.killOrPowerCut, "Ctrl-C or full disk": drill.ctrlCOrFullDisk,
	"second program": drill.secondProgram, "damage": drill.damageAFile,
}

func TestSlowARunOutlastsEachFaultAtEveryChange(t *testing.T) {
	testbits.SkipUnlessSlow(t)
	eachFault(t, 1)
}

func TestARunOutlastsEachFaultAtSomeChanges(t *testing.T) { eachFault(t, 13) }

func eachFault(t *testing.T, stride int) {
	for name, practise := range faults {
		t.Run(name, func(t *testing.T) { eachDrill(t, stride, practise) })
	}
}

func eachDrill(t *testing.T, stride int, practise func(d drill, killed, unpowered []files)) {
	t.Parallel()
	for name, kind := range map[string]connect.Kind{"repeatable": connect.Simulator, "instrument": connect.Device} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			synctest.Test(t, func(t *testing.T) {
				d := drill{t, kind, files{}, t.TempDir(), rand.New(rand.NewPCG(1, 2)), stride}
				killed, unpowered := d.moments()
				if len(killed) < 80 {
					t.Fatalf("only %d changes were seen", len(killed))
				}
				practise(d, killed, unpowered)

				// The same for a run that was stopped half way, and is resumed.
				_ = d.run(len(killed)/2, ctrlC)
				d.start = filesIn(d.dir)
				killed, unpowered = d.moments()
				practise(d, killed, unpowered)
			})
		})
	}
}

func ctrlC(_, _ string, do func() error, cancel func()) error {
	cancel()
	return do()
}

func (d drill) killOrPowerCut(killed, unpowered []files) {
	for i := 0; i < len(killed); i += d.stride {
		killed[i].copyTo(d.T, d.dir)
		d.mustResume(fmt.Sprint("killed before change ", i))
		unpowered[i].copyTo(d.T, d.dir)
		d.mustResume(fmt.Sprint("power cut before change ", i))
	}
}

func (d drill) ctrlCOrFullDisk(killed, _ []files) {
	for i := 0; i < len(killed)-1; i += d.stride {
		_ = d.run(i, ctrlC)
		d.mustResume(fmt.Sprint("Ctrl-C at change ", i))

		failures := []int{1, 1000}[i%2] // the disk recovers at once, or never
		triedAgain := false
		err := d.run(i, func(operation, path string, do func() error, _ func()) error {
			failures--
			if failures < 0 {
				return do()
			}
			triedAgain = failures == 0 && (operation == "rename" || strings.Contains(path, manifestFile))
			return syscall.ENOSPC
		})
		outlasted := err == nil && triedAgain && testbits.Must(Open(d.dir)).State() == Finished
		if !errors.Is(err, syscall.ENOSPC) && !outlasted {
			d.Fatalf("a full disk at change %d gives %v", i, err)
		}
		d.mustResume(fmt.Sprint("full disk at change ", i))
	}
}

func (d drill) secondProgram(_, _ []files) {
	source := &rig{kind: d.kind}
	// Both have seen the folder before either has locked it.
	rival, err := New(d.start.copyTo(d.T, d.dir), source.profile(), []byte("another"))
	if err != nil {
		rival = testbits.Must(Open(d.dir))
	}
	err = d.run(1, func(operation, path string, do func() error, _ func()) error {
		before := filesIn(d.dir)
		late, _ := Open(d.dir)
		for _, second := range []*Folder{rival, late} {
			if second == nil || second.State() == Finished {
				continue
			}
			_, err := resultOf(d.Context(), second, jobFor(second, source.open))
			if err == nil || !strings.Contains(err.Error(), " run ") || !filesIn(d.dir).equal(before) {
				d.Errorf("before the %s of %s: the folder was changed, or %v", operation, filepath.Base(path), err)
			}
		}
		return do()
	})
	if err != nil {
		d.Fatal(err)
	}
	finished := filesIn(d.dir)
	_, _ = resultOf(d.Context(), rival, jobFor(rival, source.open))
	if !filesIn(d.dir).equal(finished) {
		d.Error("the second program changed the finished run")
	}
	d.mustResume("after the second program")
}

func (d drill) damageAFile(killed, _ []files) {
	refusals := 0
	for i := 0; i < len(killed); i += d.stride {
		whole := killed[i]
		names := []string{CaptureFile, []string{manifestFile, MessageFile, OriginalFile, EmbeddedFile}[i%4]}
		for _, name := range names {
			if len(whole[name]) == 0 || whole[manifestFile] == nil {
				continue
			}
			damaged := maps.Clone(whole)
			how := d.damage(damaged, name)
			damaged.copyTo(d.T, d.dir)
			what := fmt.Sprintf("%s %s before change %d", name, how, i)
			err := d.resume(what)
			if err == nil {
				continue
			}
			refusals++
			if !strings.Contains(err.Error(), filepath.Join(d.dir, name)) && Exists(d.dir) {
				d.Fatalf("%s: %v", what, err)
			}
		}
	}
	if refusals < len(killed)/d.stride/2 {
		d.Errorf("only %d refusals at %d changes", refusals, len(killed))
	}
}

func (d drill) damage(folder files, name string) (how string) {
	content := slices.Clone(folder[name])
	at := d.random.IntN(min(len(content), 3500)) // an open capture is mostly empty room
	switch d.random.IntN(5) {
	case 0:
		delete(folder, name)
		return "lost"
	case 1, 2:
		folder[name] = content[:at]
		return fmt.Sprint("cut at ", at)
	}
	content[at] ^= 1 << d.random.IntN(6)
	folder[name] = content
	return fmt.Sprint("changed at ", at)
}
