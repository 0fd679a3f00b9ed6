// Package disk has the few file operations that differ between Unix and Windows.
package disk

import (
	"errors"
	"fmt"
	"os"

	"rbglab/internal/base/outfile"
)

// ErrLocked means that another program holds the lock.
var ErrLocked = errors.New("another program is using it")

// TempError explains a failure in the temporary folder. It is nil for nil.
func TempError(err error) error {
	if err == nil {
		return nil
	}
	// Not wrapped: an early end of a spool must not pass for the end of the input.
	return fmt.Errorf("cannot spool in %s: %s: free some space there, or set %s",
		os.TempDir(), outfile.Cause(err).Error(), tempVariable)
}
