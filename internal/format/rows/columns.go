package rows

import (
	"bytes"
	"math"
	"regexp"
	"slices"
	"strings"
)

// MaxChannels tells the channels of a table from its records or samples.
const MaxChannels = 8

var (
	timeTitle = regexp.MustCompile(
		`(?i)^(# ?)?(time|timestamp|t|x-axis|seconds?|sequence|index)[ _/]*([(\[]?([mnpuµμ]?s|sec|seconds)[)\]]?)?$`)
	timeUnit   = regexp.MustCompile(`(?:^|[ (\[_/])(s|seconds?|[munpµμ]s|millis|micros)(?:$|[)\]:=])`)
	stampTitle = regexp.MustCompile(`(?i)time|stamp|clock|date|epoch|zeit|temps|millis|micros`)
	unitTitle  = regexp.MustCompile(`(?i)^[(\[]?(volts?|value|m?v|seconds?|[munpµμ]?s|sequence|-)[)\]]?$`)
)

func namesTime(title string) bool {
	return timeTitle.MatchString(title) || timeUnit.MatchString(strings.ToLower(title))
}

// titles returns the texts over a column in the two lines above the rows: a name, then a unit.
func (l *Layout) titles(column int) (titles []string) {
	for _, cells := range slices.Backward(l.Header) {
		if len(cells) == 0 && len(titles) == 0 {
			continue
		}
		if len(cells) > 0 && (string(cells[0]) == "#" || string(cells[0]) == "%") && l.dialect == blanks {
			cells = cells[1:] // as numpy.savetxt writes titles
		}
		if len(titles) == 2 || len(cells) < len(l.columns) || len(titles) == 1 && !unitTitle.MatchString(titles[0]) {
			break
		}
		titles = slices.Insert(titles, 0, string(cells[column]))
	}
	return titles
}

func (l *Layout) title(column int) string { return append(l.titles(column), "")[0] }

func (l *Layout) isTitledTime(column int) bool {
	return slices.ContainsFunc(l.titles(column), timeTitle.MatchString)
}

// titlesNumberChannels reports whether titles have a say in the channels' numbers. Users' commands rely
// on their having none in a blank-separated text whose rows have more words, such as units, than the titles.
func (l *Layout) titlesNumberChannels() bool {
	if l.dialect != blanks || !slices.ContainsFunc(l.columns, func(c column) bool { return c.dress != dress{} }) {
		return true
	}
	words := func(cells [][]byte) int { return len(bytes.Fields(bytes.Join(cells, []byte(" ")))) }
	for _, cells := range slices.Backward(l.Header) {
		if len(cells) > 0 {
			return words(cells) >= words(l.Rows[0])
		}
	}
	return true
}

// steps returns the differences down a column of the head.
func (l *Layout) steps(column int) []float64 {
	return l.stepsOf(func(cells [][]byte) float64 { return l.valueAt(cells, column) })
}

func (l *Layout) stepsOf(value func(cells [][]byte) float64) (steps []float64) {
	last := math.NaN()
	for _, cells := range l.Rows {
		v := value(cells)
		if step := v - last; !math.IsNaN(step) {
			steps = append(steps, step)
		}
		last = v
	}
	return steps
}

func risesAndFalls(steps []float64) (rises, falls int) {
	return countOf(steps, func(s float64) bool { return s > 0 }), countOf(steps, func(s float64) bool { return s < 0 })
}

// RegularStep returns the step that nine in ten of the steps are near, or 0.
func RegularStep(steps []float64) float64 {
	if len(steps) == 0 {
		return 0
	}
	median := slices.Sorted(slices.Values(steps))[len(steps)/2]
	var sum float64
	var near int
	for _, step := range steps {
		if math.Abs(step-median) < median/4 {
			sum += step
			near++
		}
	}
	if 10*near < 9*len(steps) || near == 0 {
		return 0
	}
	return sum / float64(near)
}

// ticks reports whether a column is plainly a clock: most of its rows are later than the last.
func (l *Layout) ticks(column int) bool {
	steps := l.steps(column)
	rises, falls := risesAndFalls(steps)
	return falls == 0 && 2*rises > len(steps) || RegularStep(steps) > 0
}

// drifts reports whether a column goes one way only, as a clock does whose stamps repeat or start again.
func (l *Layout) drifts(column int) bool {
	steps := l.steps(column)
	rises, falls := risesAndFalls(steps)
	if rises+falls == 0 {
		// A coarse stamp may stand still for the whole head, but a dead channel has a name of its own.
		return len(steps) > 0 && column == l.numeric[0] && l.columns[column].before == "" &&
			(l.title(column) == "" || stampTitle.MatchString(l.title(column)))
	}
	return len(steps) >= EnoughRows-1 && (16*min(rises, falls) <= max(rises, falls) || RegularStep(steps) > 0)
}

// wanders reports whether a column goes up and down, as a signal does.
func (l *Layout) wanders(column int) bool {
	rises, falls := risesAndFalls(l.steps(column))
	return rises > 0 && falls > 0 && !l.drifts(column)
}

// sortColumns returns the plain time columns, and those that have a channel's number. Time is what is
// titled so, what ticks ahead of the first channel, and any copy of these further on.
func (l *Layout) sortColumns() (times, channels []int) {
	for i, column := range l.numeric {
		leads := len(channels) == 0 && i < len(l.numeric)-1
		copies := len(times) > 0 && len(channels) > 0 && slices.Equal(l.steps(column), l.steps(times[len(times)-1]))
		if l.isTitledTime(column) && l.titlesNumberChannels() || leads && l.ticks(column) || copies {
			times = append(times, column)
		} else {
			channels = append(channels, column)
		}
	}
	if l.Live {
		return times, l.numeric
	}
	// Beside a signal of bare numbers, a cell such as "id:7" or "21 °C" is a remark.
	bare := slices.DeleteFunc(slices.Clone(channels), func(c int) bool { return l.columns[c].dress != dress{} })
	if slices.ContainsFunc(bare, l.wanders) && l.dialect != blanks &&
		!strings.ContainsAny(l.columns[channels[0]].before, "([{") {
		return times, bare
	}
	return times, channels
}

// Titles returns the title of each channel, or "" where it has none. It is nil if they do not number the channels.
func (l *Layout) Titles() (titles []string) {
	if !l.titlesNumberChannels() {
		return nil
	}
	_, channels := l.sortColumns()
	for _, column := range channels {
		titles = append(titles, l.title(column))
	}
	return titles
}

// Clocks returns the places, among the numbers of a row, of those that count or tell the time.
func (l *Layout) Clocks() (places []int) {
	for i, column := range l.numeric {
		if len(l.numeric) > 1 && len(l.Rows) >= EnoughRows && l.drifts(column) {
			places = append(places, i)
		}
	}
	return places
}

// Numbers returns the numbers of the head as they are written, less the first few of each row.
func (l *Layout) Numbers(skip int) (cells [][]byte) {
	for _, row := range l.Rows {
		for _, column := range l.numeric[skip:] {
			if cell := cellAt(row, column); len(cell) > 0 {
				cells = append(cells, cell)
			}
		}
	}
	return cells
}

// HasDecimalCommas reports whether there are commas within the numbers.
func (l *Layout) HasDecimalCommas() bool {
	return slices.ContainsFunc(l.Numbers(0), func(cell []byte) bool { return bytes.Contains(cell, []byte(",")) })
}
