package rows

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"

	"rbglab/internal/base/textio"
	"rbglab/internal/format/table"
)

// ErrNoRow is the answer to a blank line or a comment.
var ErrNoRow = errors.New("no row")

// ErrOtherTable is the answer to a line of titles, or to a row with a number where the others have a name.
var ErrOtherTable = errors.New("is not like the rows above it")

func isNumber(cell []byte) bool {
	_, _, ok := number(cell)
	return ok
}

// Parser reads a signal from the lines below the header, in their order.
type Parser struct {
	*Layout
	column int
	clock  *table.Clock
	cells  [][]byte
	place  int // the finest decimal place so far
	// OtherLabel quotes the first cell that differs from the word with which all rows of the head begin.
	OtherLabel string
}

// NewParser starts a pass over the rows.
func (s *Signal) NewParser() *Parser {
	p := &Parser{Layout: s.layout, column: s.layout.numeric[s.Column], place: math.MaxInt16}
	if s.Clock != nil {
		p.clock = new(*s.Clock)
	}
	return p
}

// Parse returns the sample of a line, and whether time jumps before it. A sample
// that was not taken is NaN, and one beyond the ADC's range is infinite.
func (p *Parser) Parse(line []byte) (v float64, jump bool, _ error) {
	p.cells = p.dialect.split(p.cells[:0], line)
	if isComment(p.cells) {
		return 0, false, ErrNoRow
	}
	column, cell := &p.columns[p.column], cellAt(p.cells, p.column)
	v, place, ok := column.undress(cell)
	switch {
	case p.Live && !p.isRow(line, p.cells):
		return 0, false, fmt.Errorf("%s is not like the rows before it", textio.Quote(line))
	case !ok && len(p.cells) == 1 && bytes.EqualFold(p.cells[0], []byte("nan")): // a gap in all columns
		return math.NaN(), false, nil
	case ok && p.isTooWide(p.cells):
		return 0, false, fmt.Errorf("(%s) has more columns than the rows around it", textio.Quote(line))
	case ok && p.column > 0 && p.columns[0].named && isNumber(p.cells[0]):
		return 0, false, fmt.Errorf("(%s) %w", textio.Quote(line), ErrOtherTable)
	case ok:
		p.place = min(p.place, place)
		if word := p.columns[0].word; word != "" && p.OtherLabel == "" && string(p.cells[0]) != word {
			p.OtherLabel = textio.Quote(p.cells[0])
		}
	default:
		v, ok = column.absent(cell)
		// A line of other text has no cell there either.
		isText := len(cell) == 0 && p.column != p.numeric[0] && math.IsNaN(p.valueAt(p.cells, p.numeric[0]))
		if len(p.cells) > 1 && !slices.ContainsFunc(p.cells, numberLike.Match) && (!ok || isText) {
			return 0, false, fmt.Errorf("(%s) %w", textio.Quote(line), ErrOtherTable)
		}
		if !ok || isText || p.isTooWide(p.cells) {
			return 0, false, fmt.Errorf("(%s) has no number in column %d", textio.Quote(line), p.column+1)
		}
	}
	if c := p.clock; c != nil {
		column := p.numeric[c.Column]
		now, place, ok := p.columns[column].undress(cellAt(p.cells, column))
		jump = ok && c.Jumps(now, place)
	}
	return v, jump, nil
}

// Values returns the samples of the head, and the value of their last printed digit.
func (s *Signal) Values() (values []float64, digit float64) {
	finest := math.MaxInt16
	column := s.layout.numeric[s.Column]
	for _, cells := range s.layout.Rows {
		if v, place, ok := s.layout.columns[column].undress(cellAt(cells, column)); ok {
			values = append(values, v)
			finest = min(finest, place)
		}
	}
	return values, math.Pow10(finest)
}

// Digit returns the value of the finest decimal place that a sample has had so far.
func (p *Parser) Digit() float64 { return math.Pow10(p.place) }

// EndsLine reports whether the last sample was the last cell of its line.
func (p *Parser) EndsLine() bool { return len(p.cells) == p.column+1 }
