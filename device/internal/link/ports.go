package link

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
)

const (
	kindSerial = "serial"
	kindUSBTMC = "usbtmc"
)

// Port is a serial or USBTMC device of this computer. The USB identity is
// empty where there is none. Its text is safe to print.
type Port struct {
	Address      string `json:"address"`              // what to give as the source
	Kind         string `json:"kind"`                 // "serial" or "usbtmc"
	VendorID     string `json:"vendor_id,omitempty"`  // four hexadecimal digits, lower case
	ProductID    string `json:"product_id,omitempty"` // likewise
	Serial       string `json:"serial,omitempty"`     // the USB serial number
	Manufacturer string `json:"manufacturer,omitempty"`
	Product      string `json:"product,omitempty"`

	usbInterface string // tells apart the ports of a multi-port adapter
}

// Ports lists the serial and USBTMC devices, USB ones first. It writes to none.
func Ports() ([]Port, error) {
	ports, err := listPorts()
	if err != nil {
		return nil, fmt.Errorf("cannot list the ports: %w", err)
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
	path, _ := filepath.EvalSymlinks(a.target)
	atPath := func(p Port) bool { return strings.EqualFold(p.Address, cmp.Or(path, a.target)) }
	wanted, what := func(p Port) bool { return p.is(a.usb) }, "USB device"
	switch {
	case a.usb.VendorID != "":
	case a.target == "":
		wanted, what = func(p Port) bool { return strings.Contains(p.Manufacturer+p.Product, "Prologix") }, "Prologix adapter"
	default:
		if i := slices.IndexFunc(ports, atPath); i >= 0 {
			return ports[i], nil
		}
		return Port{Address: a.target}, nil // a pty, say, is not listed
	}

	found := slices.DeleteFunc(slices.Clone(ports), func(p Port) bool { return !wanted(p) })
	if i := slices.IndexFunc(found, atPath); i >= 0 {
		return found[i], nil
	}
	switch len(found) {
	case 0:
		return Port{}, errors.New("the " + what + " is not plugged in: check its cable, and see rbglab ports")
	case 1:
		return found[0], nil
	}
	return Port{}, errors.New("more than one " + what + " fits: name the port, from rbglab ports")
}
