// Package table chooses the column of a table that holds the data, whatever kind of file the table is in.
//
// A reader describes its columns by their titles and first values. [Table.Samples] then picks a
// signal and its clock, and [Table.Bits] a generator's output. Neither takes a clock, a counter or a label for data.
package table

import (
	"bytes"
	"math"
	"regexp"
	"slices"
	"strconv"
)

const (
	// MaxChannels tells the channels of a table from its records or samples.
	MaxChannels = 8
	// MaxColumns is the most that a line of bits is cut into. The last one has the rest of the line.
	MaxColumns = 64
	// EnoughRows is how many rows tell a clock from a signal, and data from a banner.
	EnoughRows = 10
)

// Numbering says which columns have a channel's number. Users' commands rely on each kind of file keeping its own.
type Numbering int

// The numberings.
const (
	AsText      Numbering = iota // all but the plain clocks ahead of the data, and their copies
	ByPosition                   // all: a port, raw words, a plain .npy array
	AsVariables                  // all but the plain clocks, wherever they stand
)

// Table is the columns of a file.
type Table struct {
	Columns   []Column
	Numbering Numbering
	Scope     bool // an instrument's own file: any column but time is a channel, whatever it does
	Live      bool // a port, whose clock may start again
	Untitled  bool // titles have no say in the numbers of the channels
}

// Column is what the head of a file shows of a column.
type Column struct {
	Titles []string  // a name, and perhaps a unit
	Values []float64 // NaN where a row has none
	Place  int       // among all that the file has, from 1

	Before, After string // what each cell writes around its number, such as "A0:" and "mV"
	Remark        bool   // with those, it is no channel beside a signal of bare numbers

	Name     string // in a file of named arrays, such as scope.m(:,2)
	Variable string // in such a file, the array that it belongs to
	Length   int64  // in such a file, its rows

	Content Content // for a choice of bits
	Example string  // its first cells, for a message
}

// Title returns the column's name, or "".
func (c Column) Title() string { return append(slices.Clip(c.Titles), "")[0] }

var (
	timeTitle = regexp.MustCompile(
		`(?i)^(# ?)?(time|timestamp|t|x-axis|seconds?|sequence|index)[ _/]*([(\[]?([mnpuµμ]?s|sec|seconds)[)\]]?)?$`)
	stampTitle = regexp.MustCompile(`(?i)time|stamp|clock|date|epoch|zeit|temps|millis|micros`)
)

func (c Column) isTitledTime() bool { return slices.ContainsFunc(c.Titles, timeTitle.MatchString) }

// NumbersPlaces reports whether a row is the titles 0, 1, 2 that pandas gives to columns, or b0, b1, b2.
// Fewer than three may as well be data.
func NumbersPlaces(cells [][]byte) bool {
	if len(cells) < 3 {
		return false
	}
	name, _, ok := bytes.Cut(cells[0], []byte("0"))
	for i, cell := range cells[:min(len(cells), MaxChannels)] {
		ok = ok && string(cell) == string(name)+strconv.Itoa(i)
	}
	return ok && (len(name) == 0 || len(cells) > 3 && string(name) == "b")
}

// TakeTurns reports whether cells go round a few values, as the names or numbers of channels in a long table do.
func TakeTurns[T comparable](cells []T) bool {
	for period := 1; period <= MaxChannels && len(cells) >= 4*MaxChannels; period++ {
		if slices.Equal(cells[period:], cells[:len(cells)-period]) {
			return period > 1
		}
	}
	return false
}

// steps returns the differences down the column.
func (c Column) steps() (steps []float64) {
	for i := 1; i < len(c.Values); i++ {
		if step := c.Values[i] - c.Values[i-1]; !math.IsNaN(step) {
			steps = append(steps, step)
		}
	}
	return steps
}

// Moves counts the rows that are above the row before them, and those that are below it.
func (c Column) Moves() (rises, falls int) {
	for i := 1; i < len(c.Values); i++ {
		if c.Values[i] > c.Values[i-1] {
			rises++
		} else if c.Values[i] < c.Values[i-1] {
			falls++
		}
	}
	return rises, falls
}

// Step returns the rise that nine in ten of the rows are near, or 0.
func (c Column) Step() float64 {
	steps := c.steps()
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

// Ticks reports whether the column is plainly a clock: most of its rows are later than the last.
func (c Column) Ticks() bool {
	rises, falls := c.Moves()
	return falls == 0 && 2*rises > len(c.steps()) || c.Step() > 0
}

// Drifts reports whether the column goes one way only, as a clock does whose stamps repeat or start again.
func (c Column) Drifts() bool {
	rises, falls := c.Moves()
	oneWay := 16*min(rises, falls) <= max(rises, falls) || c.Step() > 0
	return rises+falls > 0 && len(c.steps()) >= EnoughRows-1 && oneWay
}

// wanders reports whether the column goes up and down, as a signal does.
func (c Column) wanders() bool {
	rises, falls := c.Moves()
	return rises > 0 && falls > 0 && !c.Drifts()
}

func (c Column) isEmpty() bool {
	return len(c.Values) > 0 && !slices.ContainsFunc(c.Values, func(v float64) bool { return !math.IsNaN(v) })
}

func (c Column) standsStill() bool {
	rises, falls := c.Moves()
	return rises+falls == 0 && len(c.steps()) > 0
}

// isClock reports whether a column counts or tells the time.
func (t Table) isClock(i int) bool {
	c := t.Columns[i]
	switch {
	case t.isNamedTime(c):
		return true
	case t.Scope:
		return false
	case c.standsStill():
		// A coarse stamp may stand still for the whole head, but a dead channel has a name of its own.
		return i == 0 && c.Before == "" && (c.Title() == "" || stampTitle.MatchString(c.Title()))
	}
	return c.Drifts()
}

func (t Table) isNamedTime(c Column) bool {
	if t.Numbering == AsVariables { // T may be a temperature
		return (c.isTitledTime() || stampTitle.MatchString(c.Title())) && !c.wanders()
	}
	return c.isTitledTime()
}
