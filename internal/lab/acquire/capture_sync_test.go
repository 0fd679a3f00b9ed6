package acquire

import (
	"bytes"
	"context"
	"os"
	"path/filepath"
	"testing"
	"testing/synctest"
	"time"

	"rbglab/device"
	"rbglab/device/connect"
	"rbglab/device/file"
	"rbglab/internal/base/outfile"
	"rbglab/internal/base/progress"
	"rbglab/internal/base/testbits"
)

// ticking gives one code a second.
type ticking struct{}

func (ticking) Info() device.Info { return device.Info{Name: "ticking", ADCBits: 8} }
func (ticking) Close() error      { return nil }

func (ticking) Read(context.Context) (device.Chunk, error) {
	time.Sleep(time.Second)
	return device.Chunk{Codes: []int32{0xf7}}, nil
}

func TestAPowerCutCostsACaptureOnlyItsLastSeconds(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		path := filepath.Join(t.TempDir(), "capture.npy")
		out := testbits.Must(outfile.Create(path, outfile.Options{Recording: true}))
		defer out.Discard()
		seen := make(chan []byte, 1)
		time.AfterFunc(25500*time.Millisecond, func() { seen <- testbits.Must(os.ReadFile(path)) })
		feed := NewFeed(ticking{}, connect.Config{})
		testbits.Must(Record(t.Context(), feed, Limits{Samples: 30}, out, &progress.Meter{}))

		// The header reached the disk, and the last code that it counts did not.
		cut := <-seen
		cut[bytes.LastIndexByte(cut, 0xf7)] = 0
		if err := os.WriteFile(path, cut, 0o666); err != nil {
			t.Fatal(err)
		}
		if kept := testbits.Must(file.CaptureSamples(path)); kept != 22 {
			t.Errorf("%d of 25 samples are kept", kept)
		}
	})
}
