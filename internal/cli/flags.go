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
	"rbglab/device/file"
	"rbglab/internal/format/bitfile"
	"rbglab/profiles"
)

// settings is what the flags of a command choose: a profile, and what a profile does not hold.
type settings struct {
	*cobra.Command

	profile     profiles.Profile
	profileName string
	overrides   []func() error // apply the flags that were given to profile
	workers     int
	bitOptions  bitfile.Options
	tracePath   string
	keyPath     string
	keyFile     profiles.KeyFile
	messagePath string
}

func (s *settings) given(flag string) bool { return s.Flags().Changed(flag) }

// resolveProfile loads the profile and lays the flags that were given over it.
func (s *settings) resolveProfile() (err error) {
	for _, flag := range []string{"profile", "key", "message", "trace", "save", "resume"} {
		if s.given(flag) && s.Flag(flag).Value.String() == "" { // as from an unset shell variable
			return fmt.Errorf("--%s is empty: give it a name, or leave it out", flag)
		}
	}
	s.profile = profiles.Default()
	if s.profileName != "" {
		if s.profile, err = profiles.Load(s.profileName); err != nil {
			return err
		}
	}
	named, own := s.Flags().Arg(0), s.profile.Source.Address
	if own != "" && named != own && file.IsCapture(named) {
		// The profile tells how to read its own instrument. A capture holds what came of that.
		s.profile.Source = connect.Config{}
	}
	for _, apply := range s.overrides {
		if err := apply(); err != nil {
			return err
		}
	}
	return errors.Unwrap(s.profile.Validate()) // without the name of a table in a file
}

// Flags by what they act on.
var (
	bitFileFlags    = []string{"format", "lsb-first", "symbol-bits"}
	extractionFlags = slices.Concat([]string{"method", "order", "lsbs"}, xorFlags, hashFlags)
	codeFlags       = []string{"sample-format", "channels", "record-length", "adc-bits", "sample-rate", "quantize"}
	linkFlags       = []string{"driver", "baud", "gpib", "timeout", "give-up", "trace"}
	simulatorFlags  = []string{"seed", "feedback", "delay-ns", "noise", "uneven", "mismatch", "cores"}
	recordFlags     = []string{"points"}
)

// whenGiven runs apply on the loaded profile if the flag is on the command line.
func (s *settings) whenGiven(flag string, apply func() error) {
	s.overrides = append(s.overrides, func() error {
		if !s.given(flag) {
			return nil
		}
		return apply()
	})
}

// setting defines a flag for a field of the profile.
func setting[T any](s *settings, define func(*T, string, T, string), field *T, name, usage string) {
	value := new(T)
	define(value, name, *field, usage)
	s.whenGiven(name, func() error {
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
func (s *settings) from(least int) func(*int, string, int, string) {
	return func(value *int, name string, initial int, usage string) {
		*value = initial
		s.Flags().Var(number{value, least}, name, usage)
	}
}

func (s *settings) choices(flag string, words ...string) {
	_ = s.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp))
}
