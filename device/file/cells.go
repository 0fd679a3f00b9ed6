package file

import (
	"bytes"
	"math"
	"strconv"
	"unicode"

	"rbglab/internal/textio"
)

// dialect is the way in which a text writes its rows. Wherever a comma does not
// separate cells, it is a decimal comma.
type dialect byte

const (
	commas     dialect = ','
	semicolons dialect = ';'
	tabs       dialect = '\t'
	bars       dialect = '|'
	blanks     dialect = ' ' // any run of white space; also a single column
)

// split appends the cells of a line, trimmed, less any empty ones at the end.
func (d dialect) split(cells [][]byte, line []byte) [][]byte {
	start, quoted := 0, false
	for i := 0; i <= len(line); i++ {
		if i < len(line) {
			c := line[i]
			quoted = quoted != (c == '"')
			if quoted || c != byte(d) && (d != blanks || c != '\t') {
				continue
			}
		}
		if cell := trimCell(line[start:i]); len(cell) > 0 || d != blanks {
			cells = append(cells, cell)
		}
		start = i + 1
	}
	for len(cells) > 0 && len(cells[len(cells)-1]) == 0 {
		cells = cells[:len(cells)-1]
	}
	return cells
}

func trimCell(cell []byte) []byte {
	if len(cell) == 0 || (isDigit(cell[0]) || cell[0] == '-') && isDigit(cell[len(cell)-1]) {
		return cell
	}
	return bytes.TrimFunc(cell, func(r rune) bool {
		return r <= ' ' || r == '"' || r == '\'' || r == '\ufeff' || r == '\u200b' || unicode.IsSpace(r)
	})
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

// number parses a cell. place is the power of ten of its last printed digit.
func number(cell []byte) (v float64, place int, ok bool) {
	const minus = "\u2212" // as typeset
	var buf [48]byte
	if len(cell) == 0 || len(cell) > len(buf) {
		return 0, 0, false
	}
	text := buf[:0]
	if bytes.HasPrefix(cell, []byte(minus)) {
		text, cell = append(text, '-'), cell[len(minus):]
	}
	point, exponent := -1, -1
	for _, c := range cell {
		switch {
		case isDigit(c), c == '-', c == '+':
		case c == '.', c == ',':
			c, point = '.', len(text)
		case c == 'e', c == 'E':
			exponent = len(text)
		default:
			return 0, 0, false
		}
		text = append(text, c)
	}
	v, err := strconv.ParseFloat(string(text), 64)
	if err != nil {
		return 0, 0, false
	}
	digits := len(text)
	if exponent >= 0 {
		digits = exponent
		place, _ = strconv.Atoi(string(text[exponent+1:]))
	}
	if point >= 0 {
		place -= digits - point - 1
	}
	return v, place, true
}

// valueAt returns the number in a column of a row, or NaN if there is none.
func valueAt(cells [][]byte, column int) float64 {
	if column < len(cells) {
		if v, _, ok := number(cells[column]); ok {
			return v
		}
	}
	return math.NaN()
}

// isMissing reports whether a cell stands for a sample that was not taken.
func isMissing(cell []byte) bool { return len(cell) == 0 || bytes.EqualFold(cell, []byte("nan")) }

// isComment reports whether a line is blank, or a comment as Python or MATLAB writes it.
func isComment(cells [][]byte) bool {
	return len(cells) == 0 || textio.IsComment(cells[0]) || bytes.HasPrefix(cells[0], []byte("%"))
}
