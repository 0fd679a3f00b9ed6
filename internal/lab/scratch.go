package lab

import (
	"fmt"
	"os"

	"rbglab/internal/base/disk"
	"rbglab/internal/base/outfile"
)

func scratchFile() (*os.File, error) {
	f, err := disk.Scratch()
	return f, scratchError(err)
}

func scratchError(err error) error {
	if err == nil {
		return nil
	}
	// Not wrapped: an early end of the spool must not pass for the end of the input.
	return fmt.Errorf("cannot spool in %s: %s: free some space there, or set %s",
		os.TempDir(), outfile.Cause(err).Error(), disk.TempVariable)
}
