package link

import (
	"strings"

	"go.bug.st/serial/enumerator"

	"rbglab/internal/base/textio"
)

func listPorts() ([]Port, error) {
	details, err := enumerator.GetDetailedPortsList()
	var ports []Port
	for _, d := range details {
		ports = append(ports, Port{
			Address: textio.Printable(d.Name), Kind: kindSerial,
			VendorID: textio.Printable(strings.ToLower(d.VID)), ProductID: textio.Printable(strings.ToLower(d.PID)),
			Serial: textio.Printable(d.SerialNumber), Product: textio.Printable(d.Product),
		})
	}
	return ports, err
}
