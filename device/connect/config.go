package connect

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"time"

	"rbglab/device/internal/link"
	"rbglab/device/internal/scpi"
	"rbglab/device/laser"
	"rbglab/internal/advice"
	"rbglab/internal/format/word"
)

// Config names a source and says how to read it. It is the [source] table of
// a profile. Every zero value stands for the default.
type Config struct {
	// Address is "sim" (the default), a file, "-" for standard input, a serial
	// port, /dev/usbtmcN, an IP address, tcp://host[:port] or a VISA resource.
	Address string `toml:"address,omitempty" json:"address,omitempty"`
	// Driver is one of Drivers: how to talk to a port or a network address.
	Driver string `toml:"driver,omitempty" json:"driver,omitempty"`
	// SampleFormat is the encoding of a stream, or of a file with no header.
	SampleFormat string `toml:"sample_format,omitempty" json:"sample_format,omitempty"`
	// Channel is a scope's input or a column of text, from 1.
	Channel int `toml:"channel,omitempty,omitzero" json:"channel,omitempty"`
	// Channels is how many channels take turns in the raw words of a file, a pipe or a stream.
	Channels int `toml:"channels,omitempty,omitzero" json:"channels,omitempty"`
	// RecordLength is the samples that each channel has in one record, in the raw words of a file or a pipe.
	RecordLength int `toml:"record_length,omitempty,omitzero" json:"record_length,omitempty"`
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
	// Feedback (per nanosecond), DelayNS and Noise (in codes) turn the simulator's
	// knobs, which [laser.Knobs] describes. Zero is a value; nil is the default.
	Feedback *float64 `toml:"feedback,omitempty" json:"feedback,omitempty"`
	DelayNS  *float64 `toml:"delay_ns,omitempty" json:"delay_ns,omitempty"`
	Noise    *float64 `toml:"noise,omitempty" json:"noise,omitempty"`
	// Uneven, Mismatch and Cores are the knobs that spoil the simulator's ADC.
	Uneven   float64 `toml:"uneven,omitempty,omitzero" json:"uneven,omitempty"`
	Mismatch float64 `toml:"mismatch,omitempty,omitzero" json:"mismatch,omitempty"`
	Cores    int     `toml:"cores,omitempty,omitzero" json:"cores,omitempty"`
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
	// 30 s, or twice Timeout if that is longer, and an hour while a scope's record keeps coming.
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

// The settings that only this package names.
const (
	addressSetting advice.Setting = "address"
	familySetting  advice.Setting = "family"
	settleSetting  advice.Setting = "settle"
)

// Drivers lists what Config.Driver may be: auto, stream, and the built-in
// families of scopes and their vendors.
func Drivers() []string { return append([]string{autoDriver, streamDriver}, scpi.Drivers()...) }

// Port is a serial port, a USBTMC device or a resource of the VISA library, with its USB identity.
type Port = link.Port

// Family says how to talk to a family of oscilloscopes. docs/devices.md describes its keys.
type Family = scpi.Family

// Ports lists this computer's serial and USBTMC devices and VISA resources. It writes to none.
func Ports() ([]Port, error) { return link.Ports() }

// Knobs returns the simulator's knobs, with the default for each that is not set.
func (c Config) Knobs() laser.Knobs {
	knobs := laser.DefaultKnobs()
	if c.Feedback != nil {
		knobs.Feedback = *c.Feedback
	}
	if c.DelayNS != nil {
		knobs.DelayNS = *c.DelayNS
	}
	if c.Noise != nil {
		knobs.Noise = *c.Noise
	}
	knobs.Uneven = c.Uneven
	knobs.Mismatch = c.Mismatch
	knobs.Cores = c.Cores
	return knobs
}

// isStream reports whether a port is to be read as a stream: by name, or
// because of a setting that means nothing to a scope.
func (c Config) isStream() bool {
	if c.Driver == "" && c.Family == nil && c.GPIB == 0 {
		return c.SampleFormat != "" || c.Start != "" || c.Stop != "" || c.FinishedBits
	}
	return c.Driver == streamDriver
}

// Validate reports the first setting that is wrong, and what it allows, as a
// [device.SettingError].
func (c Config) Validate() error {
	for _, validate := range []func() error{
		c.validateRanges, c.validateFormat, c.validateDriver, c.validateAddress, c.Knobs().Validate,
	} {
		if err := validate(); err != nil {
			return err
		}
	}
	return nil
}

func (c Config) validateRanges() error {
	const maxChannel, maxBaud = 1024, 100_000_000
	for _, key := range []struct {
		name           advice.Setting
		value, highest int
	}{
		{advice.Channel, c.Channel, maxChannel},
		{advice.Channels, c.Channels, maxChannel},
		{advice.RecordLength, c.RecordLength, math.MaxInt32},
		{advice.ADCBits, c.ADCBits, 16},
		{advice.Baud, c.Baud, maxBaud},
		{advice.GPIB, c.GPIB, link.MaxGPIB},
		{advice.Points, c.Points, scpi.MaxPoints},
	} {
		if key.value < 0 || key.value > key.highest {
			return advice.Errorf("%v %d is out of range", key.name, key.value).Try("use 1 to %d", key.highest)
		}
	}
	for _, key := range []struct {
		name  advice.Setting
		value time.Duration
	}{{settleSetting, c.Settle}, {advice.Timeout, c.Timeout}, {advice.GiveUp, c.GiveUp}} {
		// TOML reads a bare number as nanoseconds, which nobody means.
		if key.value != 0 && (key.value < time.Millisecond || key.value > maxDuration) {
			return advice.Errorf("%v %v is out of range", key.name, key.value).
				Try(`give 1ms to 24h with its unit, such as "2s"`)
		}
	}
	if !(c.SampleRate >= 0) || math.IsInf(c.SampleRate, 0) {
		return advice.Errorf("%v %g is impossible", advice.SampleRate, c.SampleRate).
			Try("give samples a second, such as 1e9")
	}
	return nil
}

func (c Config) validateFormat() error {
	format, binary := word.ParseAny(c.SampleFormat)
	switch {
	case c.SampleFormat != "" && c.SampleFormat != "text" && !binary:
		return advice.Errorf("%v %q is unknown", advice.SampleFormat, c.SampleFormat).
			Try("use %s, %s or text", word.Names, word.FloatNames)
	case binary && c.ADCBits > 8*format.Size:
		return advice.Errorf("%v %d does not fit %v", advice.ADCBits, c.ADCBits, advice.SampleFormat.To(c.SampleFormat)).
			Try("use 1 to 8, or a 16-bit format")
	case c.RecordLength != 0 && link.IsAddress(c.Address):
		return advice.Errorf("%v is for files and pipes, since a port may lose count", advice.RecordLength).
			Try("leave it out")
	case c.FinishedBits && (cmp.Or(c.SampleFormat, "u8") != "u8" || cmp.Or(c.ADCBits, 8) != 8):
		return advice.Errorf("%v are whole bytes", advice.FinishedBits).
			Try("leave out %v and %v", advice.SampleFormat, advice.ADCBits)
	}
	return nil
}

func (c Config) validateDriver() error {
	switch {
	case c.Driver != "" && !slices.Contains(Drivers(), c.Driver):
		return advice.Errorf("%v %q is unknown", advice.Driver, c.Driver).
			Try("use one of %s", strings.Join(Drivers(), ", "))
	case c.GPIB != 0 && c.Driver == streamDriver:
		return advice.Errorf("%v is for scopes", advice.GPIB).
			Try("leave it out, or use another %v than stream", advice.Driver)
	case c.Family != nil && c.Driver != "" && c.Driver != autoDriver:
		return advice.Errorf("%v %q and %v both say how to talk to the device", advice.Driver, c.Driver, familySetting).
			Try("leave one out")
	case c.FinishedBits && link.IsAddress(c.Address) && !c.isStream():
		return advice.Errorf("finished bits come from a stream or a file").Try("use %v", advice.Driver.To(streamDriver))
	case c.Channels != 0 && link.IsAddress(c.Address) && !c.isStream():
		return advice.Errorf("%v is for streams, whose channels take turns", advice.Channels).
			Try("give %v for that input of a scope, or add %v", advice.Channel.To(c.Channels),
				advice.Driver.To(streamDriver))
	case c.Family == nil:
		return nil
	}
	if err := c.Family.Validate(); err != nil {
		return &advice.Error{Setting: familySetting, Problem: advice.Textf("family.%v", err)}
	}
	return nil
}

func (c Config) validateAddress() error {
	if !link.IsAddress(c.Address) {
		return nil
	}
	if err := link.Check(c.Address); err != nil {
		return &advice.Error{Setting: addressSetting, Problem: advice.Textf("address %v", err)}
	}
	return nil
}
