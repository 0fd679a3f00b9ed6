package file

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"reflect"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"rbglab/device"
	"rbglab/internal/base/testbits"
)

// memoryFile is a Storage in memory that can show its state after each change, or fill up.
type memoryFile struct {
	data    []byte
	changed func()
	limit   int
	synced  []byte // what a power cut is sure to leave
}

func (d *memoryFile) ReadAt(p []byte, at int64) (int, error) {
	return bytes.NewReader(d.data).ReadAt(p, at)
}

func (d *memoryFile) Sync() error {
	d.synced = slices.Clone(d.data)
	return nil
}

var errFull = errors.New("disk full")

func (d *memoryFile) WriteAt(p []byte, at int64) (int, error) {
	if d.limit > 0 && int(at)+len(p) > d.limit {
		return 0, errFull
	}
	// A kill can fall between the pages of a long write.
	for piece := range slices.Chunk(p, max(len(p)/2, 4096)) {
		d.data = append(d.data, make([]byte, max(int(at)+len(piece)-len(d.data), 0))...)
		at += int64(copy(d.data[at:], piece))
		if d.changed != nil {
			d.changed()
		}
	}
	return len(p), nil
}

func (d *memoryFile) Truncate(size int64) error {
	d.data = append(d.data, make([]byte, max(int(size)-len(d.data), 0))...)[:size]
	return nil
}

type fataler interface{ Fatal(...any) }

func record(t fataler, d Storage, info device.Info, records [][]int32, chunkSize int) *Capture {
	c, err := NewCapture(d, info)
	if err != nil {
		t.Fatal(err)
	}
	appendRecords(t, c, records, chunkSize)
	return c
}

func appendRecords(t fataler, c *Capture, records [][]int32, chunkSize int) {
	for _, codes := range records {
		first := true
		for piece := range slices.Chunk(codes, chunkSize) {
			if err := c.Write(device.Chunk{Codes: piece, First: first}); err != nil {
				t.Fatal(err)
			}
			first = false
		}
	}
}

func TestCaptureReplays(t *testing.T) {
	testbits.Check(t, func(t *rapid.T) {
		info := device.Info{
			Name: "scope", Identity: rapid.StringN(0, 20, -1).Draw(t, "identity"), SampleRate: rapid.Float64Range(0,
				1e11).Draw(t, "rate"),
			ADCBits: rapid.IntRange(1, 16).Draw(t, "bits"), Signed: rapid.Bool().Draw(t, "signed"),
			Simulated: rapid.Bool().Draw(t, "simulated"), FinishedBits: rapid.Bool().Draw(t,
				"finished"), Notes: []string{"a note"},
		}
		records := rapid.SliceOfN(rapid.SliceOfN(rapid.Int32Range(info.Range()), 1, 30), 1, 8).Draw(t, "records")
		d := &memoryFile{}
		if err := record(t, d, info, records, rapid.IntRange(1, 40).Draw(t, "chunk")).Close(); err != nil {
			t.Fatal(err)
		}
		got := fromPipe(d.data, Options{})
		info.Name, info.Identity, info.Finite = got.info.Name, got.info.Identity, true
		if got.err != nil || !reflect.DeepEqual(got.records, records) || !reflect.DeepEqual(got.info, info) {
			t.Fatalf("got %+v", got)
		}
	})
}

var (
	fixtureInfo = device.Info{Name: "laser", Identity: "seed 1", ADCBits: 12, Signed: true, SampleRate: 1e10,
		Simulated: true}
	fixtureRecords = [][]int32{{-2048, 2047, 0, 86}, {141}, {-95, 41, 22}}
)

