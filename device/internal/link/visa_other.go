//go:build !windows && !darwin

package link

// usesVISA is false because loading a library would tie the program to the
// system's C library, and Linux has a USBTMC driver of its own.
const usesVISA = false

func systemVISA() (*visaLibrary, error) { return nil, errNoVISA }
