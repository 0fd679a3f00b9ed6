package lab

import (
	"errors"
	"fmt"
	"os"
)

// scratchFile returns a private temporary file. Where the system allows, it has
// no name from the start, so that not even a kill leaves it behind.
func scratchFile() (*os.File, error) {
	f, err := os.CreateTemp("", "rbglab-spool-")
	if err != nil {
		return nil, scratchError(err)
	}
	_ = os.Remove(f.Name()) // refused on Windows, where removeScratch does it
	return f, nil
}

func removeScratch(f *os.File) {
	_ = f.Close()
	_ = os.Remove(f.Name())
}

func scratchError(err error) error {
	if err == nil {
		return nil
	}
	if cause := errors.Unwrap(err); cause != nil {
		err = cause
	}
	// Not wrapped: an early end of the spool must not pass for the end of the input.
	return fmt.Errorf("cannot spool in %s: %s: free some space there, or set TMPDIR", os.TempDir(), err.Error())
}
