package cli

import (
	"fmt"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"rbglab/device/connect"
)

func portsCommand(std streams) *cobra.Command {
	c := newCommand(std, &cobra.Command{
		Use:     "ports",
		Short:   "List serial and USBTMC devices, writing to none",
		Example: "  rbglab ports",
		Args:    arguments(0, 0),
	})
	return c.run(func([]string) error {
		ports, err := connect.Ports()
		if err != nil {
			return err
		}
		text := "No serial or USBTMC device is attached. A scope on the LAN is named tcp://HOST:PORT."
		if len(ports) > 0 {
			lines := []string{"ADDRESS\tKIND\tUSB ID\tSERIAL\tDEVICE"}
			for _, p := range ports {
				lines = append(lines, fmt.Sprintf("%s\t%s\t%s\t%s\t%s", p.Address, p.Kind,
					strings.Trim(p.VendorID+":"+p.ProductID, ":"), p.Serial, strings.TrimSpace(p.Manufacturer+" "+p.Product)))
			}
			text = columns(lines)
		}
		return c.print(text, map[string]any{"ports": append([]connect.Port{}, ports...)})
	})
}

// columns aligns lines of tab-separated cells.
func columns(lines []string) string {
	var out strings.Builder
	w := tabwriter.NewWriter(&out, 0, 0, 2, ' ', 0)
	fmt.Fprint(w, strings.Join(lines, "\n"))
	_ = w.Flush()
	return out.String()
}
