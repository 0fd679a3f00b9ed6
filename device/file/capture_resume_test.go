package file

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"testing"

	"rbglab/device"
)

// unevenRecords cuts codes, none of them 0, into n records of different lengths.
func unevenRecords(n, about int) (records [][]int32) {
	codes := shifted(signal(about+2*n), 1)
	for i := range n {
		records = append(records, codes[i:about+2*i])
	}
	return records
}

// firstSamples returns the records as far as the nth sample.
func firstSamples(records [][]int32, n int) (first [][]int32) {
	for _, codes := range records {
		if n > 0 {
			first = append(first, codes[:min(n, len(codes))])
		}
		n -= len(codes)
	}
	return first
}

// resumed resumes the capture in data, adds to it, checks the whole, and returns how many samples it had kept.
func resumed(t *testing.T, data []byte, written [][]int32) int {
	t.Helper()
	d := &memoryFile{data: slices.Clone(data)}
	c, err := ReopenCapture(d, int64(len(data)))
	if err != nil {
		t.Fatal(err)
	}
	kept := int(c.Samples())
	want := firstSamples(written, kept)
	if got := fromPipe(d.synced, Options{}); !reflect.DeepEqual(got.records, want) || c.Records() != int64(len(want)) {
		t.Fatalf("%d of %d records replay after resuming, %v", len(got.records), len(want), got.err)
	}
	more := []int32{7, 8, 9}
	if err := errors.Join(c.Write(device.Chunk{Codes: more, First: true}), c.Close()); err != nil {
		t.Fatal(err)
	}
	if got := fromPipe(d.synced, Options{}); !reflect.DeepEqual(got.records, append(want, more)) {
		t.Fatalf("%d records after appending to %d, %v", len(got.records), len(want), got.err)
	}
	return kept
}

func TestResumeKeepsAllOfAClosedOrKilledCapture(t *testing.T) {
	for _, records := range [][][]int32{nil, fixtureRecords, unevenRecords(90, 50)} {
		d := &memoryFile{}
		c := record(t, d, fixtureInfo, records, 40)
		killed := slices.Clone(d.data)
		if err := c.Close(); err != nil {
			t.Fatal(err)
		}
		for _, data := range [][]byte{killed, d.data} {
			if kept := resumed(t, data, records); int64(kept) != c.Samples() {
				t.Errorf("kept %d of %d samples", kept, c.Samples())
			}
		}
	}
	withoutChecksum, _ := os.ReadFile("testdata/capture-1.npy")
	if kept := resumed(t, withoutChecksum, fixtureRecords); kept != 8 {
		t.Errorf("kept %d samples of the fixture", kept)
	}
	if _, err := ReopenCapture(&memoryFile{data: withoutChecksum}, 100); !errors.Is(err, ErrNotCapture) {
		t.Errorf("half a header: %v", err)
	}
}

func TestResumeKeepsEveryWholeSampleOfACutCapture(t *testing.T) {
	records := append(slices.Repeat(unevenRecords(1, 5), 30), unevenRecords(4, 9)...)
	d := &memoryFile{}
	c := record(t, d, fixtureInfo, records[:20], 4)
	if err := c.Sync(); err != nil {
		t.Fatal(err)
	}
	appendRecords(t, c, records[20:], 4)
	for size := c.header.codesAt; size < c.codesEnd()+20; size += 7 {
		if kept := resumed(t, d.data[:size], records); int64(kept) != min((size-c.header.codesAt)/2, c.Samples()) {
			t.Fatalf("kept %d samples of %d bytes", kept, size)
		}
	}
}

func TestResumeAfterAFullDisk(t *testing.T) {
	records := unevenRecords(40, 40_000)
	d := &memoryFile{limit: 3 * captureHeadroom}
	c := record(t, d, fixtureInfo, nil, 1)
	for _, codes := range records {
		_ = c.Write(device.Chunk{Codes: codes, First: true})
	}
	if err := c.Close(); !errors.Is(err, errFull) || int64(resumed(t, d.data, records)) != c.Samples() {
		t.Errorf("%d samples, %v", c.Samples(), err)
	}
}

// In a power cut each page of the file keeps either its synced or its latest content.
func TestResumeAfterAPowerCut(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for _, records := range [][][]int32{unevenRecords(70, 15_000), slices.Repeat(unevenRecords(1, 15_000), 70)} {
		d := &memoryFile{}
		c := record(t, d, fixtureInfo, records[:30], 9000)
		if err := c.Sync(); err != nil {
			t.Fatal(err)
		}
		synced := int(c.Samples())
		for i := 30; i < len(records); i += 5 {
			appendRecords(t, c, records[i:i+5], 9000)
			left := make([]byte, len(d.data))
			copy(left, d.synced)
			for at := 0; at < len(left); at += 4096 {
				if rng.IntN(3) > 0 {
					copy(left[at:min(at+4096, len(left))], d.data[at:])
				}
			}
			if kept := resumed(t, left, records); kept < synced {
				t.Fatalf("kept %d samples, but %d were synced", kept, synced)
			}
		}
	}
}

func TestCaptureToStorageThatCannotBeRead(t *testing.T) {
	d := &memoryFile{}
	records := unevenRecords(40, 20_000)
	if err := record(t, struct{ Storage }{d}, fixtureInfo, records, 9000).Close(); err != nil {
		t.Fatal(err)
	}
	example{want: records, bits: 12, signed: true, rate: 1e10}.compare(t, "written", fromPipe(d.data, Options{}))
}

func BenchmarkCapture(b *testing.B) {
	for _, length := range []int{1000, 16_384, 100_000} {
		b.Run(fmt.Sprint("records of ", length), func(b *testing.B) {
			f, err := os.Create(filepath.Join(b.TempDir(), "capture.npy"))
			if err != nil {
				b.Fatal(err)
			}
			defer f.Close()
			c := record(b, f, device.Info{ADCBits: 8}, nil, 1)
			chunk := device.Chunk{Codes: signal(length), First: true}
			b.SetBytes(int64(length))
			for b.Loop() {
				if err := c.Write(chunk); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
