package cli

import (
	"strings"

	"rbglab/device/file"
	"rbglab/internal/format/bitfile"
)

// sampleFormats are those that a stream can have.
var sampleFormats = []string{"u8", "i8", "u16le", "i16le", "u16be", "i16be", "text"}

func (s *settings) sourceFlags() {
	f, source := s.Flags(), &s.profile.Source
	s.ValidArgsFunction = completeSources
	setting(s, f.StringVar, &source.Driver, "driver",
		"the `NAME` of how to talk to a port or address: auto, stream, rigol, ...")
	_ = s.RegisterFlagCompletionFunc("driver", completeDrivers)
	setting(s, f.StringVar, &source.SampleFormat, "sample-format",
		"the `FORMAT` of a stream or a headerless file: "+strings.Join(file.Formats(), ", "))
	s.choices("sample-format", file.Formats()...)
	setting(s, s.from(1), &source.Channel, "channel", "the scope's input, or the file's column or trace, from 1")
	setting(s, s.from(1), &source.Channels, "channels", "how many channels take turns in raw words")
	setting(s, s.from(1), &source.RecordLength, "record-length", "samples in each acquisition of a raw file or pipe")
	setting(s, s.from(1), &source.ADCBits, "adc-bits", "the ADC's width, where the source does not tell it")
	setting(s, f.Float64Var, &source.SampleRate, "sample-rate",
		"the `RATE` in samples a second, where the source does not tell it")
	setting(s, f.BoolVar, &source.Quantize, "quantize", "accept a trace that holds no true ADC codes, by rounding it")
	setting(s, f.BoolVar, &source.FinishedBits, "finished-bits", "the source sends output bits: bypass the extractor")
	setting(s, f.BoolVar, &source.Simulated, "simulated", "label a stream or a file as simulated")
	setting(s, s.from(1), &source.Baud, "baud", "a serial port's speed (default 115200)")
	setting(s, s.from(1), &source.GPIB, "gpib", "the instrument's bus address behind a Prologix adapter")
	setting(s, s.from(1), &source.Points, "points", "samples in each record of a scope or the simulator")
	setting(s, f.DurationVar, &source.Timeout, "timeout",
		"the `TIME` that a device may stay silent in one operation (default 5s)")
	setting(s, f.DurationVar, &source.GiveUp, "give-up",
		"the `TIME` that a command goes without samples before it ends (default 30s, or 1h while a slow record comes)")
	knobs := source.Knobs()
	var seed int
	s.from(0)(&seed, "seed", 0, "fix the simulator (default: drawn, and reported)")
	s.whenGiven("seed", func() error {
		source.Seed = new(uint64(seed))
		return nil
	})
	s.knobFlag(&source.Feedback, "feedback", knobs.Feedback, "the simulator's feedback `RATE`, per nanosecond")
	s.knobFlag(&source.DelayNS, "delay-ns", knobs.DelayNS, "the `TIME` of the simulator's feedback loop, in nanoseconds")
	s.knobFlag(&source.Noise, "noise", knobs.Noise, "the `SIGMA` of the simulator's detector noise, in codes")
	setting(s, f.Float64Var, &source.Uneven, "uneven", "the `SHARE` of a step by which the simulator's even codes are too wide")
	setting(s, f.Float64Var, &source.Mismatch, "mismatch", "the `SIGMA` of the code widths of the simulator's cores, in steps")
	setting(s, s.from(1), &source.Cores, "cores", "the simulator's interleaved ADC cores, for --mismatch (default 4)")
	f.StringVar(&s.tracePath, "trace", "", "append the exchange with the device to `FILE`")
}

// knobFlag defines a flag for a knob of the simulator, for which 0 is a value like any other.
func (s *settings) knobFlag(field **float64, name string, initial float64, usage string) {
	value := s.Flags().Float64(name, initial, usage)
	s.whenGiven(name, func() error {
		*field = value
		return nil
	})
}

// bitsFlags are for a command that reads a file of bits and no source.
func (s *settings) bitsFlags() {
	s.formFlags()
	setting(s, s.from(1), &s.profile.Source.Channel, "channel", "the column of a table that has the bits, from 1")
}

func (s *settings) formFlags() {
	formats := bitfile.Formats()
	s.Flags().StringVar(&s.bitOptions.Format, "format", "auto", "the `FORM` of the bits: "+strings.Join(formats, ", "))
	s.choices("format", formats...)
	s.Flags().BoolVar(&s.bitOptions.LSBFirst, "lsb-first", false, "the lowest bit of each byte comes first")
	s.from(1)(&s.bitOptions.SymbolBits, "symbol-bits", 0, "the bits that each byte, or each number of a text, holds")
}

// carrierFlags are for a command whose BITS may also be a live source.
func (s *settings) carrierFlags() {
	s.formFlags()
	s.extractorFlags()
	s.sourceFlags()
}
