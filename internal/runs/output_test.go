package runs

import (
	"os"
	"path/filepath"
	"testing"
)

func TestTheCaptureOfARunWithADamagedManifestIsNoOutput(t *testing.T) {
	dir := t.TempDir()
	for _, name := range []string{CaptureFile, manifestFile, ProfileFile} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte("{"), 0o666); err != nil {
			t.Fatal(err)
		}
		err := CheckOutput(filepath.Join(dir, CaptureFile))
		if isRun := name == ProfileFile; (err != nil) != isRun {
			t.Errorf("with the files up to %s: %v", name, err)
		}
	}
}
