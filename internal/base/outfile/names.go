package outfile

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// IsStream reports whether path is "-", a pipe or a device.
func IsStream(path string) bool {
	info, err := os.Stat(path)
	return path == "-" || err == nil && !info.Mode().IsRegular() && !info.IsDir()
}

// IsAmong reports whether one of the paths leads to file; "-" is standard input.
func IsAmong(file fs.FileInfo, paths []string) bool {
	for _, path := range paths {
		other, err := os.Stat(path)
		if path == "-" {
			other, err = os.Stdin.Stat()
		}
		if err == nil && os.SameFile(file, other) {
			return true
		}
	}
	return false
}

// AreOneFile reports whether writing to both paths would write one file, which
// need not exist yet: through a link, or by names that differ only in case on a
// disk that ignores case, as those of Windows and macOS usually do.
func AreOneFile(a, b string) bool {
	if info, err := os.Stat(a); err == nil {
		return IsAmong(info, []string{b})
	}
	folder, name := splitAtNearestFolder(a)
	otherFolder, otherName := splitAtNearestFolder(b)
	info, err := os.Stat(folder)
	if err != nil || !IsAmong(info, []string{otherFolder}) {
		return false
	}
	return name == otherName || strings.EqualFold(name, otherName) && ignoresCase(folder)
}

// splitAtNearestFolder returns the last existing folder on the way to a file, and the rest of the way.
func splitAtNearestFolder(path string) (folder, rest string) {
	path = followLinks(path)
	folder = nearestFolder(path)
	rest, err := filepath.Rel(folder, path)
	if err != nil {
		return folder, path
	}
	return folder, rest
}

// ignoresCase asks the disk, since any system can mount either kind.
func ignoresCase(folder string) bool {
	probe := draftIn(folder)
	if err := os.WriteFile(probe, nil, 0o600); err != nil {
		return false // no output can be written there either
	}
	defer os.Remove(probe)
	_, err := os.Lstat(filepath.Join(folder, strings.ToUpper(filepath.Base(probe))))
	return err == nil
}

// followLinks returns the name that path leads to, even if nothing is there yet.
func followLinks(path string) string {
	const maxLinks = 40 // more is a loop
	for range maxLinks {
		// The folder comes first, so that ".." means what it means to the system.
		folder, name := filepath.Split(path)
		if strings.Contains(folder, "..") {
			path = filepath.Join(realFolder(folder), name)
		}
		target, err := os.Readlink(path)
		if err != nil {
			break
		}
		if !filepath.IsAbs(target) {
			target = filepath.Dir(path) + string(filepath.Separator) + target
		}
		path = target
	}
	return path
}

func realFolder(folder string) string {
	if resolved, err := filepath.EvalSymlinks(folder); err == nil {
		return resolved
	}
	return folder
}

// OldName returns a free name under which a file can be set aside: path.old, path.old2 and so on.
func OldName(path string) string {
	aside := path + ".old"
	for again := 2; ; again++ {
		if _, err := os.Lstat(aside); err != nil {
			return aside
		}
		aside = fmt.Sprintf("%s.old%d", path, again)
	}
}
