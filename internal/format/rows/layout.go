// Package rows reads numbers from lines of text: a scope's CSV, a log, or what a board prints on a port.
//
// One rule covers them all. The last lines of the head show which columns hold
// numbers and how these are dressed, and the header or banner is whatever comes
// before the rows of that shape. [Find] learns that [Layout], [Layout.Pick]
// has package table choose the signal, and a [Parser] reads it line by line.
package rows

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"rbglab/internal/base/textio"
	"rbglab/internal/format/table"
)

// sampleRows is how many rows from the end of a text's head show its layout.
const sampleRows = 200

// ErrNoRows means that a text has no rows of numbers.
var ErrNoRows = errors.New("the text has no column of numbers")

// Options say where a head comes from.
type Options struct {
	Whole bool // the text ends with the head
	Live  bool // a port: commas are never decimal, and a time column has a channel's number
	Scope bool // a scope's file: any column but time is a channel, whatever it does
}

// Layout is the shape of a table.
type Layout struct {
	Options
	List   bool            // the samples follow each other along a line, and each counts as a line
	Split  bufio.SplitFunc // cuts the text into lines
	Header [][][]byte      // the lines above the first row, cut into cells
	Start  int             // their length in bytes
	Rows   [][][]byte      // the rows of the head
	Run    int             // how many of them end the head, with no other text between

	dialect dialect
	columns []column
	numeric []int // the columns that hold numbers
	// commented says that the titles end in one for comments, which LabVIEW writes into a few rows only.
	commented bool
}

type column struct {
	dress
	word  string // the text of a column that always has the same
	empty bool
	named bool // none of its cells begins with a digit
	dated bool // its cells are no numbers but begin with a digit, as dates and times of day do
}

// Find looks at the head of a text.
func Find(head []byte, o Options) (*Layout, error) {
	l := &Layout{Options: o, List: IsList(head), Split: textio.ScanLines}
	if l.List {
		l.Split = scanList
	}
	var lines [][]byte
	ends := []int{0}
	for {
		at := ends[len(lines)]
		advance, line, _ := l.Split(head[at:], o.Whole)
		if line == nil {
			break
		}
		lines = append(lines, line)
		ends = append(ends, at+advance)
	}
	var sample [][]byte
	for _, line := range slices.Backward(lines) {
		if len(sample) < sampleRows && hasNumber(line) {
			sample = append(sample, line)
		}
	}
	sample = sample[:(len(sample)+1)/2] // in a short text, keep clear of the header
	l.dialect = findDialect(sample, o.Live)
	if err := l.findColumns(sample); err != nil {
		return nil, err
	}
	l.findRows(lines)
	if len(l.Rows) == 0 {
		return nil, ErrNoRows
	}
	l.Start = ends[len(l.Header)]
	return l, nil
}

func (l *Layout) findColumns(sample [][]byte) error {
	var byColumn [][][]byte
	for _, line := range sample {
		for i, cell := range l.dialect.split(nil, line) {
			if i == len(byColumn) {
				byColumn = append(byColumn, nil)
			}
			if _, isAbsent := (dress{}).absent(cell); !isAbsent {
				byColumn[i] = append(byColumn[i], cell)
			}
		}
	}
	l.columns = make([]column, len(byColumn))
	width := 0
	for i, cells := range byColumn {
		if 2*len(cells) < len(sample) {
			l.columns[i].empty = len(cells) == 0
			continue
		}
		width = i + 1
		c := &l.columns[i]
		c.dress = usualDress(cells)
		fitting := countOf(cells, c.holdsNumber)
		labelled := countOf(cells, func(cell []byte) bool {
			d, ok := dressOf(cell)
			return ok && d.before != "" && d.before != c.before
		})
		switch {
		case len(byColumn) == 1 && len(cells) >= table.EnoughRows && 4*labelled >= len(cells):
			return fmt.Errorf("lines such as %s have different labels: print one signal, or all of them on each line",
				textio.Quote(cells[0]))
		case 2*fitting > len(cells):
			l.numeric = append(l.numeric, i)
		case countOf(cells, startsAsNumber) == len(sample):
			c.dated = true
		case len(cells) >= max(len(sample), 2) && len(slices.CompactFunc(cells, bytes.Equal)) == 1:
			c.word = string(cells[0])
		default:
			c.named = len(cells) >= table.EnoughRows && !slices.ContainsFunc(cells, startsAsNumber)
		}
	}
	l.columns = l.columns[:width]
	if len(l.numeric) == 0 {
		return ErrNoRows
	}
	return nil
}

