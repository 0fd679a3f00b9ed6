package cli

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"rbglab/device/connect"
	"rbglab/profiles"
	"rbglab/sp80022"
)

// resolveProfile loads the profile and lays the flags that were given over it.
func (c *command) resolveProfile() (err error) {
	for _, flag := range []string{"profile", "key", "message", "trace"} {
		if c.given(flag) && c.Flag(flag).Value.String() == "" { // as from an unset shell variable
			return fmt.Errorf("--%s is empty: give it a name, or leave it out", flag)
		}
	}
	c.profile = profiles.Default()
	if c.profileName != "" {
		if c.profile, err = profiles.Load(c.profileName); err != nil {
			return err
		}
	}
	for _, apply := range c.overrides {
		if err := apply(); err != nil {
			return err
		}
	}
	return errors.Unwrap(c.profile.Validate()) // without the name of a table in a file
}

// ignores warns of those flags that were given, and have no effect on this kind of input.
func (c *command) ignores(kind string, flags ...[]string) {
	for _, flag := range slices.Concat(flags...) {
		if c.given(flag) && !slices.Contains(c.ignored, flag) {
			c.ignored = append(c.ignored, flag)
			c.status.warn(fmt.Sprintf("--%s has no effect on %s", flag, kind))
		}
	}
}

// Flags by what they act on.
var (
	bitFileFlags    = []string{"format", "lsb-first", "symbol-bits"}
	extractionFlags = []string{"order", "lsbs"}
	codeFlags       = []string{"sample-format", "channel", "adc-bits", "sample-rate", "quantize"}
	linkFlags       = []string{"driver", "baud", "gpib", "timeout", "give-up", "trace"}
	simulatorFlags  = []string{"seed", "feedback", "delay-ns", "noise"}
	recordFlags     = []string{"points"}
)

// whenGiven runs apply on the loaded profile if the flag is on the command line.
func (c *command) whenGiven(flag string, apply func() error) {
	c.overrides = append(c.overrides, func() error {
		if !c.given(flag) {
			return nil
		}
		return apply()
	})
}

// setting defines a flag for a field of c.profile.
func setting[T any](c *command, define func(*T, string, T, string), field *T, name, usage string) {
	value := new(T)
	define(value, name, *field, usage)
	c.whenGiven(name, func() error {
		*field = *value
		return nil
	})
}

// number is a whole number as people write it: 1000000, 1_000_000 or 1e6. Unlike
// pflag's own, it does not read 055 as octal.
type number struct {
	value *int
	least int
}

func (n number) Type() string   { return "N" }
func (n number) String() string { return strconv.Itoa(*n.value) }

func (n number) Set(text string) error {
	f, err := strconv.ParseFloat(strings.ReplaceAll(text, "_", ""), 64)
	switch {
	case err != nil || f != math.Trunc(f):
		return errors.New("give a whole number")
	case math.Abs(f) >= 1<<53: // it may have been rounded
		return errors.New("give a number of at most 15 digits")
	case int(f) < n.least:
		return fmt.Errorf("give %d or more", n.least)
	}
	*n.value = int(f)
	return nil
}

// anyNumber leaves the range of a number to the package that knows it.
const anyNumber = math.MinInt

// from returns a definer of flags for numbers from least on.
func (c *command) from(least int) func(*int, string, int, string) {
	return func(value *int, name string, initial int, usage string) {
		*value = initial
		c.Flags().Var(number{value, least}, name, usage)
	}
}

func (c *command) choices(flag string, words ...string) {
	_ = c.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp))
}

var sampleFormats = []string{"u8", "i8", "u16le", "i16le", "u16be", "i16be", "text"}

