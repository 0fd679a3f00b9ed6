package connect

import (
	"os"
	"strings"

	"rbglab/device/internal/link"
)

// Kind is what an address leads to.
type Kind int

// The kinds of source.
const (
	File       Kind = iota // an ordinary file, or a name that leads nowhere
	Pipe                   // standard input or a named pipe
	Device                 // a device that is read like a file, such as /dev/hwrng
	Instrument             // a port or a network address, whose link can fail
	Simulator
)

// KindOf tells the kind of an address without opening it. An open [Source] knows its own.
func KindOf(address string) Kind {
	switch {
	case address == "" || address == simulator:
		return Simulator
	case link.IsAddress(address):
		return Instrument
	case address == "-":
		return Pipe
	}
	stat, err := os.Stat(address)
	switch {
	case err != nil || stat.IsDir():
		return File
	case stat.Mode()&os.ModeCharDevice != 0:
		return Device
	case !stat.Mode().IsRegular():
		return Pipe
	case address == "/dev/stdin" || strings.HasPrefix(address, "/dev/fd/"):
		return Pipe // on macOS, opening it again goes on from the same place
	}
	return File
}

// Ends reports whether the samples run out by themselves.
func (k Kind) Ends() bool { return k == File || k == Pipe }

// Repeats reports whether opening the source again, with the same settings, gives the same samples.
func (k Kind) Repeats() bool { return k == File || k == Simulator }

// IsLive reports whether an address is the simulator, a port or a network
// address, rather than a file or standard input.
func IsLive(address string) bool {
	kind := KindOf(address)
	return kind == Simulator || kind == Instrument
}
