//go:build !linux && !windows

package link

import (
	"go.bug.st/serial"

	"rbglab/internal/base/textio"
)

// listPorts gives names only: reading USB identities on macOS takes cgo.
func listPorts() ([]Port, error) {
	names, err := serial.GetPortsList()
	var ports []Port
	for _, name := range names {
		ports = append(ports, Port{Address: textio.Printable(name), Kind: kindSerial})
	}
	return ports, err
}
