package rows

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strings"

	"rbglab/internal/advice"
	"rbglab/internal/base/textio"
	"rbglab/internal/format/table"
)

// Signal is the column that holds the samples.
type Signal struct {
	table.Signal
	layout *Layout
}

// Pick chooses a channel, counted from 1. Without one, it refuses a text that could be cut into columns in two ways.
func (l *Layout) Pick(channel int) (*Signal, error) {
	t := l.table()
	if len(t.Columns) == 1 && !l.Live && l.isLoneClock(t.Columns[0]) {
		return nil, table.ErrNoSignal
	}
	s, err := t.Samples(channel)
	if err == nil && channel == 0 {
		err = l.checkColumns(t, s)
	}
	if err != nil {
		return nil, err
	}
	return &Signal{Signal: s, layout: l}, nil
}

func (l *Layout) checkColumns(t table.Table, s table.Signal) error {
	if err := l.checkLabels(l.numeric[s.Column]); err != nil {
		return err
	}
	// Before a run of samples, a dump has its offset.
	hasOffsets := s.Clock != nil && s.Channels >= table.MaxChannels && s.Title == "" &&
		s.Clock.Step == float64(s.Channels)
	switch times, _ := t.Sort(); {
	case l.Live && l.isWholePart(l.numeric[s.Column]):
		return advice.Errorf("the values seem to have decimal commas, which separate values on a port").
			Try("have the device print integers or decimal points, or give %v if they are columns", advice.Channel)
	case l.Live:
	case s.Channels > table.MaxChannels && (len(times) == 0 || len(l.Rows) <= table.FewColumns), hasOffsets:
		return advice.Errorf("rows of %d numbers may be channels or runs of samples", len(t.Columns)).
			Try("give %v for a column, or save one sample a line", advice.Channel)
	case l.mayBeDecimalCommas(t.Columns):
		return advice.Errorf("%s may be two columns or one number with a decimal comma", l.quote(l.Rows[0])).
			Try("give %v for columns, or save with decimal points", advice.Channel)
	case l.hidesSignal():
		return fmt.Errorf("%s is separated by both blanks and commas, unless it has a decimal comma: "+
			"save it with decimal points and one kind of separator", l.quote(l.Rows[0]))
	}
	return nil
}

// checkLabels refuses names that take turns before the signal.
func (l *Layout) checkLabels(signal int) error {
	for column := range signal {
		var names []string
		for _, cells := range l.Rows {
			names = append(names, string(cellAt(cells, column)))
		}
		if !slices.Contains(l.numeric, column) && table.TakeTurns(names) {
			return table.InTurns(column+1, textio.Printable(strings.Join(names[:4], " ")))
		}
	}
	return nil
}

// hidesSignal reports whether the cell before the first number ends in another that goes up and down,
// as in "12:00:01 3,28".
func (l *Layout) hidesSignal() bool {
	if l.dialect != commas || l.numeric[0] == 0 {
		return false
	}
	var hidden table.Column
	for _, cells := range l.Rows {
		cell := cellAt(cells, l.numeric[0]-1)
		if before := bytes.LastIndexAny(cell, " ="); before >= 0 {
			hidden.Values = append(hidden.Values, Number(string(cell[before+1:])))
		}
	}
	rises, falls := hidden.Moves()
	return 16*min(rises, falls) > max(rises, falls)
}

// isLoneClock tells time without samples from a ramp: it is titled so, or the next column has
// a title but no values, or words for values, such as True and False.
func (l *Layout) isLoneClock(c table.Column) bool {
	if len(l.columns) == 2 && l.columns[1].named {
		return c.Ticks()
	}
	return c.Ticks() && l.LastTitle() > 0 &&
		(table.NamesTime(c.Title()) || l.dialect != blanks && len(l.Header[l.LastTitle()-1]) == len(l.columns)+1)
}

// mayBeDecimalCommas reports whether nothing tells rows such as "3,28" from single numbers.
func (l *Layout) mayBeDecimalCommas(columns []table.Column) bool {
	if l.dialect != commas || len(l.columns) != 2 || len(l.numeric) != 2 || columns[1].Title() != "" {
		return false
	}
	if l.columns[0].dress != (dress{}) || columns[0].Ticks() {
		return false
	}
	// The whole part of a slow signal may drift too, but not through many values.
	rises, _ := columns[0].Moves()
	if (rises == 0 || columns[0].Drifts()) && (rises >= table.EnoughRows || l.valueAt(l.Rows[0], 0) >= 1000) {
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
