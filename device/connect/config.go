package connect

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"rbglab/device/internal/link"
	"rbglab/device/internal/scpi"
	"rbglab/device/internal/word"
)

// Config names a source and says how to read it. It is the [source] table of
// a profile. Every zero value stands for the default.
type Config struct {
	// Address is "sim" (the default), a file, "-" for standard input, a serial
	// port, /dev/usbtmcN, tcp://host:port or a VISA resource.
	Address string `toml:"address,omitempty" json:"address,omitempty"`
	// Driver is one of Drivers: how to talk to a port or a network address.
	Driver string `toml:"driver,omitempty" json:"driver,omitempty"`
	// SampleFormat is the encoding of a stream, or of a file with no header.
	SampleFormat string `toml:"sample_format,omitempty" json:"sample_format,omitempty"`
	// Channel is a scope's input or a column of text, from 1.
	Channel int `toml:"channel,omitempty,omitzero" json:"channel,omitempty"`
	// ADCBits is the converter's width, where the source does not tell it.
	ADCBits int `toml:"adc_bits,omitempty,omitzero" json:"adc_bits,omitempty"`
	// SampleRate is in samples a second. It overrules what a device or a file says.
	SampleRate float64 `toml:"sample_rate,omitempty,omitzero" json:"sample_rate,omitempty"`
	// Quantize accepts values that are not true ADC codes, such as averages.
	Quantize bool `toml:"quantize,omitempty" json:"quantize,omitempty"`
	// Baud is a serial port's speed; 115200 by default.
	Baud int `toml:"baud,omitempty,omitzero" json:"baud,omitempty"`
	// Seed fixes the simulator. Without it, one is drawn and shown in Info.Identity.
	Seed *uint64 `toml:"seed,omitempty" json:"seed,omitempty"`
	// GPIB is the instrument's bus address when Address is a Prologix adapter.
	GPIB int `toml:"gpib,omitempty,omitzero" json:"gpib,omitempty"`
	// Points is the length of a scope's or the simulator's records.
	Points int `toml:"points,omitempty,omitzero" json:"points,omitempty"`
	// Start and Stop are sent, exactly as given, to start and to stop a stream.
	Start string `toml:"start,omitempty" json:"start,omitempty"`
	Stop  string `toml:"stop,omitempty" json:"stop,omitempty"`
	// DTR sets that line of a serial port; the system raises it by default.
	DTR *bool `toml:"dtr,omitempty" json:"dtr,omitempty"`
	// Settle is how long a device needs after its port is opened.
	Settle time.Duration `toml:"settle,omitempty,omitzero" json:"settle,omitempty"`
	// FinishedBits marks a source whose bytes are output bits, not samples.
	FinishedBits bool `toml:"finished_bits,omitempty" json:"finished_bits,omitempty"`
	// Simulated marks a stream that cannot say so itself, such as the emulator's.
	Simulated bool `toml:"simulated,omitempty" json:"simulated,omitempty"`
	// Timeout is how long a device may stay silent in any one operation; 5 s by default.
	Timeout time.Duration `toml:"timeout,omitempty,omitzero" json:"timeout,omitempty"`
	// GiveUp is how long Read goes without samples before it fails; by default
	// 30 s, or twice Timeout if that is longer.
	GiveUp time.Duration `toml:"give_up,omitempty,omitzero" json:"give_up,omitempty"`
	// Family describes a scope that is not built in.
	Family *Family `toml:"family,omitempty" json:"family,omitempty"`
}

const (
	simulator    = "sim"
	autoDriver   = "auto"
	streamDriver = "stream"

	defaultGiveUp = 30 * time.Second
	// maxSimulatedPoints bounds the simulator's records, of which it holds a batch.
	maxSimulatedPoints = 1 << 24
	maxDuration        = 24 * time.Hour
)

// Drivers lists what Config.Driver may be: auto, stream, and the built-in
// families of scopes and their vendors.
func Drivers() []string { return append([]string{autoDriver, streamDriver}, scpi.Drivers()...) }

