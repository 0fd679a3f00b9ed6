package cli

import (
	"strings"

	"rbglab/device/connect"
	"rbglab/device/file"
	"rbglab/internal/format/bitfile"
)

// sampleFormats are those that a stream can have.
var sampleFormats = []string{"u8", "i8", "u16le", "i16le", "u16be", "i16be", "text"}

func (c *command) sourceFlags() {
	f, s := c.Flags(), &c.profile.Source
	c.ValidArgsFunction = completeSources
	setting(c, f.StringVar, &s.Driver, "driver",
		"the `NAME` of how to talk to a port or address: auto, stream, rigol, ...")
	c.choices("driver", connect.Drivers()...)
	setting(c, f.StringVar, &s.SampleFormat, "sample-format",
		"the `FORMAT` of a stream or a headerless file: "+strings.Join(file.Formats(), ", "))
	c.choices("sample-format", file.Formats()...)
	setting(c, c.from(1), &s.Channel, "channel", "the scope's input, or the file's column or trace, from 1")
	setting(c, c.from(1), &s.ADCBits, "adc-bits", "the ADC's width, where the source does not tell it")
	setting(c, f.Float64Var, &s.SampleRate, "sample-rate",
		"the `RATE` in samples a second, where the source does not tell it")
	setting(c, f.BoolVar, &s.Quantize, "quantize", "accept a trace that holds no true ADC codes, by rounding it")
	setting(c, f.BoolVar, &s.FinishedBits, "finished-bits", "the source sends output bits: bypass the extractor")
	setting(c, f.BoolVar, &s.Simulated, "simulated", "label a stream or a file as simulated")
	setting(c, c.from(1), &s.Baud, "baud", "a serial port's speed (default 115200)")
	setting(c, c.from(1), &s.GPIB, "gpib", "the instrument's bus address behind a Prologix adapter")
	setting(c, c.from(1), &s.Points, "points", "samples in each record of a scope or the simulator")
	setting(c, f.DurationVar, &s.Timeout, "timeout",
		"the `TIME` that a device may stay silent in one operation (default 5s)")
	setting(c, f.DurationVar, &s.GiveUp, "give-up",
		"the `TIME` that a command goes without samples before it ends (default 30s)")
	knobs := s.Knobs()
	var seed int
	c.from(0)(&seed, "seed", 0, "fix the simulator (default: drawn, and reported)")
	c.whenGiven("seed", func() error {
		s.Seed = new(uint64(seed))
		return nil
	})
	c.knobFlag(&s.Feedback, "feedback", knobs.Feedback, "the simulator's feedback `RATE`, per nanosecond")
	c.knobFlag(&s.DelayNS, "delay-ns", knobs.DelayNS, "the `TIME` of the simulator's feedback loop, in nanoseconds")
	c.knobFlag(&s.Noise, "noise", knobs.Noise, "the `SIGMA` of the simulator's detector noise, in codes")
	setting(c, f.Float64Var, &s.Uneven, "uneven", "the `SHARE` of a step by which the simulator's even codes are too wide")
	setting(c, f.Float64Var, &s.Mismatch, "mismatch", "the `SIGMA` of the code widths of the simulator's cores, in steps")
	setting(c, c.from(1), &s.Cores, "cores", "the simulator's interleaved ADC cores, for --mismatch (default 4)")
	f.StringVar(&c.tracePath, "trace", "", "append the exchange with the device to `FILE`")
}

// knobFlag defines a flag for a knob of the simulator, for which 0 is a value like any other.
func (c *command) knobFlag(field **float64, name string, initial float64, usage string) {
	value := c.Flags().Float64(name, initial, usage)
	c.whenGiven(name, func() error {
		*field = value
		return nil
	})
}

func (c *command) extractorFlags() {
	setting(c, c.from(anyNumber), &c.profile.Extractor.Order, "order", "order of the derivative, 0 to 24")
	setting(c, c.from(anyNumber), &c.profile.Extractor.LSBs, "lsbs", "least significant bits kept of each value")
}

func (c *command) bitsFlags() {
	formats := bitfile.Formats()
	c.Flags().StringVar(&c.bitOptions.Format, "format", "auto", "the `FORM` of the bits: "+strings.Join(formats, ", "))
	c.choices("format", formats...)
	c.Flags().BoolVar(&c.bitOptions.LSBFirst, "lsb-first", false, "the lowest bit of each byte comes first")
	c.from(1)(&c.bitOptions.SymbolBits, "symbol-bits", 0, "the bits that each byte, or each number of a text, holds")
}
