package cli

import (
	"fmt"
	"runtime"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"rbglab/device/connect"
)

func portsCommand(std streams) *cobra.Command {
	c := newCommand(std, &cobra.Command{
		Use:     "ports",
		Short:   "List serial ports and USB and GPIB instruments, writing to none",
		Example: "  rbglab ports",
		Args:    arguments(0, 0),
	})
	return c.run(func([]string) error {
		ports, err := connect.Ports()
		if err != nil {
			return err
		}
		return c.print(portsText(ports), map[string]any{"ports": append([]connect.Port{}, ports...)})
	})
}

func portsText(ports []connect.Port) string {
	text := "No serial port or USB instrument is attached."
	if len(ports) > 0 {
		lines := []string{"ADDRESS\tKIND\tUSB ID\tSERIAL\tDEVICE"}
		for _, p := range ports {
			usbID := strings.Trim(p.VendorID+":"+p.ProductID, ":")
			device := strings.TrimSpace(p.Manufacturer + " " + p.Product)
			lines = append(lines, strings.Join([]string{p.Address, p.Kind, usbID, p.Serial, device}, "\t"))
		}
		text = columns(lines)
	}
	needsVISA := runtime.GOOS == "windows" || runtime.GOOS == "darwin"
	if needsVISA && !slices.ContainsFunc(ports, func(p connect.Port) bool { return p.Kind == "visa" }) {
		text += "\nA scope on USB or GPIB is listed only if its vendor's VISA is installed."
	}
	return text + "\nA scope on the LAN is not listed: give its IP address as the source."
}

// columns aligns lines of tab-separated cells.
func columns(lines []string) string {
	var out strings.Builder
	w := tabwriter.NewWriter(&out, 0, 0, 2, ' ', 0)
	fmt.Fprint(w, strings.Join(lines, "\n"))
	_ = w.Flush()
	return out.String()
}