// IsLive reports whether an address is the simulator, a port or a network
// address, rather than a file or standard input.
func IsLive(address string) bool { return isSimulator(address) || link.IsAddress(address) }

func isSimulator(address string) bool { return address == "" || address == simulator }

// Port is a serial or USBTMC device, with its USB identity.
type Port = link.Port

// Family says how to talk to a family of oscilloscopes. docs/devices.md describes its keys.
type Family = scpi.Family

// Ports lists this computer's serial and USBTMC devices. It writes to none.
func Ports() ([]Port, error) { return link.Ports() }

// isStream reports whether a port is to be read as a stream: by name, or
// because of a setting that means nothing to a scope.
func (c Config) isStream() bool {
	if c.Driver == "" && c.Family == nil && c.GPIB == 0 {
		return c.SampleFormat != "" || c.Start != "" || c.Stop != "" || c.FinishedBits
	}
	return c.Driver == streamDriver
}

// Validate reports the first key that is wrong, and what it allows.
func (c Config) Validate() error {
	if err := c.validateRanges(); err != nil {
		return err
	}
	format, binary := word.Parse(c.SampleFormat)
	switch {
	case c.Driver != "" && !slices.Contains(Drivers(), c.Driver):
		return fmt.Errorf("driver %q is unknown: use one of %s", c.Driver, strings.Join(Drivers(), ", "))
	case c.SampleFormat != "" && c.SampleFormat != "text" && !binary:
		return fmt.Errorf("sample_format %q is unknown: use %s or text", c.SampleFormat, word.Names)
	case binary && c.ADCBits > 8*format.Size:
		return fmt.Errorf("adc_bits %d does not fit sample_format %s: use 1 to 8, or a 16-bit format", c.ADCBits, c.SampleFormat)
	case !(c.SampleRate >= 0) || math.IsInf(c.SampleRate, 0):
		return fmt.Errorf("sample_rate %g is impossible: give samples a second, such as 1e9", c.SampleRate)
	case c.FinishedBits && (cmp.Or(c.SampleFormat, "u8") != "u8" || cmp.Or(c.ADCBits, 8) != 8):
		return errors.New("finished_bits are whole bytes: leave out sample_format and adc_bits")
	case c.GPIB != 0 && c.Driver == streamDriver:
		return errors.New("gpib is for scopes: leave it out, or use another driver than stream")
	case c.Family != nil && c.Driver != "" && c.Driver != autoDriver:
		return fmt.Errorf("driver %q and family both say how to talk to the device: leave one out", c.Driver)
	case c.FinishedBits && link.IsAddress(c.Address) && !c.isStream():
		return errors.New("finished bits come from a stream or a file: use --driver stream")
	}
	if c.Family != nil {
		if err := c.Family.Validate(); err != nil {
			return fmt.Errorf("family.%w", err)
		}
	}
	if link.IsAddress(c.Address) {
		if err := link.Check(c.Address); err != nil {
			return fmt.Errorf("address %w", err)
		}
	}
	return nil
}

func (c Config) validateRanges() error {
	const maxChannel, maxBaud = 1024, 100_000_000
	for _, key := range []struct {
		name           string
		value, highest int
	}{
		{"channel", c.Channel, maxChannel}, {"adc_bits", c.ADCBits, 16}, {"baud", c.Baud, maxBaud},
		{"gpib", c.GPIB, link.MaxGPIB}, {"points", c.Points, scpi.MaxPoints},
	} {
		if key.value < 0 || key.value > key.highest {
			return fmt.Errorf("%s %d is out of range: use 1 to %d", key.name, key.value, key.highest)
		}
	}
	for _, key := range []struct {
		name  string
		value time.Duration
	}{{"settle", c.Settle}, {"timeout", c.Timeout}, {"give_up", c.GiveUp}} {
		// TOML reads a bare number as nanoseconds, which nobody means.
		if key.value != 0 && (key.value < time.Millisecond || key.value > maxDuration) {
			return fmt.Errorf(`%s %v is out of range: give 1ms to 24h with its unit, such as "2s"`, key.name, key.value)
		}
	}
	return nil
}
