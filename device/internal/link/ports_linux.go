package link

import (
	"os"
	"path/filepath"
	"strings"

	"rbglab/internal/base/textio"
)

func listPorts() ([]Port, error) { return sysfsPorts("/sys"), nil }

// sysfsPorts reads the kernel's own records, because the serial library's
// enumerator opens ports to probe them and knows nothing of USBTMC.
func sysfsPorts(root string) []Port {
	var ports []Port
	for kind, pattern := range map[string]string{kindSerial: "class/tty/*", kindUSBTMC: "class/usbmisc/usbtmc*"} {
		entries, _ := filepath.Glob(filepath.Join(root, pattern)) // the patterns are well formed
		for _, entry := range entries {
			hardware, err := filepath.EvalSymlinks(filepath.Join(entry, "device"))
			if err != nil || attribute(entry, "type") == "0" {
				continue // a virtual console, or a UART that is not fitted
			}
			port := Port{Address: "/dev/" + textio.Printable(filepath.Base(entry)), Kind: kind}
			// The USB interface, then the USB device, lie above the port in the tree.
			for dir := hardware; port.VendorID == "" && len(dir) > len(root); dir = filepath.Dir(dir) {
				if number := attribute(dir, "bInterfaceNumber"); number != "" {
					port.usbInterface = number
				}
				port.VendorID = attribute(dir, "idVendor")
				if port.VendorID != "" {
					port.ProductID = attribute(dir, "idProduct")
					port.Serial = attribute(dir, "serial")
					port.Manufacturer = attribute(dir, "manufacturer")
					port.Product = attribute(dir, "product")
				}
			}
			ports = append(ports, port)
		}
	}
	return ports
}

func attribute(dir, name string) string {
	text, _ := os.ReadFile(filepath.Join(dir, name)) // absent means empty
	return textio.Printable(strings.TrimSpace(string(text)))
}
