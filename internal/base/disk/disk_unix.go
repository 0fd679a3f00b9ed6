//go:build unix

package disk

import (
	"errors"
	"os"

	"golang.org/x/sys/unix"
)

// tempVariable names the environment variable that moves the temporary folder.
const tempVariable = "TMPDIR"

// Free returns how many bytes the user may still write in a folder.
func Free(dir string) (int64, error) {
	var stat unix.Statfs_t
	err := unix.Statfs(dir, &stat)
	return int64(stat.Bavail) * int64(stat.Bsize), err //nolint:unconvert // the types differ by system
}

// Lock keeps other callers from locking a file until it is closed, or its program ends.
// On a file system without locks it does nothing.
func Lock(f *os.File) error {
	if err := unix.Flock(int(f.Fd()), unix.LOCK_EX|unix.LOCK_NB); errors.Is(err, unix.EWOULDBLOCK) {
		return ErrLocked
	}
	return nil
}

// SyncFolder makes the names in a folder outlast a power cut, where the file system can.
func SyncFolder(dir string) {
	if f, err := os.Open(dir); err == nil {
		_ = f.Sync()
		_ = f.Close()
	}
}

// Scratch returns a private temporary file that is gone once it is closed, or its program is killed.
func (p Place) Scratch() (*os.File, error) {
	f, err := os.CreateTemp(p.Dir, "rbglab-spool-")
	if err != nil {
		return nil, p.Explain(err)
	}
	_ = os.Remove(f.Name())
	return f, nil
}
