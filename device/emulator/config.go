package emulator

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"rbglab/internal/advice"
)

const (
	defaultPoints = 1_000_000 // as the laser's own records
	maxPoints     = 1 << 24

	rawProtocol    = "raw"
	vxi11Protocol  = "vxi11"
	hislipProtocol = "hislip"

	anyPort = "127.0.0.1:0"

	listenSetting   advice.Setting = "listen"
	protocolSetting advice.Setting = "protocol"
)

// Config describes an emulated instrument.
type Config struct {
	Kind string // one of Kinds; a Rigol by default
	// Listen is "pty" or a loopback host:port, where port 0 picks a free one. The
	// default is a pty where the system and the protocol allow one, and else a free port.
	Listen string
	Seed   uint64   // of the laser
	Faults []string // from Faults
	// SampleFormat is a stream's: u8, i8, u16le, i16le, u16be, i16be or text. The
	// default is u8, or u16le where a fault needs unused bits to show in.
	SampleFormat string
	Points       int    // in a record; 10⁶ by default
	Protocol     string // one of Protocols; raw by default
}

// Kinds lists the instruments that can be emulated.
func Kinds() []string { return []string{"rigol", "tektronix", "stream"} }

// Protocols lists the ways in which a scope's messages can be carried.
func Protocols() []string { return []string{rawProtocol, vxi11Protocol, hislipProtocol} }

// Faults lists what can be made to go wrong. The first five spoil the signal
// and slow-link the speed; the rest take turns at every third record, from the second.
func Faults() []string {
	return []string{
		clipping, stuckBit, noChaos, drift, unevenCodes, slowLink, droppedLink, staleRecord, garbage, byteSlip,
	}
}

func (c Config) has(fault string) bool { return slices.Contains(c.Faults, fault) }

func (c Config) withDefaults() Config {
	c.Kind = cmp.Or(c.Kind, "rigol")
	c.Points = cmp.Or(c.Points, defaultPoints)
	c.Protocol = cmp.Or(c.Protocol, rawProtocol)
	if hasPtys && c.Protocol == rawProtocol {
		c.Listen = cmp.Or(c.Listen, "pty")
	}
	c.Listen = cmp.Or(c.Listen, anyPort)
	if c.Kind == "stream" && c.SampleFormat == "" {
		c.SampleFormat = "u8"
		if c.has(garbage) || c.has(byteSlip) {
			c.SampleFormat = "u16le"
		}
	}
	return c
}

func (c Config) validate() error {
	for _, fault := range c.Faults {
		if !slices.Contains(Faults(), fault) {
			return fmt.Errorf("unknown fault %q: use %s", fault, strings.Join(Faults(), ", "))
		}
	}
	switch {
	case !slices.Contains(Kinds(), c.Kind):
		return fmt.Errorf("cannot emulate %q: use %s", c.Kind, strings.Join(Kinds(), ", "))
	case !slices.Contains(Protocols(), c.Protocol):
		return fmt.Errorf("unknown protocol %q: use %s", c.Protocol, strings.Join(Protocols(), ", "))
	case c.Protocol != rawProtocol && c.Listen == "pty":
		return advice.Errorf("%s needs a network port", c.Protocol).Try("give %v", listenSetting.To(anyPort))
	case c.Protocol != rawProtocol && c.Kind == "stream":
		return advice.Errorf("a stream has no messages").Try("leave out %v, or emulate a scope", protocolSetting)
	case c.Points < 1 || c.Points > maxPoints:
		return fmt.Errorf("records of %d points are out of range: use 1 to %d", c.Points, maxPoints)
	case c.Kind != "stream" && c.SampleFormat != "":
		return errors.New("a scope's client chooses the sample format: leave it out, or emulate a stream")
	case c.Kind != "stream":
		return nil
	case !slices.Contains(streamFormats(), c.SampleFormat):
		return fmt.Errorf("unknown sample format %q: use %s", c.SampleFormat, strings.Join(streamFormats(), ", "))
	case c.has(staleRecord):
		return errors.New("a stream has no records to repeat: emulate a scope for stale-record")
	case c.has(byteSlip) && !strings.Contains(c.SampleFormat, "16"):
		return errors.New("only words can slip: use a 16-bit sample format for byte-slip")
	case c.has(garbage) && strings.HasSuffix(c.SampleFormat, "8"):
		return errors.New("any byte is a code, so garbage would not show: use text or a 16-bit sample format")
	}
	return nil
}
