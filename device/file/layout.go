package file

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"

	"rbglab/internal/textio"
)

// sampleRows is how many rows from the end of a text's head show its layout.
const sampleRows = 200

// layout is the shape of a table. One rule covers every vendor's CSV: the rows
// at the end of the head show which columns hold numbers, and the header is
// whatever comes before the first row of that shape.
type layout struct {
	dialect dialect
	numeric []int      // the columns that hold numbers
	width   int        // the most cells in a row
	header  [][][]byte // the lines above the first row, cut into cells
	rows    [][][]byte // the rest of the head, without blank lines and comments
}

// findLayout looks at the head of a text, which is whole if the text ends with it.
func findLayout(text []byte, whole bool, channel int) (layout, error) {
	lines := textio.Lines(text)
	if !whole && len(lines) > 0 {
		lines = lines[:len(lines)-1]
	}
	var sample [][]byte
	for _, line := range slices.Backward(lines) {
		if len(sample) < sampleRows && mostlyNumeric(line) {
			sample = append(sample, line)
		}
	}
	// In a short file, keep clear of the header.
	sample = sample[:(len(sample)+1)/2]
	slices.Reverse(sample)

	l := layout{dialect: findDialect(sample)}
	l.findColumns(sample)
	if len(l.numeric) == 0 {
		return l, errors.New("the text has no column of numbers: save one sample a line, or give --sample-format if it is binary")
	}
	for _, line := range lines {
		cells := l.dialect.split(nil, line)
		if len(l.rows) == 0 && !l.isRow(cells) {
			l.header = append(l.header, cells)
		} else if !isComment(cells) {
			l.rows = append(l.rows, cells)
		}
	}
	if len(l.rows) == 0 {
		return l, errors.New("the text has no row that is all numbers: save one sample a line")
	}
	if l.dialect == commas && channel == 0 && l.mayBeDecimalCommas() {
		return l, fmt.Errorf("%s may be two columns or one number with a decimal comma: give --channel for columns, or save with decimal points",
			textio.Quote(bytes.Join(l.rows[0], []byte(","))))
	}
	return l, nil
}

// mostlyNumeric reports whether a line may be a row, whatever its dialect.
func mostlyNumeric(line []byte) bool {
	fields := bytes.FieldsFunc(line, func(r rune) bool { return r <= ' ' || r == ',' || r == ';' || r == '|' })
	if isComment(fields) {
		return false
	}
	return slices.ContainsFunc(fields, func(field []byte) bool {
		_, _, ok := number(trimCell(field))
		return ok
	})
}

var (
	commaNumbers = regexp.MustCompile(`^\s*((-|\+|\x{2212})?\d+(,\d+)?([eE][-+]?\d+)?(\s+|$))+$`)
	// No two integers are written so: "-0,5", "3,08", "1,5e-3", "1,5 2,5".
	surelyDecimal = regexp.MustCompile(`(-|\x{2212})0,|,0\d|,\d+[eE]|\d\s+\S`)
)

func findDialect(sample [][]byte) dialect {
	most := func(holds func(line []byte) bool) bool {
		n := 0
		for _, line := range sample {
			if holds(line) {
				n++
			}
		}
		return 2*n > len(sample)
	}
	splits := func(d dialect) bool {
		return most(func(line []byte) bool {
			// A cell after the last keeps a trailing separator in view.
			return len(d.split(nil, append(slices.Clip(bytes.TrimSpace(line)), '0'))) > 1
		})
	}
	for _, d := range []dialect{semicolons, bars} {
		if splits(d) {
			return d
		}
	}
	if most(func(line []byte) bool {
		return bytes.Contains(line, []byte("\t")) && !bytes.Contains(line, []byte(",\t"))
	}) &&
		(splits(tabs) || !splits(commas)) {
		return tabs
	}
	if !splits(commas) {
		return blanks
	}
	// Spreadsheets drop the comma of a whole number; a row never drops a column.
	whole := func(line []byte) bool { return !bytes.Contains(line, []byte(",")) }
	if !slices.ContainsFunc(sample, func(line []byte) bool { return !commaNumbers.Match(line) }) &&
		(slices.ContainsFunc(sample, surelyDecimal.Match) || slices.ContainsFunc(sample, whole)) {
		return blanks
	}
	return commas
}

func (l *layout) findColumns(sample [][]byte) {
	var numbers, words []int
	for _, line := range sample {
		for column, cell := range l.dialect.split(nil, line) {
			if column == len(numbers) {
				numbers, words = append(numbers, 0), append(words, 0)
			}
			if _, _, ok := number(cell); ok {
				numbers[column]++
			} else if !isMissing(cell) {
				words[column]++
			}
		}
	}
	for column := range numbers {
		if 2*(numbers[column]+words[column]) >= len(sample) {
			l.width = column + 1
			if numbers[column] > words[column] {
				l.numeric = append(l.numeric, column)
			}
		}
	}
}

func (l *layout) isRow(cells [][]byte) bool {
	if len(cells) > l.width || len(cells) <= l.numeric[min(1, len(l.numeric)-1)] || math.IsNaN(valueAt(cells, l.numeric[0])) {
		return false
	}
	return !slices.ContainsFunc(l.numeric, func(column int) bool {
		return column < len(cells) && !isMissing(cells[column]) && math.IsNaN(valueAt(cells, column))
	})
}

var numberLike = regexp.MustCompile(`(?i)^\W*(\p{Nd}|nan$|inf|n/a$)|\p{Nd}[.,]\p{Nd}|^#.*!$`)

// doubtfulTitle returns the number of the last line of the header if it has
// something like a number over a column of numbers, and otherwise 0.
func (l *layout) doubtfulTitle() int {
	if len(l.header) == 0 {
		return 0
	}
	cells := l.header[len(l.header)-1]
	if !isComment(cells) && slices.ContainsFunc(l.numeric, func(column int) bool { return column < len(cells) && numberLike.Match(cells[column]) }) {
		return len(l.header)
	}
	return 0
}

// mayBeDecimalCommas reports whether nothing tells rows such as "3,28" from single numbers.
func (l *layout) mayBeDecimalCommas() bool {
	if l.width != 2 || len(l.numeric) != 2 || l.label(1) != "" || l.rises(0) {
		return false
	}
	return !slices.ContainsFunc(l.rows, func(cells [][]byte) bool {
		return len(cells) != 2 || !commaNumbers.Match(bytes.Join(cells, []byte(",")))
	})
}

// titles returns the texts over a column in the two lines above the rows: a name, then a unit.
func (l *layout) titles(column int) (titles []string) {
	for _, cells := range slices.Backward(l.header) {
		if len(cells) == 0 && len(titles) == 0 {
			continue
		}
		if len(titles) == 2 || len(cells) < l.width || len(titles) == 1 && !unitTitle.MatchString(titles[0]) {
			break
		}
		titles = slices.Insert(titles, 0, string(cells[column]))
	}
	return titles
}

var unitTitle = regexp.MustCompile(`(?i)^\(?(volts?|value|m?v|seconds?|[mun]?s|sequence)\)?$`)

func (l *layout) label(column int) string {
	if titles := l.titles(column); len(titles) > 0 {
		return titles[0]
	}
	return ""
}
