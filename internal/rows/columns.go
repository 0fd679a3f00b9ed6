package rows

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"rbglab/internal/advice"
	"rbglab/internal/textio"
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

// Signal is the column that holds the samples.
type Signal struct {
	Channel, Channels int
	Title             string
	Interval          float64 // in seconds, by the time column; 0 if that does not tell
	Notes             []advice.Text

	layout *Layout
	column int
	clock  *clock // nil without a time column
}

// Pick chooses a channel, counted from 1. Channel 0 is the first that is no clock.
func (l *Layout) Pick(channel int) (*Signal, error) {
	times, channels := l.sortColumns()
	isClock := func(column int) bool {
		return slices.Contains(times, column) || l.isTitledTime(column) || !l.Scope && l.drifts(column)
	}
	signals := slices.DeleteFunc(slices.Clone(channels), isClock)
	if err := l.checkChoice(channel, times, channels); err != nil {
		return nil, err
	}
	s := &Signal{layout: l, Channels: len(channels)}
	switch {
	case channel > len(channels):
		s.column = l.numeric[channel-1]
	case channel > 0 && (channels[channel-1] != l.numeric[0] || !isClock(l.numeric[0])):
		s.column = channels[channel-1]
	case len(signals) > 0:
		s.column = signals[0]
	case channel == 0 && len(times) > 0 && l.Live:
		s.column = channels[len(channels)-1]
	default:
		s.column = channels[0]
	}
	s.Channel = slices.Index(channels, s.column) + 1
	s.Title = l.title(s.column)
	if first := l.numeric[0]; first != s.column && isClock(first) && len(times) == 0 {
		s.followClock(first, false)
	} else if len(times) > 0 && !slices.Contains(times, s.column) {
		s.followClock(times[len(times)-1], !l.Live)
	} else if last := l.numeric[len(l.numeric)-1]; last != s.column && isClock(last) && namesTime(l.title(last)) {
		s.followClock(last, false)
	}
	if len(signals) > 1 || len(signals) == 1 && signals[0] != s.column || len(signals) == 0 && len(channels) > 1 {
		s.Notes = append(s.Notes, ChannelNote(s.Channel, s.Channels, s.Title))
	}
	if rises, falls := risesAndFalls(l.steps(s.column)); rises >= EnoughRows && falls == 0 && !l.Scope {
		s.Notes = append(s.Notes, advice.Textf("the first %d samples only rise, as a clock does", len(l.Rows)))
	}
	return s, nil
}

func (l *Layout) checkChoice(channel int, times, channels []int) error {
	// A port counts the time column, so its number for a channel is taken where it can mean nothing else.
	countsTime := !l.Scope && channel > 0 && channel <= len(l.numeric) && slices.Contains(channels, l.numeric[channel-1])
	switch {
	case len(channels) == 0, len(l.numeric) == 1 && !l.Live && l.isLoneClock(l.numeric[0]):
		return errors.New("the text has a column of times but none of samples: save it again with a channel")
	case channel > len(channels) && !countsTime:
		return NoChannel(channel, len(channels))
	case channel > 0 || l.Live:
		return nil
	case len(times) == 0 && len(channels) > MaxChannels:
		return advice.Errorf("rows of %d numbers may be channels or runs of samples", len(channels)).
			Try("give %v for a column, or save one sample a line", advice.Channel)
	case l.mayBeDecimalCommas():
		return advice.Errorf("%s may be two columns or one number with a decimal comma", l.quote(l.Rows[0])).
			Try("give %v for columns, or save with decimal points", advice.Channel)
	case l.hidesSignal():
		return fmt.Errorf("%s is separated by both blanks and commas, unless it has a decimal comma: "+
			"save it with decimal points and one kind of separator", l.quote(l.Rows[0]))
	}
	return nil
}

