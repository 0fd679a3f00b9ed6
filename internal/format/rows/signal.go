package rows

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"rbglab/internal/base/advice"
	"rbglab/internal/base/textio"
)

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
	if channel == 0 && l.Live && l.isWholePart(s.column) {
		return nil, advice.Errorf("the values seem to have decimal commas, which separate values on a port").
			Try("have the device print integers or decimal points, or give %v if they are columns", advice.Channel)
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

// isWholePart reports whether a column has single digits, and the next begins with a zero at times, as in "1,0384".
func (l *Layout) isWholePart(column int) bool {
	hasLeadingZero := false
	for _, cells := range l.Rows {
		if math.Abs(l.valueAt(cells, column)) > 9 {
			return false
		}
		next := cellAt(cells, column+1)
		hasLeadingZero = hasLeadingZero || len(next) > 1 && next[0] == '0' && isDigit(next[1])
	}
	return hasLeadingZero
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