func (c *command) sourceFlags() {
	f, s := c.Flags(), &c.profile.Source
	c.ValidArgsFunction = completeSources
	setting(c, f.StringVar, &s.Driver, "driver", "the `NAME` of how to talk to a port or address: auto, stream, rigol, ...")
	c.choices("driver", connect.Drivers()...)
	setting(c, f.StringVar, &s.SampleFormat, "sample-format", "the `FORMAT` of a stream or a headerless file: "+strings.Join(sampleFormats, ", "))
	c.choices("sample-format", sampleFormats...)
	setting(c, c.from(1), &s.Channel, "channel", "the scope's input or the file's column, from 1")
	setting(c, c.from(1), &s.ADCBits, "adc-bits", "the ADC's width, where the source does not tell it")
	setting(c, f.Float64Var, &s.SampleRate, "sample-rate", "the `RATE` in samples a second, where the source does not tell it")
	setting(c, f.BoolVar, &s.Quantize, "quantize", "accept a trace that holds no true ADC codes, by rounding it")
	setting(c, f.BoolVar, &s.FinishedBits, "finished-bits", "the source sends output bits: bypass the extractor")
	setting(c, f.BoolVar, &s.Simulated, "simulated", "label a stream or a file as simulated")
	setting(c, c.from(1), &s.Baud, "baud", "a serial port's speed (default 115200)")
	setting(c, c.from(1), &s.GPIB, "gpib", "the instrument's bus address behind a Prologix adapter")
	setting(c, c.from(1), &s.Points, "points", "samples in each record of a scope or the simulator")
	setting(c, f.DurationVar, &s.Timeout, "timeout", "the `TIME` that a device may stay silent in one operation (default 5s)")
	setting(c, f.DurationVar, &s.GiveUp, "give-up", "the `TIME` that a command goes without samples before it ends (default 30s)")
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
	formats := []string{"auto", "packed", "ascii", "hex", "bytes"}
	c.Flags().StringVar(&c.bitOptions.Format, "format", "auto", "the `FORM` of the bits: "+strings.Join(formats, ", "))
	c.choices("format", formats...)
	c.Flags().BoolVar(&c.bitOptions.LSBFirst, "lsb-first", false, "the lowest bit of each byte comes first")
	c.from(1)(&c.bitOptions.SymbolBits, "symbol-bits", 0, "each byte holds this many low bits")
}

func (c *command) blockFlags() {
	setting(c, c.from(1), &c.profile.Blocks, "blocks", "blocks to take (default: all of a file, 1000 of a live source)")
	setting(c, c.from(1), &c.profile.Battery.BlockBits, "block-bits", "bits in a block")
}

func (c *command) workersFlag() {
	c.from(0)(&c.workers, "workers", 0, "cores to use (default all); the results are the same")
}

func (c *command) batteryFlags() {
	p, length := &c.profile.Battery, c.from(anyNumber)
	c.blockFlags()
	c.workersFlag()
	setting(c, c.Flags().BoolVar, &p.Corrected, "corrected", "use exact constants where those of sts-2.1.2 are not")
	names := c.Flags().StringSlice("tests", nil, "run only this `LIST` of tests, such as frequency,runs,fft")
	c.whenGiven("tests", func() error {
		if p.Tests = nil; len(*names) == 0 {
			return errors.New("--tests names no test: list some, or leave it out to run all")
		}
		for _, name := range *names {
			test, err := sp80022.ParseTest(name)
			if err != nil {
				return err
			}
			p.Tests = append(p.Tests, test)
		}
		return nil
	})
	var tests []string
	for _, test := range sp80022.Tests() {
		tests = append(tests, test.String())
	}
	c.choices("tests", tests...)
	setting(c, length, &p.BlockFrequency, "block-frequency", "sub-block length M of the Block Frequency test")
	setting(c, length, &p.NonOverlappingTemplate, "non-overlapping-template", "template length m of the Non-overlapping test")
	setting(c, length, &p.OverlappingTemplate, "overlapping-template", "template length m of the Overlapping test")
	setting(c, length, &p.ApproximateEntropy, "approximate-entropy", "window length m of the Approximate Entropy test")
	setting(c, length, &p.Serial, "serial", "window length m of the Serial test")
	setting(c, length, &p.LinearComplexity, "linear-complexity", "sub-block length M of the Linear Complexity test")
}

func completeProfiles(*cobra.Command, []string, string) (names []cobra.Completion, _ cobra.ShellCompDirective) {
	for _, p := range profiles.List() {
		names = append(names, cobra.CompletionWithDesc(p.Name, p.Description))
	}
	return names, cobra.ShellCompDirectiveDefault
}

// completeSources offers the simulator and the ports; when none matches, the shell offers files.
func completeSources(_ *cobra.Command, _ []string, typed string) ([]cobra.Completion, cobra.ShellCompDirective) {
	names := []cobra.Completion{cobra.CompletionWithDesc("sim", "the simulated laser")}
	ports, _ := connect.Ports()
	for _, p := range ports {
		names = append(names, cobra.CompletionWithDesc(p.Address, p.Product))
	}
	return slices.DeleteFunc(names, func(name string) bool { return !strings.HasPrefix(name, typed) }), cobra.ShellCompDirectiveDefault
}
