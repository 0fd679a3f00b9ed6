package outfile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

func text(s string) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := io.WriteString(w, s)
		return err
	}
}

// holdsOnly checks that path has the given text and that no draft lies beside it.
func holdsOnly(t *testing.T, path, want string) {
	t.Helper()
	got, _ := os.ReadFile(path)
	files, _ := os.ReadDir(filepath.Dir(path))
	if string(got) != want || len(files) != 1 {
		t.Errorf("got %q among %d files, want %q alone", got, len(files), want)
	}
}

func TestOnlyAWholeForcedWriteReplacesAFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "new folder", "out")
	if err := Write(path, Options{}, text("old")); err != nil {
		t.Fatal(err)
	}
	if err := Write(path, Options{}, text("new")); !errors.Is(err, os.ErrExist) {
		t.Errorf("without force: %v", err)
	}
	if err := Write(path, Options{Force: true, Inputs: []string{path}}, text("new")); err == nil {
		t.Error("the input was replaced")
	}
	halfway := func(w io.Writer) error { return errors.Join(text("ne")(w), io.ErrClosedPipe) }
	if err := Write(path, Options{Force: true}, halfway); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("a failed write: %v", err)
	}
	holdsOnly(t, path, "old")
	if err := Write(path, Options{Force: true}, text("new")); err != nil {
		t.Fatal(err)
	}
	holdsOnly(t, path, "new")
}

func TestARecordingKeepsWhatArrived(t *testing.T) {
	path := filepath.Join(t.TempDir(), "out")
	f, err := Create(path, Options{Recording: true})
	if err != nil {
		t.Fatal(err)
	}
	if err := text("part")(f); err != nil {
		t.Fatal(err)
	}
	f.Discard()
	holdsOnly(t, path, "part")
}

func TestAFullDiskIsNamed(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("needs /dev/full")
	}
	err := Write("/dev/full", Options{}, text("x"))
	if err == nil || !strings.Contains(err.Error(), "free some space") {
		t.Errorf("got %v", err)
	}
}
