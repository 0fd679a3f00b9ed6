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
	"rbglab/profiles"
)

// resolveProfile loads the profile and lays the flags that were given over it.
func (c *command) resolveProfile() (err error) {
	for _, flag := range []string{"profile", "key", "message", "trace", "save", "resume"} {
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
	named, own := c.Flags().Arg(0), c.profile.Source.Address
	if own != "" && named != own && file.IsCapture(named) {
		// The profile tells how to read its own instrument. A capture holds what came of that.
		c.profile.Source = connect.Config{}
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
	simulatorFlags  = []string{"seed", "feedback", "delay-ns", "noise", "uneven", "mismatch", "cores"}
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
