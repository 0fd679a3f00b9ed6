package outfile

import (
	"errors"
	"io/fs"
	"slices"

	"rbglab/internal/advice"
	"rbglab/internal/base/textio"
)

// IsDiskFull reports whether a write failed for lack of space.
func IsDiskFull(err error) bool {
	return slices.ContainsFunc(diskFullErrors, func(full error) bool { return errors.Is(err, full) })
}

// Cause returns the system's reason for a failed file operation, to go inside a
// sentence: without the operation, the path, or the full stop that Windows adds.
func Cause(err error) error {
	if cause := errors.Unwrap(err); cause != nil {
		err = cause
	}
	return textio.WithoutFullStop(err)
}

func existsError(path string) error {
	return advice.Errorf("%s: %v", path, fs.ErrExist).Try("choose another name, or replace it with %v", advice.Force)
}

// WriteError explains a failure to write path, with what to do about it. It is nil for nil.
func WriteError(path string, err error) error {
	if err == nil {
		return nil
	}
	problem := advice.Errorf("cannot write %s: %v", path, Cause(err))
	if IsDiskFull(err) {
		return problem.Try("free some space or choose another place")
	}
	return problem.Try("choose another place")
}
