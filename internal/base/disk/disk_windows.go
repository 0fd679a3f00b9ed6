package disk

import (
	"crypto/rand"
	"errors"
	"math"
	"os"
	"path/filepath"

	"golang.org/x/sys/windows"
)

// tempVariable names the environment variable that moves the temporary folder.
const tempVariable = "TMP"

// Free returns how many bytes the user may still write in a folder.
func Free(dir string) (int64, error) {
	name, err := windows.UTF16PtrFromString(dir)
	if err != nil {
		return 0, err
	}
	var free uint64
	err = windows.GetDiskFreeSpaceEx(name, &free, nil, nil)
	return int64(free), err
}

// Lock keeps other callers from locking a file until it is closed, or its program ends.
// On a file system without locks it does nothing.
func Lock(f *os.File) error {
	// Locked bytes cannot be read by others, so the lock is on one that no file reaches.
	farAway := windows.Overlapped{OffsetHigh: math.MaxInt32}
	const flags = windows.LOCKFILE_EXCLUSIVE_LOCK | windows.LOCKFILE_FAIL_IMMEDIATELY
	err := windows.LockFileEx(windows.Handle(f.Fd()), flags, 0, 1, 0, &farAway)
	if errors.Is(err, windows.ERROR_LOCK_VIOLATION) {
		return ErrLocked
	}
	return nil
}

// SyncFolder does nothing: Windows has no call for it, and NTFS journals names.
func SyncFolder(string) {}

// Scratch returns a private temporary file that is gone once it is closed, or its program is killed.
func (p Place) Scratch() (*os.File, error) {
	name := filepath.Join(p.Dir, "rbglab-spool-"+rand.Text())
	f, err := os.OpenFile(name, os.O_RDWR|os.O_CREATE|os.O_EXCL|windows.O_FILE_FLAG_DELETE_ON_CLOSE, 0o600)
	return f, p.Explain(err)
}
