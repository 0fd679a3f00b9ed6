package runs

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"rbglab/device/connect"
	"rbglab/extractor"
	"rbglab/internal/base/progress"
	"rbglab/internal/base/testbits"
	"rbglab/internal/lab/acquire"
)

func TestATextFileIsMeasuredInSamples(t *testing.T) {
	var text []byte
	for _, b := range testbits.Bytes("carrier-1", 1000) {
		text = fmt.Appendln(text, b)
	}
	path := filepath.Join(t.TempDir(), "codes.txt")
	if err := os.WriteFile(path, text, 0o666); err != nil {
		t.Fatal(err)
	}
	source := acquire.Source{Config: connect.Config{Address: path}}
	for wanted, bits := range map[int64]int64{0: 997 * 5, 400: 400, 1e9: 997 * 5} {
		got, err := measureFile(t.Context(), source, wanted, extractor.Settings{Order: 3, LSBs: 5}, &progress.Meter{})
		if want := (runSize{samples: 1000, records: 1, bits: bits}); err != nil || got != want {
			t.Errorf("%d bits wanted: got %+v, %v", wanted, got, err)
		}
	}
}
