package acquire

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"
	"time"

	"rbglab/device/connect"
	"rbglab/device/emulator"
	"rbglab/internal/base/progress"
	"rbglab/internal/base/testbits"
)

func TestCaptureArmsOnlyForTheRecordsThatItKeeps(t *testing.T) {
	server := testbits.Must(emulator.Start(emulator.Config{Listen: "127.0.0.1:0", Seed: 1, Points: 2000}))
	defer server.Close()
	for limits, want := range map[Limits]int{{Records: 1}: 1, {Records: 3}: 3, {Samples: 4000}: 2} {
		var trace bytes.Buffer
		source := Source{
			Config:  connect.Config{Address: server.Address(), Timeout: time.Minute},
			Options: connect.Options{Trace: &trace},
		}
		f := testbits.Must(os.Create(filepath.Join(t.TempDir(), "capture.npy")))
		done, err := Capture(t.Context(), source, limits, f, new(progress.Meter))
		f.Close()
		armed := bytes.Count(trace.Bytes(), []byte("> :SING"))
		if err != nil || armed != want || done.Records != want || done.Samples != 2000*want {
			t.Errorf("%+v: armed %d times for %d samples in %d records (%v)",
				limits, armed, done.Samples, done.Records, err)
		}
	}
}
