package runs

import (
	"context"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"testing"
	"time"

	"rbglab/device"
	"rbglab/device/connect"
	"rbglab/embedding"
	"rbglab/internal/base/progress"
	"rbglab/internal/base/testbits"
	"rbglab/internal/lab"
	"rbglab/internal/lab/acquire"
	"rbglab/profiles"
	"rbglab/sp80022"
)

const (
	testBlocks    = 6
	testBlockBits = 2001 // so that blocks end inside a byte
	chunkSamples  = 300
	recordSamples = 900
)

var testMessage = []byte("at noon")

// rig is a slow source of 6-bit noise, for use with a fake clock. One that cannot repeat itself
// gives other noise each time it is opened, with the number of the opening in the two top bits.
type rig struct {
	kind   connect.Kind
	opened int
}

func (r *rig) profile() profiles.Profile {
	p := profiles.Default()
	p.Source = connect.Config{Address: "sim", Seed: new(uint64(1))}
	if r.kind != connect.Simulator {
		p.Source = connect.Config{Address: "generator"}
	}
	p.Key = embedding.Key{{K: 20, G: 5}}
	p.Blocks = testBlocks
	p.Battery.BlockBits = testBlockBits
	p.Battery.Tests = []sp80022.Test{sp80022.Frequency}
	return p
}

func (r *rig) open() (acquire.Feed, error) {
	feed := acquire.NewFeed(&noise{codes: codesOfOpening(r.opened)}, r.profile().Source)
	feed.Kind = r.kind
	if !r.kind.Repeats() {
		r.opened++
	}
	return feed, nil
}

func codesOfOpening(opening int) []int32 {
	var codes []int32
	for _, b := range testbits.Bytes(strconv.Itoa(opening), 6000) {
		codes = append(codes, int32(opening<<6)|int32(b&63))
	}
	return codes
}

type noise struct {
	codes []int32
	read  int
}

func (*noise) Info() device.Info { return device.Info{Name: "noise", ADCBits: 8} }
func (*noise) Close() error      { return nil }

func (n *noise) Read(ctx context.Context) (device.Chunk, error) {
	select {
	case <-time.After(syncEvery*2/5 + time.Millisecond): // never at the moment of a sync
	case <-ctx.Done():
		return device.Chunk{}, ctx.Err()
	}
	chunk := device.Chunk{Codes: n.codes[n.read:][:chunkSamples], First: n.read%recordSamples == 0}
	n.read += chunkSamples
	return chunk, nil
}

// warnings is a connect.Warner.
type warnings []string

func (w *warnings) Warn(text string) { *w = append(*w, text) }

// jobFor has reports that hold only the number of blocks.
func jobFor(f *Folder, open func() (acquire.Feed, error)) Job {
	return Job{
		Open: open, Plan: lab.Plan{Battery: testbits.Must(sp80022.New(f.Profile.Battery)), Workers: 1},
		Meter: &progress.Meter{}, Warner: &warnings{}, Begun: func(*lab.Trial) {},
		Reports: func(r lab.Result) (json, html func(io.Writer) error) {
			write := content([]byte(strconv.Itoa(r.Original.Blocks)))
			return write, write
		},
	}
}

// resultOf returns the first error of a job, and its result if it had begun.
func resultOf(ctx context.Context, f *Folder, job Job) (lab.Result, error) {
	tested, err := f.Test(ctx, job)
	if tested.Trial == nil {
		return lab.Result{}, err
	}
	defer tested.Trial.Sequence().Close()
	if err == nil {
		err = tested.Err
	}
	return tested.Trial.Result(), err
}

// files is what a folder holds, by name.
type files map[string][]byte

func filesIn(dir string) files {
	found := files{}
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		found[entry.Name()] = testbits.Must(os.ReadFile(filepath.Join(dir, entry.Name())))
	}
	return found
}

func (fs files) equal(other files) bool { return maps.EqualFunc(fs, other, slices.Equal) }

// copyTo makes dir hold these files and no others.
func (fs files) copyTo(t *testing.T, dir string) string {
	t.Helper()
	_ = os.RemoveAll(dir)
	if err := os.Mkdir(dir, 0o777); err != nil {
		t.Fatal(err)
	}
	for name, content := range fs {
		if err := os.WriteFile(filepath.Join(dir, name), content, 0o666); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

// withoutSyncs spares a test the waits for the disk.
func withoutSyncs(operation, _ string, do func() error) error {
	if operation == "sync" {
		return nil
	}
	return do()
}