// hidesSignal reports whether the cell before the first number ends in another that goes up and down,
// as in "12:00:01 3,28".
func (l *Layout) hidesSignal() bool {
	if l.dialect != commas || l.numeric[0] == 0 {
		return false
	}
	rises, falls := risesAndFalls(l.stepsOf(func(cells [][]byte) float64 {
		cell := cellAt(cells, l.numeric[0]-1)
		if before := bytes.LastIndexAny(cell, " ="); before >= 0 {
			return Number(string(cell[before+1:]))
		}
		return 0
	}))
	return 16*min(rises, falls) > max(rises, falls)
}

// isLoneClock tells time without samples from a ramp: it is titled so, or the next column has a title but no values.
func (l *Layout) isLoneClock(column int) bool {
	title := l.title(column)
	return l.ticks(column) && l.LastTitle() > 0 &&
		(namesTime(title) || l.dialect != blanks && len(l.Header[l.LastTitle()-1]) == len(l.columns)+1)
}

// mayBeDecimalCommas reports whether nothing tells rows such as "3,28" from single numbers.
func (l *Layout) mayBeDecimalCommas() bool {
	if l.dialect != commas || len(l.columns) != 2 || len(l.numeric) != 2 || l.title(1) != "" || l.ticks(0) {
		return false
	}
	if l.columns[0].dress != (dress{}) {
		return false
	}
	// The whole part of a slow signal may drift too, but not through many values.
	rises, _ := risesAndFalls(l.steps(0))
	if l.drifts(0) && (rises >= EnoughRows || l.valueAt(l.Rows[0], 0) >= 1000) {
		return false
	}
	return !slices.ContainsFunc(l.Rows, func(cells [][]byte) bool {
		return len(cells) != 2 || !commaNumbers.Match(bytes.Join(cells, []byte(",")))
	})
}

// followClock takes the rate and the gaps from a column. A clock that is not sure
// marks gaps only if it keeps its step throughout the head.
func (s *Signal) followClock(column int, sure bool) {
	l := s.layout
	steps := l.steps(column)
	s.clock = &clock{column: column, step: RegularStep(steps), last: math.Inf(-1)}
	s.Interval = s.clock.step * l.seconds(column, s.clock.step)
	if !sure && slices.ContainsFunc(steps, func(step float64) bool { return step > 1.5*s.clock.step }) {
		s.clock.step = 0
	}
	// A column that counts down would end a record at every row.
	if rises, falls := risesAndFalls(steps); !sure && (falls > rises || falls > 0 && l.Live) {
		s.clock = nil
	}
	if !l.Scope {
		s.Notes = append(s.Notes,
			advice.Textf("column %d is taken for time, and column %d for the samples", column+1, s.column+1))
	}
}

// seconds returns the unit of a time column, or 0 if it may merely count rows.
func (l *Layout) seconds(column int, step float64) float64 {
	for _, text := range slices.Concat([]string{l.columns[column].after, l.columns[column].before}, l.titles(column)) {
		switch m := timeUnit.FindStringSubmatch(strings.ToLower(text)); {
		case m == nil:
		case strings.HasPrefix(m[1], "mi") && step < 1: // a board counts whole ones, so "1,000" has no decimals
			return 0
		default:
			return Scale(strings.NewReplacer("millis", "ms", "micros", "us", "seconds", "s", "second", "s").Replace(m[1]))
		}
	}
	if step < 1 {
		return 1
	}
	return 0
}

// ChannelNote says which of several channels is read.
func ChannelNote(channel, channels int, title string) advice.Text {
	if title != "" {
		title = " (" + textio.Quote([]byte(title)) + ")"
	}
	return advice.Textf("reading channel %d of %d%s: %v picks another", channel, channels, title, advice.Channel)
}

// NoChannel is the error for a channel beyond the last.
func NoChannel(channel, channels int) error {
	return advice.Errorf("there is no channel %d", channel).Try("give %v from 1 to %d", advice.Channel, channels)
}