func TestCaptureFormat1(t *testing.T) {
	const fixture = "testdata/capture-1-checksum.npy"
	for _, fixture := range []string{"testdata/capture-1.npy", fixture} {
		got := drain(Open(fixture, Options{}))
		example{want: fixtureRecords, bits: 12, signed: true, rate: 1e10}.compare(t, fixture, got)
		if !IsCapture(fixture) || IsCapture("capture.go") {
			t.Error("IsCapture is wrong")
		}
		if !got.info.Simulated || got.info.Identity != "rbglab capture, laser, seed 1" || len(got.info.Notes) > 0 {
			t.Errorf("got %+v", got.info)
		}
	}
	d := &memoryFile{}
	if err := record(t, d, fixtureInfo, fixtureRecords, 3).Close(); err != nil {
		t.Fatal(err)
	}
	if want, _ := os.ReadFile(fixture); !bytes.Equal(d.data, want) {
		t.Errorf("the format has changed:\n%q", d.data)
	}
	check(t,
		example{name: "newer", data: replaced(d.data, `"format":1`, `"format":2`), refusal: "update rbglab"},
		example{name: "cut", data: d.data[:len(d.data)-20], refusal: "ends before"},
		example{name: "more records than samples", data: replaced(d.data, `"records":3  `, `"records":300`),
			refusal: "damaged"},
	)
}

func TestCaptureIsWholeAtEveryInstant(t *testing.T) {
	// 16-bit words of this length make the index move, also within a record.
	long := signal(captureHeadroom * 5 / 8)
	for name, records := range map[string][][]int32{"records": {long[:9], long, long[:1]}, "one stream": {long}} {
		d, all, kept := &memoryFile{}, slices.Concat(records...), 0
		d.changed = func() {
			got := fromPipe(d.data, Options{})
			codes := slices.Concat(got.records...)
			if got.err != nil && !errors.Is(got.err, errNoSamples) || len(codes) < kept ||
				!slices.Equal(codes, all[:len(codes)]) {
				t.Fatalf("%s: %d codes after %d, %v", name, len(codes), kept, got.err)
			}
			for i := range len(got.records) - 1 {
				if len(got.records[i]) != len(records[i]) {
					t.Fatalf("%s: record %d has %d codes", name, i, len(got.records[i]))
				}
			}
			kept = len(codes)
		}
		c := record(t, d, device.Info{ADCBits: 16}, records, 250_000)
		example{want: records, bits: 16, note: "never closed"}.compare(t, name, fromPipe(d.data, Options{}))
		if err := c.Close(); err != nil || len(d.data) > 2*len(all)+1000 {
			t.Errorf("%s: closed at %d bytes, %v", name, len(d.data), err)
		}
	}
}

func TestCaptureKeepsWhatCameBeforeAFailure(t *testing.T) {
	for message, codes := range map[string][]int32{"disk full": make([]int32, captureHeadroom),
		"outside the range": {4096}} {
		d := &memoryFile{limit: 2 * captureHeadroom}
		c := record(t, d, fixtureInfo, fixtureRecords, 3)
		for _, err := range []error{c.Write(device.Chunk{Codes: codes}), c.Write(device.Chunk{Codes: []int32{1}}),
			c.Close()} {
			if err == nil || !strings.Contains(err.Error(), message) {
				t.Errorf("got %v, want %q", err, message)
			}
		}
		example{want: fixtureRecords, bits: 12, signed: true, rate: 1e10}.compare(t, message,
			fromPipe(d.data, Options{}))
	}
}

func TestNumPyOpensCaptures(t *testing.T) {
	python := pythonWith(t, "numpy")
	info := fixtureInfo
	info.Identity, info.Notes = "it's \"µ\"\n#"+strings.Repeat("<",
		9000), slices.Repeat([]string{strings.Repeat("n", 500)}, 40)
	d := &memoryFile{}
	record(t, d, info, fixtureRecords, 3)
	const script = `import sys, numpy
with open("testdata/capture-1.npy", "rb") as f:
    print(numpy.load(f).tolist(), numpy.load(f).tolist(), numpy.load(sys.argv[1]).tolist())`
	out, err := exec.Command(python, "-c", script, saved(t, "killed.npy", d.data)).CombinedOutput()
	want := fmt.Sprintf("%s [0, 4, 5] %[1]s", "[-2048, 2047, 0, 86, 141, -95, 41, 22]")
	if err != nil || strings.TrimSpace(string(out)) != want {
		t.Errorf("got %s, %v; want %s", out, err, want)
	}
}
