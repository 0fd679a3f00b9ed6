package scpi

import (
	"errors"
	"fmt"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"time"

	"rbglab/internal/advice"
	"rbglab/internal/format/word"
)

// Family says how to talk to a family of instruments.
//
// A command whose first word ends in a question mark is a query, and its reply
// is awaited. Any command may hold {channel}; Depth may hold {points} or
// {points_short} (14K, 1.4M); Select and Data may hold {first} and {last},
// counted from 1, {offset}, counted from 0, and {count}.
//
// A formula is queries and numbers joined by " * " and " / ", with " or " before
// each fallback for a reply that is not a number. A condition is "QUERY = A | B",
// "QUERY & MASK = N" or "FORMULA <= FORMULA". A command or a condition that
// ends in " if known" is one that the instrument may lack.
type Family struct {
	Name   string `toml:"name,omitempty" json:"name,omitempty"`
	Vendor string `toml:"vendor,omitempty" json:"vendor,omitempty"`
	// Base names a built-in family that supplies the keys left out here.
	Base string `toml:"base,omitempty" json:"base,omitempty"`
	// Without names keys that are not taken from Base, and so stay zero or empty.
	// A profile fills it with the keys to which it gives such a value.
	Without []string `toml:"without,omitempty" json:"without,omitempty"`
	// Match is a regular expression for the reply to *IDN?, ignoring case.
	Match string `toml:"match,omitempty" json:"match,omitempty"`
	// Terminator ends each command; a line feed by default.
	Terminator string `toml:"terminator,omitempty" json:"terminator,omitempty"`
	// Pace is the least time from one command to the next. A scope that has it is also reconnected slowly.
	Pace time.Duration `toml:"pace,omitzero" json:"pace,omitempty"`

	SampleFormat string `toml:"sample_format,omitempty" json:"sample_format,omitempty"`
	// ADCBits is the width of the family's widest converter.
	ADCBits int `toml:"adc_bits,omitzero" json:"adc_bits,omitempty"`
	// Unpadded says that 16-bit words are the codes, not codes spread over the word.
	Unpadded bool `toml:"unpadded,omitempty" json:"unpadded,omitempty"`
	// Uneven says that codes go through a calibration table, so that words keep only their order.
	Uneven bool `toml:"uneven,omitempty" json:"uneven,omitempty"`
	// Hole is the value that stands for a sample that was not taken.
	Hole *int32 `toml:"hole,omitempty" json:"hole,omitempty"`
	// BareBlocks says that a line end need not follow a block of samples.
	BareBlocks bool `toml:"bare_blocks,omitempty" json:"bare_blocks,omitempty"`

	// Once for each connection:
	Setup []string `toml:"setup,omitempty" json:"setup,omitempty"`
	Depth []string `toml:"depth,omitempty" json:"depth,omitempty"` // only if a number of points is asked for

	// For each record, in this order:
	Shown   []string      `toml:"shown,omitempty" json:"shown,omitempty"` // conditions: the channel is on
	Arm     []string      `toml:"arm,omitempty" json:"arm,omitempty"`
	ArmTime time.Duration `toml:"arm_time,omitzero" json:"arm_time,omitempty"` // while Ready may be stale
	Ready   []string      `toml:"ready,omitempty" json:"ready,omitempty"`      // conditions: the acquisition is over
	Force   []string      `toml:"force,omitempty" json:"force,omitempty"`      // when no trigger comes
	Prepare []string      `toml:"prepare,omitempty" json:"prepare,omitempty"`
	Plain   []string      `toml:"plain,omitempty" json:"plain,omitempty"`   // conditions: samples are unprocessed
	Points  string        `toml:"points,omitempty" json:"points,omitempty"` // formula: samples in memory
	Rate    string        `toml:"rate,omitempty" json:"rate,omitempty"`     // formula: samples a second

	// For each page of a record:
	Page   int      `toml:"page,omitzero" json:"page,omitempty"` // its most samples; 0 reads a record in one block
	Select []string `toml:"select,omitempty" json:"select,omitempty"`
	Data   string   `toml:"data,omitempty" json:"data,omitempty"` // the query that returns a block
	// Piece, if set, says that a page comes in blocks of any length, and is sent before each.
	Piece  []string `toml:"piece,omitempty" json:"piece,omitempty"`
	Finish []string `toml:"finish,omitempty" json:"finish,omitempty"` // after the page

	// Resume sets the instrument running again before the link is closed.
	Resume []string `toml:"resume,omitempty" json:"resume,omitempty"`
	// Restore has conditions of the form "SETTING? = A | B", which are asked before anything is changed.
	// Each one that held is made to hold again after Resume. It is not taken from Base, since
	// that would overrule the Resume of a profile that does not know of it.
	Restore []string `toml:"restore,omitempty" json:"restore,omitempty"`
	// Errors are the queries that read the instrument's error queue, after a first contact has failed.
	Errors []string `toml:"errors,omitempty" json:"errors,omitempty"`
}

