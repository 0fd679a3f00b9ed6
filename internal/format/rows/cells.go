package rows

import (
	"bytes"
	"math"
	"regexp"
	"strconv"
	"strings"
	"unicode"

	"rbglab/internal/base/textio"
	"rbglab/internal/format/table"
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
	plotter    dialect = 0   // any run of white space and commas, as the Arduino plotter has it
)

// split appends the cells of a line, trimmed, less any empty ones at the end.
func (d dialect) split(cells [][]byte, line []byte) [][]byte {
	if d == blanks || d == plotter {
		return d.splitWords(cells, line)
	}
	start, quoted := 0, false
	for i, c := range line {
		if c == '"' {
			quoted = !quoted
		} else if c == byte(d) && !quoted {
			cells = append(cells, trimCell(line[start:i]))
			start = i + 1
		}
	}
	cells = append(cells, trimCell(line[start:]))
	for len(cells) > 0 && len(cells[len(cells)-1]) == 0 {
		cells = cells[:len(cells)-1]
	}
	return cells
}

// splitWords keeps a label and a unit with their number: "A0: 512" and "0.5 mV" are one cell each.
func (d dialect) splitWords(cells [][]byte, line []byte) [][]byte {
	start, previous, quoted := 0, 0, false
	for i := 0; i <= len(line); i++ {
		if i < len(line) {
			c := line[i]
			quoted = quoted != (c == '"')
			if quoted || c != ' ' && c != '\t' && (c != ',' || d == blanks) {
				continue
			}
		}
		cell := trimCell(line[start:i])
		if last := len(cells) - 1; last >= 0 && len(cell) > 0 && belongTogether(cells[last], cell) {
			cells[last] = trimCell(line[previous:i])
		} else if len(cell) > 0 {
			cells = append(cells, cell)
			previous = start
		}
		start = i + 1
	}
	return cells
}

func belongTogether(before, after []byte) bool {
	end := before[len(before)-1]
	if end == ':' || end == '=' {
		return !isDigit(before[0])
	}
	if len(after) > 2 && (after[0] == '(' || after[0] == '[') && after[1] > '9' { // a title such as "Time (s)"
		return !isDigit(before[0])
	}
	return isDigit(end) && after[0] > '9' && table.Scale(string(after)) != 0 && numberIn.Match(before)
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

// number parses a bare number. place is the power of ten of its last printed digit.
func number(cell []byte) (v float64, place int, ok bool) {
	const minus = "\u2212" // as typeset
	sign := 1.0
	if rest, typeset := bytes.CutPrefix(cell, []byte(minus)); typeset {
		sign = -1
		cell = rest
	} else if len(cell) > 0 && (cell[0] == '-' || cell[0] == '+') {
		if cell[0] == '-' {
			sign = -1
		}
		cell = cell[1:]
	}
	var mantissa uint64
	digits, point, end := 0, -1, 0
	for ; end < len(cell) && cell[end]|0x20 != 'e'; end++ {
		switch c := cell[end]; {
		case isDigit(c):
			mantissa = 10*mantissa + uint64(c-'0')
			digits++
		case (c == '.' || c == ',') && point < 0:
			point = digits
		default:
			return 0, 0, false
		}
	}
	if digits == 0 || digits > 48 {
		return 0, 0, false
	}
	if end < len(cell) {
		var err error
		if place, err = strconv.Atoi(string(cell[end+1:])); err != nil || max(place, -place) > 400 {
			return 0, 0, false
		}
	}
	if point >= 0 {
		place -= digits - point
	}
	// Where both factors are exact, so is the rounding of their product.
	switch {
	case digits <= 15 && place >= 0 && place <= 22:
		return sign * float64(mantissa) * math.Pow10(place), place, true
	case digits <= 15 && place < 0 && place >= -22:
		return sign * float64(mantissa) / math.Pow10(-place), place, true
	}
	v, err := strconv.ParseFloat(strings.Replace(string(cell), ",", ".", 1), 64)
	return sign * v, place, err == nil
}

// Number returns the value of a bare number, or 0 if the text is none.
func Number(text string) float64 {
	v, _, _ := number([]byte(text))
	return v
}

// dress is what a column writes around its numbers: a label or a bracket before, a unit or a bracket after.
type dress struct{ before, after string }

// Digits before the number belong to a name such as A0, or the cell is a date or a time of day.
var numberIn = regexp.MustCompile(
	`^((?:\D|\pL\d+)*?[:=>(\[{'" ])??([-+\x{2212}]?\d*[.,]?\d+(?:[eE][-+]?\d+)?)\s*([^\d.,]*)$`)

// dressOf reports whether a cell holds a number, and what surrounds it.
func dressOf(cell []byte) (dress, bool) {
	if _, _, ok := number(cell); ok {
		return dress{}, true
	}
	m := numberIn.FindSubmatch(cell)
	if m == nil {
		return dress{}, false
	}
	return dress{before: string(bytes.TrimSpace(m[1])), after: string(m[3])}, true
}

// undress returns the value in a cell. Another prefix to the unit is allowed, and the value is scaled for it.
func (d dress) undress(cell []byte) (v float64, place int, ok bool) {
	if d == (dress{}) {
		return number(cell)
	}
	rest, labelled := bytes.CutPrefix(cell, []byte(d.before))
	end := bytes.LastIndexAny(rest, "0123456789") + 1
	v, place, ok = number(bytes.TrimSpace(rest[:end]))
	if unit := bytes.TrimSpace(rest[end:]); string(unit) != d.after {
		factor := table.Scale(string(unit)) / table.Scale(d.after)
		if !(factor > 0) || math.IsInf(factor, 0) {
			return 0, 0, false
		}
		place += int(math.Round(math.Log10(factor)))
		v *= factor
		if place >= 0 {
			v = math.Round(v)
		}
	}
	return v, place, ok && labelled
}

// PicoScope writes ∞, which a legacy code page may turn into a question mark.
var overRange = regexp.MustCompile(`(?i)^[-+\x{2212}]?(∞|\?|inf|infinity|ovf|over|overrange|overload)$`)

// absent returns NaN for a cell that stands for a sample not taken, and +Inf for one beyond the ADC's range.
func (d dress) absent(cell []byte) (float64, bool) {
	cell = bytes.TrimSpace(bytes.TrimSuffix(bytes.TrimPrefix(cell, []byte(d.before)), []byte(d.after)))
	if len(cell) == 0 || bytes.EqualFold(cell, []byte("nan")) {
		return math.NaN(), true
	}
	return math.Inf(1), overRange.Match(cell)
}

// isComment reports whether a line is blank, or a comment as Python or MATLAB writes it.
func isComment(cells [][]byte) bool {
	return len(cells) == 0 || textio.IsComment(cells[0]) || bytes.HasPrefix(cells[0], []byte("%"))
}
