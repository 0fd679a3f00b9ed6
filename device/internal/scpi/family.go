package scpi

import (
	"bytes"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/BurntSushi/toml"

	"rbglab/device/internal/word"
)

// Family says how to talk to a family of instruments.
//
// A command whose first word ends in a question mark is a query, and its reply
// is awaited. Any command may hold {channel}; Depth may hold {points} or
// {points_short} (14K, 1.4M); Select and Data may hold {first} and {last},
// counted from 1, {offset}, counted from 0, and {count}.
//
// A condition is "QUERY = A | B" or "QUERY & MASK = N". A formula is queries
// and numbers joined by " * " and " / ", with " or " before each fallback for
// a reply that is not a number.
type Family struct {
	Name   string `toml:"name,omitempty" json:"name,omitempty"`
	Vendor string `toml:"vendor,omitempty" json:"vendor,omitempty"`
	// Base names a built-in family that supplies the keys left out here.
	Base string `toml:"base,omitempty" json:"base,omitempty"`
	// Match is a regular expression for the reply to *IDN?, ignoring case.
	Match string `toml:"match,omitempty" json:"match,omitempty"`
	// Terminator ends each command; a line feed by default.
	Terminator string `toml:"terminator,omitempty" json:"terminator,omitempty"`

	SampleFormat string `toml:"sample_format,omitempty" json:"sample_format,omitempty"`
	// ADCBits is the width of the family's widest converter.
	ADCBits int `toml:"adc_bits,omitzero" json:"adc_bits,omitempty"`
	// Unpadded says that 16-bit words are the codes, not codes spread over the word.
	Unpadded bool `toml:"unpadded,omitempty" json:"unpadded,omitempty"`
	// Hole is the value that stands for a sample that was not taken.
	Hole *int32 `toml:"hole,omitempty" json:"hole,omitempty"`
	// BareBlocks says that no line end follows a block of samples.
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

	// Resume sets the instrument running again before the link is closed.
	Resume []string `toml:"resume,omitempty" json:"resume,omitempty"`
}

//go:embed families/*.toml
var familyFiles embed.FS

// builtIn parses the embedded files. A test reads them all, so it cannot fail later.
var builtIn = sync.OnceValue(func() []Family {
	paths, _ := fs.Glob(familyFiles, "families/*.toml")
	families := make([]Family, len(paths))
	for i, path := range paths {
		text, _ := familyFiles.ReadFile(path)
		meta, err := toml.NewDecoder(bytes.NewReader(text)).Decode(&families[i])
		if err != nil || len(meta.Undecoded()) > 0 {
			panic(fmt.Sprintf("scpi: %s: %v %v", path, err, meta.Undecoded()))
		}
	}
	for i, f := range families {
		families[i] = f.inherit(families)
	}
	return families
})

// Drivers lists the built-in families and their vendors, sorted.
func Drivers() []string {
	var names []string
	for _, f := range builtIn() {
		names = append(names, f.Vendor, f.Name)
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// inherit fills the keys that f leaves out from its base. Match is not among
// them: a derived family is for other models.
func (f Family) inherit(families []Family) Family {
	i := slices.IndexFunc(families, func(base Family) bool { return base.Name == f.Base })
	if i < 0 {
		return f
	}
	base := families[i]
	base.Name, base.Match = "", ""
	own, inherited := reflect.ValueOf(&f).Elem(), reflect.ValueOf(base)
	for field := range own.NumField() {
		if own.Field(field).IsZero() {
			own.Field(field).Set(inherited.Field(field))
		}
	}
	return f
}

func (f Family) matches(identity string) bool {
	match, err := regexp.MatchString("(?i)"+f.Match, identity)
	return match && err == nil
}

// Validate reports the first key that is wrong, and what it allows.
func (f Family) Validate() error {
	var bases []string
	for _, base := range builtIn() {
		bases = append(bases, base.Name)
	}
	if f.Base != "" && !slices.Contains(bases, f.Base) {
		return fmt.Errorf("base %q is unknown: use one of %s", f.Base, strings.Join(bases, ", "))
	}
	f = f.inherit(builtIn())
	format, known := word.Parse(f.SampleFormat)
	_, badMatch := regexp.Compile(f.Match)
	paging := strings.Join(f.Select, " ") + f.Data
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
	case f.Page < 0 || f.Page > maxBlock/format.Size:
		return fmt.Errorf("page %d is out of range: use 0 to %d samples", f.Page, maxBlock/format.Size)
	case f.Page > 0 && !strings.Contains(paging, "{first}") && !strings.Contains(paging, "{offset}"):
		return errors.New("page would read the same samples again: put {first} or {offset} in select or data")
	case f.Points == "" && (f.Page > 0 || strings.Contains(paging, "{last}") || strings.Contains(paging, "{count}")):
		return errors.New("points is missing: give the query for the number of samples in memory")
	}
	return f.validateCommands()
}

var placeholder = regexp.MustCompile(`\{[^{}]*\}`)

func (f Family) validateCommands() error {
	command := func(string) error { return nil }
	condition := func(text string) error { _, err := parseCondition(text); return err }
	formula := func(text string) error { _, err := parseFormula(text); return err }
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
		{"resume", f.Resume, command, ""},
	} {
		allowed := "{channel}" + key.placeholders
		for _, line := range key.lines {
			if strings.ContainsFunc(line, notText) {
				return fmt.Errorf("%s %q is not one line of ASCII: give each command as a string of its own",
					key.name, line)
			}
			if err := key.parse(line); err != nil {
				return fmt.Errorf("%s %q %w", key.name, line, err)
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
