//go:build !windows

package outfile

import "syscall"

var diskFullErrors = []error{syscall.ENOSPC, syscall.EDQUOT}
