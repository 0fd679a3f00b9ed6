package link

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"rbglab/internal/advice"
)

const (
	kindSerial = "serial"
	kindUSBTMC = "usbtmc"
	kindVISA   = "visa"
)

// Port is a serial, USBTMC or VISA device of this computer. The USB identity is
// empty where there is none. Its text is safe to print.
type Port struct {
	Address      string `json:"address"`              // what to give as the source
	Kind         string `json:"kind"`                 // "serial", "usbtmc" or "visa"
	VendorID     string `json:"vendor_id,omitempty"`  // four hexadecimal digits, lower case
	ProductID    string `json:"product_id,omitempty"` // likewise
	Serial       string `json:"serial,omitempty"`     // the USB serial number
	Manufacturer string `json:"manufacturer,omitempty"`
	Product      string `json:"product,omitempty"`

	usbInterface string // tells apart the ports of a multi-port adapter
}

// Ports lists the serial and USBTMC devices, and the USB and GPIB instruments
// that a VISA library knows, USB ones first. It writes to none.
func Ports() ([]Port, error) {
	ports, err := listPorts()
	if err != nil {
		return nil, fmt.Errorf("cannot list the ports: %w", Reason(err))
	}
	// Most computers have no VISA. Opening a resource says what is wrong with it.
	if library, err := systemVISA(); err == nil {
		ports = append(ports, library.ports()...)
	}
	slices.SortFunc(ports, func(a, b Port) int {
		return cmp.Or(cmp.Compare(len(b.VendorID), len(a.VendorID)), cmp.Compare(a.Kind, b.Kind),
			cmp.Compare(len(a.Address), len(b.Address)), cmp.Compare(a.Address, b.Address))
	})
	return ports, nil
}

// is reports whether p has the USB identity that want spells out.
func (p Port) is(want Port) bool {
	return p.Kind == want.Kind && p.VendorID == want.VendorID && p.ProductID == want.ProductID &&
		(want.Serial == "" || strings.EqualFold(p.Serial, want.Serial)) &&
		(want.usbInterface == "" || p.usbInterface == want.usbInterface)
}

// locate returns the port that an address stands for now. A USB identity wins
// over a path, since a device that is plugged in again may get another node.
func (a address) locate(ports []Port) (Port, error) {
	switch {
	case a.usb.VendorID != "":
		return a.only("USB device", ports, func(p Port) bool { return p.is(a.usb) })
	case a.target == "" && !slices.ContainsFunc(ports, Port.isPrologix):
		return Port{}, errNoPrologix
	case a.target == "":
		return a.only("Prologix adapter", ports, Port.isPrologix)
	}
	if i := slices.IndexFunc(ports, a.isPathOf); i >= 0 {
		return ports[i], nil
	}
	return Port{Address: a.target}, nil // a pty, say, is not listed
}

func (a address) isPathOf(p Port) bool {
	path, _ := filepath.EvalSymlinks(a.target)
	return strings.EqualFold(p.Address, cmp.Or(path, a.target))
}

// only returns the one port that fits. Of several, it takes the one at the address's path.
func (a address) only(what string, ports []Port, fits func(Port) bool) (Port, error) {
	found := slices.DeleteFunc(slices.Clone(ports), func(p Port) bool { return !fits(p) })
	if i := slices.IndexFunc(found, a.isPathOf); i >= 0 {
		return found[i], nil
	}
	switch len(found) {
	case 0:
		return Port{}, advice.Errorf("the %s is not plugged in", what).Try("check its cable, and see %v", advice.ListPorts)
	case 1:
		return found[0], nil
	}
	return Port{}, advice.Errorf("more than one %s fits", what).Try("name the port, from %v", advice.ListPorts)
}

// isPrologix goes by the adapter's name, which only Linux shows, or else by its
// FTDI serial number, which begins with PX. macOS has that in the port's name.
func (p Port) isPrologix() bool {
	const ftdi = "0403"
	return strings.Contains(p.Manufacturer+p.Product, "Prologix") ||
		p.VendorID == ftdi && strings.HasPrefix(p.Serial, "PX") ||
		strings.HasPrefix(p.Address, "/dev/cu.usbserial-PX")
}
