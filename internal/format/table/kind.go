package table

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"rbglab/internal/base/advice"
	"rbglab/internal/base/textio"
)

// What a table may be, other than a record of samples in time.
const (
	Spectrum  = "a spectrum"
	IQ        = "I/Q data"
	Histogram = "a histogram"
)

// NotInTime is the error for a table of one of those kinds, with what shows that it is.
func NotInTime(kind, sign string) error {
	return fmt.Errorf("this is %s (%s), not a record of samples in time: save the waveform itself", kind, sign)
}

var (
	spectrumAxis = regexp.MustCompile(`(?i)^\W*(f|freqs?)\W*$|frequen|fréquen|wave[ _]?(length|number)|` +
		`(^|[^a-z])([kmgt]?hz|nm)($|[^a-z])`)
	histogramAxis = regexp.MustCompile(`(?i)^\W*bins?($|[^a-z])`)
	inPhase       = regexp.MustCompile(`(?i)^\W*(i|re|real|in[-_ ]?phase)($|[^a-z])`)
	quadrature    = regexp.MustCompile(`(?i)^\W*(q|im|imag|imaginary|quadrature)($|[^a-z])`)
)

func (c Column) says(words *regexp.Regexp) bool {
	return slices.ContainsFunc(slices.Concat(c.Titles, []string{c.Before, c.After}), words.MatchString)
}

func (c Column) quoted() string {
	return textio.Quote([]byte(strings.Join(slices.Concat(c.Titles, []string{c.After}), " ")))
}

// checkAxes refuses a signal whose only clock is titled as something else than time.
func (t Table) checkAxes(clocks []int) error {
	timed := slices.ContainsFunc(clocks, func(i int) bool {
		return slices.ContainsFunc(t.Columns[i].Titles, func(title string) bool {
			return timeUnit.MatchString(strings.ToLower(title)) || stampTitle.MatchString(title) || title == "t"
		})
	})
	for _, i := range clocks {
		axis := t.Columns[i]
		switch {
		case timed || axis.standsStill():
		case axis.says(spectrumAxis):
			return NotInTime(Spectrum, "its axis is "+axis.quoted())
		case axis.says(histogramAxis):
			return NotInTime(Histogram, "its axis is "+axis.quoted())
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
