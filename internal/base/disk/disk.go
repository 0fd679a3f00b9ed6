// Package disk has the few file operations that differ between Unix and Windows.
package disk

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"

	"rbglab/internal/base/outfile"
)

// ErrLocked means that another program holds the lock.
var ErrLocked = errors.New("another program is using it")

// Place is a folder for files that the user has not named.
type Place struct {
	Dir      string
	Variable string // of the environment, which moves it
}

// Temp returns the system's temporary folder, which may be in memory, and be emptied at each boot.
func Temp() Place { return Place{os.TempDir(), tempVariable} }

const lastingVariable = "RBGLAB_UNSAVED"

// Lasting returns the place for data that cannot be had again. Its folder need not exist yet.
func Lasting() Place {
	dir := os.Getenv(lastingVariable)
	if dir != "" {
		return Place{dir, lastingVariable}
	}
	state, err := stateDir()
	if err != nil {
		return Place{os.TempDir(), lastingVariable}
	}
	return Place{filepath.Join(state, "rbglab", "unsaved"), lastingVariable}
}

// MakeLasting makes the folder of Lasting. A user who chose none, and cannot write at home, gets that of Temp.
func MakeLasting() Place {
	p := Lasting()
	if os.MkdirAll(p.Dir, 0o700) != nil && os.Getenv(lastingVariable) == "" {
		p.Dir = os.TempDir()
	}
	return p
}

// stateDir is the user's folder that is neither cleaned as a cache nor copied to other computers.
func stateDir() (string, error) {
	switch runtime.GOOS {
	case "windows":
		return os.UserCacheDir() // it is %LocalAppData%
	case "darwin":
		return os.UserConfigDir()
	}
	if dir := os.Getenv("XDG_STATE_HOME"); filepath.IsAbs(dir) {
		return dir, nil
	}
	home, err := os.UserHomeDir()
	return filepath.Join(home, ".local", "state"), err
}

// Explain words a failure in the place. It is nil for nil.
func (p Place) Explain(err error) error {
	if err == nil {
		return nil
	}
	// Not wrapped: an early end of a spool must not pass for the end of the input.
	return fmt.Errorf("cannot spool in %s: %s: free some space there, or set %s",
		p.Dir, outfile.Cause(err).Error(), p.Variable)
}

// Scratch is that of Temp.
func Scratch() (*os.File, error) { return Temp().Scratch() }

// TempError explains a failure in Temp.
func TempError(err error) error { return Temp().Explain(err) }
