package rows

import (
	"errors"
	"fmt"
	"math"
	"strconv"

	"rbglab/internal/base/textio"
)

// ErrNoRow is the answer to a blank line or a comment.
var ErrNoRow = errors.New("no row")

// Parser reads a signal from the lines below the header, in their order.
type Parser struct {
	*Layout
	column int
	clock  *clock
	cells  [][]byte
	place  int // the finest decimal place so far
}

// NewParser starts a pass over the rows.
func (s *Signal) NewParser() *Parser {
	p := &Parser{Layout: s.layout, column: s.column, place: math.MaxInt16}
	if s.clock != nil {
		p.clock = new(*s.clock)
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
	case ok && len(p.cells) > len(p.columns):
		return 0, false, fmt.Errorf("(%s) has more columns than the rows around it", textio.Quote(line))
	case ok:
		p.place = min(p.place, place)
	default:
		v, ok = column.absent(cell)
		// A line of other text has no cell there either.
		isText := len(cell) == 0 && p.column != p.numeric[0] && math.IsNaN(p.valueAt(p.cells, p.numeric[0]))
		if !ok || isText || len(p.cells) > len(p.columns) {
			return 0, false, fmt.Errorf("(%s) has no number in column %d", textio.Quote(line), p.column+1)
		}
	}
	if c := p.clock; c != nil {
		now, place, ok := p.columns[c.column].undress(cellAt(p.cells, c.column))
		jump = ok && c.jumps(now, place)
	}
	return v, jump, nil
}

// Values returns the samples of the head, and the value of their last printed digit.
func (s *Signal) Values() (values []float64, digit float64) {
	finest := math.MaxInt16
	for _, cells := range s.layout.Rows {
		if v, place, ok := s.layout.columns[s.column].undress(cellAt(cells, s.column)); ok {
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

// clock follows a time column, to find where records end.
type clock struct {
	column int
	step   float64 // 0 if the times are irregular, as a logger's are
	last   float64
}

// jumps reports whether time goes back at a row, or skips ahead by more than rounding explains.
func (c *clock) jumps(now float64, place int) bool {
	step := now - c.last
	c.last = now
	if step < 0 || c.step == 0 || step <= 1.5*c.step || math.IsInf(step, 0) {
		return step < 0
	}
	// Scopes print few digits of a time that they keep as a float32. A zero may be printed as "0".
	rounding := math.Abs(now) / (1 << 22)
	if now != 0 && c.step < 1 {
		rounding = max(rounding, 1.5*math.Pow10(place))
	}
	return c.step >= 1 || step > rounding
}

// Rate returns samples a second, less the digits that come from storing their interval as a float32.
// It is 0 for an impossible interval.
func Rate(interval float64) float64 {
	if rate := 1 / interval; rate > 0 && !math.IsInf(rate, 0) {
		return Number(strconv.FormatFloat(rate, 'e', 6, 64))
	}
	return 0
}

// Jumps returns a function that follows times, which are about a step apart, and reports each that begins a record.
func Jumps(step float64) func(now float64) bool {
	c := &clock{step: step, last: math.Inf(-1)}
	return func(now float64) bool { return c.jumps(now, math.MinInt16) }
}
