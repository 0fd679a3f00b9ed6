// Package disk has the few file operations that differ between Unix and Windows.
package disk

import "errors"

// ErrLocked means that another program holds the lock.
var ErrLocked = errors.New("another program is using it")