// maxPace leaves time for the commands that set a scope running again.
const maxPace = 250 * time.Millisecond

// Validate reports the first key that is wrong, and what it allows.
func (f Family) Validate() error {
	var bases []string
	for _, base := range builtIn() {
		bases = append(bases, base.Name)
	}
	if f.Base != "" && !slices.Contains(bases, f.Base) {
		return fmt.Errorf("base %q is unknown: use one of %s", f.Base, strings.Join(bases, ", "))
	}
	for _, name := range f.Without {
		isNamed := func(field reflect.StructField) bool { return keyName(field) == name }
		if !slices.ContainsFunc(reflect.VisibleFields(reflect.TypeFor[Family]()), isNamed) {
			return fmt.Errorf(`without has %q, which is no key: name one such as "arm_time"`, name)
		}
	}
	f = definition{Family: f}.resolve("").Family
	format, known := word.Parse(f.SampleFormat)
	_, badMatch := regexp.Compile("(?i)" + f.Match)
	paging := strings.Join(f.Select, " ") + f.Data
	needsPoints := f.Page > 0 || len(f.Piece) > 0 ||
		strings.Contains(paging, "{last}") || strings.Contains(paging, "{count}")
	switch {
	case badMatch != nil:
		return fmt.Errorf("match %q is not a regular expression: write a part of the *IDN? reply", f.Match)
	case !slices.Contains([]string{"", "\n", "\r", "\r\n"}, f.Terminator):
		return fmt.Errorf(`terminator %q is not a line end: use "\n", "\r" or "\r\n"`, f.Terminator)
	case !known:
		return fmt.Errorf("sample_format %q is unknown: use one of %s", f.SampleFormat, word.Names)
	case f.ADCBits < 0 || f.ADCBits > 8*format.Size:
		return fmt.Errorf("adc_bits %d does not fit %s: use 1 to %d", f.ADCBits, f.SampleFormat, 8*format.Size)
	case !isQuery(f.Data):
		return errors.New(`data is not a query: give the one that returns the samples, such as ":WAV:DATA?"`)
	case f.ArmTime < 0:
		return fmt.Errorf(`arm_time %v is negative: give a duration such as "100ms"`, f.ArmTime)
	case f.Pace < 0 || f.Pace > maxPace:
		return fmt.Errorf(`pace %v is out of range: give up to %v, such as "50ms"`, f.Pace, maxPace)
	case slices.ContainsFunc(f.Errors, func(line string) bool { return !isQuery(line) }):
		return errors.New(`errors holds a command that is not a query: give one such as ":SYST:ERR?"`)
	case f.Page < 0 || f.Page > maxBlock/format.Size:
		return fmt.Errorf("page %d is out of range: use 0 to %d samples", f.Page, maxBlock/format.Size)
	case f.Page > 0 && !strings.Contains(paging, "{first}") && !strings.Contains(paging, "{offset}"):
		return errors.New("page would read the same samples again: put {first} or {offset} in select or data")
	case f.Points == "" && needsPoints:
		return errors.New("points is missing: give the query for the number of samples in memory")
	}
	return f.validateCommands()
}

var placeholder = regexp.MustCompile(`\{[^{}]*\}`)

func (f Family) validateCommands() error {
	command := func(string) error { return nil }
	condition := func(text string) error { _, err := parseCondition(text); return err }
	formula := func(text string) error { _, err := parseFormula(text); return err }
	setting := func(text string) error { _, _, err := parseSetting(text); return err }
	const paging = " {first} {last} {offset} {count}"
	for _, key := range []struct {
		name         string
		lines        []string
		parse        func(string) error
		placeholders string
	}{
		{"setup", f.Setup, command, ""}, {"depth", f.Depth, command, " {points} {points_short}"},
		{"shown", f.Shown, condition, ""}, {"arm", f.Arm, command, ""}, {"ready", f.Ready, condition, ""},
		{"force", f.Force, command, ""}, {"prepare", f.Prepare, command, ""}, {"plain", f.Plain, condition, ""},
		{"points", []string{f.Points}, formula, ""}, {"rate", []string{f.Rate}, formula, ""},
		{"select", f.Select, command, paging}, {"data", []string{f.Data}, command, paging},
		{"piece", f.Piece, command, ""}, {"finish", f.Finish, command, ""},
		{"resume", f.Resume, command, ""}, {"restore", f.Restore, setting, ""}, {"errors", f.Errors, command, ""},
	} {
		allowed := "{channel}" + key.placeholders
		for _, line := range key.lines {
			if strings.ContainsFunc(line, notText) {
				return fmt.Errorf("%s %q is not one line of ASCII: give each command as a string of its own",
					key.name, line)
			}
			if err := key.parse(line); err != nil {
				return advice.Wrapf("%s %q %v", key.name, line, err)
			}
			for _, name := range placeholder.FindAllString(line, -1) {
				if !strings.Contains(allowed, name) {
					return fmt.Errorf("%s has the unknown placeholder %s: use %s", key.name, name, allowed)
				}
			}
		}
	}
	return nil
}