// IsBare reports whether the text is nothing but numbers, one a line.
func (l *Layout) IsBare() bool {
	return len(l.columns) == 1 && l.columns[0] == column{} && l.LastTitle() == 0
}

func startsAsNumber(cell []byte) bool { return len(cell) > 0 && isDigit(cell[0]) }

func usualDress(cells [][]byte) (usual dress) {
	seen := map[dress]int{}
	for _, cell := range cells {
		if d, ok := dressOf(cell); ok {
			seen[d]++
			if seen[d] > seen[usual] {
				usual = d
			}
		}
	}
	return usual
}

func (c column) holdsNumber(cell []byte) bool {
	_, _, ok := c.undress(cell)
	return ok
}

func cellAt(cells [][]byte, column int) []byte {
	if column < len(cells) {
		return cells[column]
	}
	return nil
}

// valueAt returns the number in a column of a row, or NaN if there is none.
func (l *Layout) valueAt(cells [][]byte, column int) float64 {
	if v, _, ok := l.columns[column].undress(cellAt(cells, column)); ok {
		return v
	}
	return math.NaN()
}

// isRow reports whether a line has the shape of the table. Only a file's rows may lack samples.
func (l *Layout) isRow(line []byte, cells [][]byte) bool {
	// A number alone above a wider table is a title, unless separators mark the cells as empty.
	second := l.numeric[min(1, len(l.numeric)-1)]
	isNarrow := len(cells) <= second && (l.dialect == blanks || bytes.Count(line, []byte{byte(l.dialect)}) < second)
	if l.isTooWide(cells) || isNarrow {
		return false
	}
	for i, c := range l.columns {
		cell := cellAt(cells, i)
		if c.word != "" && string(cell) != c.word || c.dated && len(cell) > 0 && !isDigit(cell[0]) {
			return false
		}
		if slices.Contains(l.numeric, i) && !c.holdsNumber(cell) {
			if _, ok := c.absent(cell); !ok || l.Live || i == l.numeric[0] && len(l.numeric) > 1 {
				return false
			}
		}
	}
	return true
}

func (l *Layout) isTooWide(cells [][]byte) bool {
	return len(cells) > len(l.columns) && (!l.commented || numberLike.Match(cells[len(l.columns)]))
}

// findRows parts the header from the rows. A few lines that only look like rows, amid other text, are a banner's.
func (l *Layout) findRows(lines [][]byte) {
	var all [][][]byte
	first, texts := 0, 0
	// LabVIEW leaves the first column of its rows empty, and has the names of its settings there.
	isData := func(cells [][]byte) bool { return l.numeric[0] != 1 || !l.columns[0].empty || len(cells[0]) == 0 }
	for i, line := range lines {
		cells := l.dialect.split(nil, line)
		all = append(all, cells)
		switch {
		case isComment(cells):
		case l.isRow(line, cells) && (len(l.Rows) > 0 || l.Live || !table.NumbersPlaces(cells)):
			if len(l.Rows) == 0 {
				first = i
			}
			l.Rows = append(l.Rows, cells)
			l.Run++
		default:
			texts++
			l.commented = l.commented || strings.EqualFold(string(cellAt(cells, len(l.columns))), "comment")
			l.Run = 0
			if l.Live && len(l.Rows) < table.EnoughRows || !slices.ContainsFunc(l.Rows, isData) ||
				len(l.columns) == 1 && len(l.Rows) <= 2 && texts >= 3 {
				l.Rows = nil
			}
		}
	}
	l.Header = all[:first]
}

