package outfile

import (
	"errors"
	"fmt"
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

func TestSystemErrorsReadInsideASentence(t *testing.T) {
	for _, full := range diskFullErrors {
		err := WriteError("out", &os.PathError{Op: "write", Path: "draft", Err: full})
		if text := err.Error(); !strings.Contains(text, "free some space") || strings.Contains(text, ".:") {
			t.Errorf("got %v", err)
		}
	}
	denied := errors.New("Access is denied.") //nolint:revive // as Windows words it
	err := WriteError("out", &os.PathError{Op: "open", Path: "draft", Err: denied})
	if err.Error() != "cannot write out: Access is denied: choose another place" || !errors.Is(err, denied) {
		t.Errorf("got %v", err)
	}
}

// makeLinks makes each link, in the current folder, with its target.
func makeLinks(t *testing.T, targets map[string]string) {
	t.Helper()
	if runtime.GOOS == "windows" {
		t.Skip("needs links")
	}
	for link, target := range targets {
		if err := errors.Join(makeFolderOf(link), os.Symlink(target, link)); err != nil {
			t.Fatal(err)
		}
	}
}

func TestALinkToNowhereIsFollowedByEveryKindOfOutput(t *testing.T) {
	for _, recording := range []bool{false, true} {
		t.Chdir(t.TempDir())
		makeLinks(t, map[string]string{"link": "far/target"})
		if err := Write("link", Options{Force: true, Recording: recording}, text("new")); err != nil {
			t.Fatal(err)
		}
		holdsOnly(t, "far/target", "new")
	}
}

func TestNamesThatLeadToOneFile(t *testing.T) {
	t.Chdir(t.TempDir())
	makeLinks(t, map[string]string{"link": "new", "here": ".", "a/b/up": "../../new", "deep": "a/b"})
	if err := errors.Join(os.WriteFile("old", nil, 0o666), os.Link("old", "hard")); err != nil {
		t.Fatal(err)
	}
	for names, want := range map[[2]string]bool{
		{"new", "./new"}: true, {"new", "link"}: true, {"new", "here/new"}: true, {"new", "deep/up"}: true,
		{"x/y", "here/x/y"}: true, {"old", "hard"}: true, {"a/new", "deep/../new"}: true,
		{"new", "old"}: false, {"new", "a/new"}: false, {"new", "deep/../new"}: false, {"x/y", "x/z"}: false,
	} {
		if AreOneFile(names[0], names[1]) != want || AreOneFile(names[1], names[0]) != want {
			t.Errorf("%q are one file: want %v", names, want)
		}
	}
}

func TestCaseMattersAsItDoesToTheDisk(t *testing.T) {
	t.Chdir(t.TempDir())
	foretold := AreOneFile("X.txt", "x.txt")
	if err := errors.Join(os.WriteFile("X.txt", nil, 0o666), os.WriteFile("x.txt", nil, 0o666)); err != nil {
		t.Fatal(err)
	}
	if files, _ := os.ReadDir("."); foretold != (len(files) == 1) {
		t.Errorf("one file: %v, but the disk has %v", foretold, files)
	}
}

func TestNothingLiesAboutBeforeTheFirstWrite(t *testing.T) {
	dir := t.TempDir()
	f, err := Create(filepath.Join(dir, "out"), Options{})
	if left, _ := os.ReadDir(dir); err != nil || len(left) > 0 {
		t.Fatalf("got %v and the files %v", err, left)
	}
	if err := f.Commit(); err != nil {
		t.Fatal(err)
	}
	holdsOnly(t, filepath.Join(dir, "out"), "")
}

func TestAnOutputThatCannotGetItsNameIsKept(t *testing.T) {
	t.Chdir(t.TempDir())
	err := Write("out", Options{Force: true}, func(w io.Writer) error {
		return errors.Join(os.MkdirAll("out/taken", 0o777), text("a night's bits")(w))
	})
	_, draft, _ := strings.Cut(fmt.Sprint(err), "kept as ")
	if kept, _ := os.ReadFile(draft); string(kept) != "a night's bits" {
		t.Errorf("got %v, and %q", err, kept)
	}
}
