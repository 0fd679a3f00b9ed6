package table

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"rbglab/internal/advice"
	"rbglab/internal/base/textio"
)

// What a table may be, other than a record of samples in time.
const (
	Spectrum = "a spectrum"
	IQ       = "I/Q data"
)

// NotInTime is the error for a table of one of those kinds, with what shows that it is.
func NotInTime(kind, sign string) error {
	return fmt.Errorf("this is %s (%s), not a record of samples in time: save the waveform itself", kind, sign)
}

// ErrComplex is the error for complex numbers.
var ErrComplex = NotInTime(IQ+" or "+Spectrum, "its numbers are complex")

var (
	// A unit after a number, as in "1550 nm", is a quantity and names no axis.
	spectrumAxis = regexp.MustCompile(`(?i)^\W*(f|lambda|hertz)\W*$|(^|[^a-z])fr[eé]q|frequen|` +
		`wave[ _]?(length|number)|(^|[^a-z\d ]|[^\d] )([kmgt]?hz|nm)($|[^a-z])`)
	spectrumValues = regexp.MustCompile(`(?i)^\W*((power[ _])?spectrum|psd|pxx|fft)\W*([(\[].*)?$`)
	histogramAxis  = regexp.MustCompile(`(?i)^\W*bins?($|[^a-z])`)
	inPhase        = regexp.MustCompile(`(?i)(^|[^a-z])(i|re|real|in[-_ ]?phase)($|[^a-z]|data)`)
	quadrature     = regexp.MustCompile(`(?i)(^|[^a-z])(q|im|imag|imaginary|quadrature)($|[^a-z]|data)`)
	quantity       = regexp.MustCompile(`^[\d.]+([eE][-+]?\d+)? ?\pL*$`)
)

func (c Column) says(words *regexp.Regexp) bool {
	return slices.ContainsFunc(slices.Concat(c.Titles, []string{c.Before, c.After}), words.MatchString)
}

func (c Column) quoted() string {
	return textio.Quote([]byte(strings.Join(slices.Concat(c.Titles, []string{c.After}), " ")))
}

// checkAxes refuses a signal that has no clock titled as time, and whose titles name something else.
func (t Table) checkAxes(signal Column, clocks []int) error {
	clocks = slices.DeleteFunc(slices.Clone(clocks), func(i int) bool { return t.Columns[i].standsStill() })
	timed := slices.ContainsFunc(clocks, func(i int) bool {
		return slices.ContainsFunc(t.Columns[i].Titles, func(title string) bool {
			return timeUnit.MatchString(strings.ToLower(title)) || stampTitle.MatchString(title) || title == "t"
		})
	})
	// A line such as "Frequency,1000" above the rows is a setting, and no titles.
	if timed || quantity.MatchString(signal.Title()) {
		return nil
	}
	if signal.says(spectrumValues) {
		return NotInTime(Spectrum, "its values are titled "+signal.quoted())
	}
	for _, i := range clocks {
		switch axis := t.Columns[i]; {
		case axis.says(spectrumAxis):
			return NotInTime(Spectrum, "its axis is "+axis.quoted())
		case axis.says(histogramAxis):
			return NotInTime("a histogram", "its axis is "+axis.quoted())
		}
	}
	return nil
}

// checkIQ refuses two signals that are the parts of one. Each may yet be asked for, as a radio has an ADC for each.
func (t Table) checkIQ(signals []int) error {
	find := func(words *regexp.Regexp) int {
		return slices.IndexFunc(signals, func(i int) bool { return t.Columns[i].says(words) })
	}
	i, q := find(inPhase), find(quadrature)
	if i != 0 && q != 0 || i < 0 || q < 0 {
		return nil
	}
	return advice.Errorf("this is %s (columns %s and %s), not one signal",
		IQ, t.Columns[signals[i]].quoted(), t.Columns[signals[q]].quoted()).
		Try("save the waveform itself, or give %v if each column is an ADC's own codes", advice.Channel)
}
