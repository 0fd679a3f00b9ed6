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

func TestARefusedOutputLeavesNoFolder(t *testing.T) {
	dir := t.TempDir()
	failing := func(io.Writer) error { return io.ErrClosedPipe }
	if err := Write(filepath.Join(dir, "a", "b", "out"), Options{}, failing); err == nil {
		t.Error("a failed write went unnoticed")
	}
	err := Write(filepath.Join(dir, "c")+"/", Options{}, text("x"))
	if err == nil || !strings.Contains(err.Error(), "is a folder") {
		t.Errorf("a folder's name: %v", err)
	}
	if left, _ := os.ReadDir(dir); len(left) > 0 {
		t.Errorf("left behind: %v", left)
	}
}

func TestLinksAndModesSurvive(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("needs links and modes")
	}
	dir := t.TempDir()
	link, target := filepath.Join(dir, "link"), filepath.Join(dir, "target")
	if err := os.Symlink(target, link); err != nil {
		t.Fatal(err)
	}
	if _, err := Create(link, Options{}); !errors.Is(err, os.ErrExist) {
		t.Errorf("a link to nowhere is not refused before the work: %v", err)
	}
	err := errors.Join(Write(target, Options{Private: true}, text("old")), Write(link, Options{Force: true}, text("new")))
	if err != nil {
		t.Fatal(err)
	}
	if info, err := os.Stat(target); err != nil || info.Mode() != 0o600 || !IsAmong(info, []string{link}) {
		t.Errorf("the link's target is now %v, %v", info, err)
	}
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
