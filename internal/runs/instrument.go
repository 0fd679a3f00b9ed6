package runs

import (
	"fmt"
	"math"
	"path/filepath"
	"strings"

	"rbglab/device"
	"rbglab/device/connect"
	"rbglab/internal/lab/acquire"
)

// instrument is what tells one source from another.
type instrument struct {
	device.Info
	Address string `json:"address"`
	USB     string `json:"usb,omitempty"` // vendor, product and serial number, if it has one
}

func instrumentOf(feed acquire.Feed) *instrument {
	i := &instrument{Info: feed.Info(), Address: feed.Config.Address}
	if feed.Kind != connect.Instrument {
		return i
	}
	node, _ := filepath.EvalSymlinks(i.Address)
	ports, _ := connect.Ports() // without a list, the address has to do
	for _, port := range ports {
		if port.Serial != "" && (strings.EqualFold(port.Address, i.Address) || port.Address == node) {
			i.USB = port.VendorID + ":" + port.ProductID + " " + port.Serial
		}
	}
	return i
}

// kind is that of the source as it was, which need not be on this computer.
func (i instrument) kind() connect.Kind {
	kind := connect.KindOf(i.Address)
	if kind.Ends() && !i.Finite {
		return connect.Device
	}
	return kind
}

// hasSerialNumber reports whether the instrument can be known at another address.
// The identity of a scope has four fields, of which the third is one (IEEE 488.2, 10.14).
func (i instrument) hasSerialNumber() bool { return i.USB != "" || strings.Count(i.Identity, ",") >= 3 }

func (i instrument) describe() string {
	codes := fmt.Sprintf("%d-bit codes", i.ADCBits)
	switch {
	case i.FinishedBits:
		codes = "finished bits"
	case i.Signed:
		codes = "signed " + codes
	}
	if i.Simulated {
		codes = "simulated " + codes
	}
	return strings.TrimSpace(i.Identity+" "+i.USB) + " with " + codes
}

// checkSame says how another instrument differs.
func (i instrument) checkSame(other instrument, kind connect.Kind) error {
	const remedy = "or start a new run"
	switch {
	case i.describe() != other.describe():
		return fmt.Errorf("the run was begun on %q, and this is %q: connect the first again, %s",
			i.describe(), other.describe(), remedy)
	case math.Abs(i.SampleRate-other.SampleRate) > 1e-6*i.SampleRate:
		return fmt.Errorf("the run was begun at %g samples a second, and the rate is now %g: set it back, %s",
			i.SampleRate, other.SampleRate, remedy)
	case i.Address != other.Address && !kind.Repeats() && !i.hasSerialNumber():
		return fmt.Errorf("nothing shows that %s is the instrument that was at %s: connect it there again, %s",
			other.Address, i.Address, remedy)
	}
	return nil
}