var (
	numberLike = regexp.MustCompile(`(?i)^\W*(\p{Nd}|n/a$)|\p{Nd}[.,]\p{Nd}|^#.*!$|^\S?\p{Nd}{2,}$`)
	// One character of a number has become a letter or a symbol.
	spoiltNumber = regexp.MustCompile(`^[-+]?[\d.]+[^\d\s:/._,x-]\d[\d.]*([eE][-+]?\d+)?$`)
)

// LastTitle returns the number of the last line above the rows that is no blank or comment, or 0.
func (l *Layout) LastTitle() int {
	n := len(l.Header)
	for n > 0 && isComment(l.Header[n-1]) {
		n--
	}
	return n
}

// CheckTitle looks whether the last line of the header is a damaged row. It is an error
// if that is plain, and doubtful if there is anything like a number over a column of numbers.
func (l *Layout) CheckTitle() (doubtful bool, _ error) {
	n := l.LastTitle()
	if n == 0 || table.NumbersPlaces(l.Header[n-1]) {
		return false, nil
	}
	cells := l.Header[n-1]
	// Below the title of a time column come its unit or the rows, but no more settings.
	underTitles := n > 1 && len(cells) == len(l.columns) && len(l.Header[n-2]) == len(cells) && len(l.numeric) > 1 &&
		table.NamesTime(string(l.Header[n-2][0])) && !numberLike.Match(l.Header[n-2][1]) && !unitTitle.Match(cells[0])
	for _, column := range l.numeric {
		cell := cellAt(cells, column)
		holdsNumber := l.columns[column].holdsNumber(cell)
		if !holdsNumber && spoiltNumber.Match(cell) || holdsNumber && (underTitles || l.continuesBack(cells, column)) {
			return false, fmt.Errorf("line %d (%s) is a damaged row: correct or remove it", n, l.quote(cells))
		}
		doubtful = doubtful || numberLike.Match(cell)
	}
	isNumber := func(cells [][]byte) bool { return len(cells) == 1 && l.columns[0].holdsNumber(cells[0]) }
	return doubtful || len(l.columns) == 1 && slices.ContainsFunc(l.Header, isNumber), nil
}

// FirstRowIsOdd reports whether the first row may be a title of numbers: the 0 or 0,1 of pandas,
// or the count of the rows. It is then unlike all others in the head.
func (s *Signal) FirstRowIsOdd() bool {
	values, _ := s.Values()
	if len(values) < 10*table.EnoughRows || s.layout.Scope {
		return false
	}
	first, lowest, highest := values[0], slices.Min(values[1:]), slices.Max(values[1:])
	column := s.layout.numeric[s.Column]
	cell := cellAt(s.layout.Rows[0], column)
	isSame := func(cells [][]byte) bool { return bytes.Equal(cellAt(cells, column), cell) }
	isPlace := string(cell) == strconv.Itoa(column) && !slices.ContainsFunc(s.layout.Rows[1:], isSame)
	return s.layout.LastTitle() == 0 && (isPlace || first > 2*highest-lowest)
}

// continuesBack reports whether a line's number is one tick of a clock before that of the first row.
func (l *Layout) continuesBack(cells [][]byte, column int) bool {
	step := l.describe(column).Step()
	distance := l.valueAt(l.Rows[0], column) - l.valueAt(cells, column)
	return len(l.numeric) > 1 && len(cells) > 1 && column == l.numeric[0] && math.Abs(distance-step) < step/4
}

func (l *Layout) quote(cells [][]byte) string {
	return textio.Quote(bytes.Join(cells, []byte{max(byte(l.dialect), ' ')}))
}
