package bitfile

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"

	"rbglab/internal/textio"
)

// maxTitleLines limits the lines of other text above the bits, not counting blank ones and comments.
const maxTitleLines = 32

type textKind int

const (
	otherText textKind = iota
	emptyText
	sampleText // numbers, but not bits
	digitText
	numberText
	hexText
)

// textForm is what the head of a text shows.
type textForm struct {
	kind   textKind
	name   string
	syntax syntax
	title  [][]byte // the lines above the bits, blank ones and comments among them
}

// census counts the characters of a text, other than separators.
type census struct{ all, bits, digits, letters, signs, prefixes int }

func count(lines ...[]byte) (n census) {
	for _, line := range lines {
		for i, c := range line {
			switch {
			case isSeparator(c), c == 0, c >= 0x80:
				continue
			case c == '0' || c == '1':
				n.bits++
				n.digits++
			case nibbles[c] < 10:
				n.digits++
			case nibbles[c] < 16:
				n.letters++
			case c == '.' || c == '+' || c == '-':
				n.signs++
			case c|0x20 == 'x' && i > 0 && line[i-1] == '0', c == ':':
				n.prefixes++
			}
			n.all++
		}
	}
	return n
}

// nearlyAll leaves room for stray characters, which the scanner then reports with their lines.
func (n census) nearlyAll(part int) bool { return 10*part >= 9*n.all }

func (n census) hex() int { return n.digits + n.letters + n.prefixes }

func isBlankOrComment(line []byte) bool {
	line = bytes.TrimLeft(line, separators+"\ufeff\u00a0\x1a")
	return len(line) == 0 || textio.IsComment(line)
}

// countTitle returns the number of lines before the first that is data.
func countTitle(lines [][]byte, isData func(line []byte) bool) int {
	titles := 0
	for i, line := range lines {
		if isBlankOrComment(line) {
			continue
		}
		if isData(line) {
			return i
		}
		if titles++; titles > maxTitleLines {
			break
		}
	}
	return 0
}

// dataOf returns a test for lines made of certain characters. A long line with
// a stray character, or a row with a stray cell, is damaged data and must not vanish as a title.
func dataOf(fitting func(census) int) func([]byte) bool {
	return func(line []byte) bool {
		if n := count(line); n.all > 0 && (fitting(n) == n.all || n.all >= 16 && n.nearlyAll(fitting(n))) {
			return true
		}
		return mostCells(fields([][]byte{line}, separators), func(cell []byte) bool { return fitting(count(cell)) == len(cell) })
	}
}

// mostCells reports whether a row has four cells or more, and three in four fit.
func mostCells(cells [][]byte, fits func([]byte) bool) bool {
	total := len(cells)
	return total >= 4 && 4*len(slices.DeleteFunc(cells, fits)) <= total
}

// classify finds the form of a text from its head, within a format if one is given.
func classify(text []byte, whole bool, format string) textForm {
	lines := textio.Lines(text)
	if format != "ascii" {
		if form, ok := classifyDump(lines); ok {
			return form
		}
	}
	top := countTitle(lines, dataOf(func(n census) int { return n.hex() + n.signs }))
	body := slices.DeleteFunc(slices.Clone(lines[top:]), isBlankOrComment)
	if len(body) == 0 {
		return textForm{kind: emptyText}
	}
	if !whole { // the head may end within a number
		last := &body[len(body)-1]
		if end := bytes.LastIndexAny(*last, " \t,;"); len(*last) < lookahead && len(body) > 1 {
			*last = nil
		} else if len(*last)-end < lookahead {
			*last = (*last)[:end+1]
		}
	}
	n := count(body...)
	if format != "hex" {
		if form, ok := classifyNumbers(lines, body); ok {
			return form
		}
	}
	switch {
	case format == "ascii", format == "" && n.all > 0 && n.nearlyAll(n.bits) && n.signs*20 <= n.all:
		return classifyDigits(lines)
	// Decimal numbers are hex too. Random hex has 6 letters in 16, and no points or signs.
	case format == "hex", n.all > 0 && n.nearlyAll(n.hex()) && n.signs*100 <= n.all && (10*n.letters >= n.all || hasHexPrefix(body[0])):
		return classifyHex(lines, whole)
	case n.all > 0 && n.nearlyAll(n.hex()+n.signs):
		return textForm{kind: sampleText}
	}
	return textForm{}
}

func classifyDump(lines [][]byte) (textForm, bool) {
	top := countTitle(lines, startsDump)
	if len(lines) == 0 || !startsDump(lines[top]) {
		return textForm{}, false
	}
	// Bits in uneven groups may pass for one line of od, but its next offsets have a 2 or a *.
	if n := count(lines[top:min(top+3, len(lines))]...); n.bits == n.all {
		return textForm{}, false
	}
	return textForm{kind: hexText, name: "hex dump", syntax: newDump(lines[top]).scan, title: lines[:top]}, true
}

func classifyDigits(lines [][]byte) textForm {
	top := countTitle(lines, dataOf(func(n census) int { return n.bits }))
	// Above single digits, "1000000" is their count.
	if groups := fields(lines[top:], separators); len(groups) > 16 && len(groups[0]) > 1 &&
		len(fields(lines[top:top+1], separators)) == 1 && len(groups[0]) < 16 && !slices.ContainsFunc(groups[1:], func(g []byte) bool { return len(g) > 1 }) {
		top++
	}
	return textForm{kind: digitText, name: "ASCII 0/1 text", syntax: scanDigits, title: lines[:top]}
}

var commaBit = regexp.MustCompile(`^[01],0+([eE][-+]?0+)?$`)

// classifyNumbers looks for 0 and 1 with decimals: "1.0", "1.000e+00", "1,00".
func classifyNumbers(lines, body [][]byte) (textForm, bool) {
	n, between := &numbers{}, separators
	// "1,0" alone may be two bits, but not if every comma is followed by a 0.
	if groups := fields(body, " \t;\""); len(groups) >= 32 && !slices.ContainsFunc(groups, func(g []byte) bool { return !commaBit.Match(g) }) {
		n.decimalComma, between = true, " \t;\""
	}
	var bits, decimals int
	groups := fields(body, between)
	for _, group := range groups {
		if _, ok := parseBit(group); ok {
			bits++
			decimals += min(len(group)-1, 1)
		}
	}
	if decimals == 0 || 10*bits < 9*len(groups) {
		return textForm{}, false
	}
	// Over numbers that all have decimals, a bare "0" is the title that pandas gives a column.
	bareIsTitle := 10*decimals >= 9*len(groups)
	isBit := func(cell []byte) bool {
		_, ok := parseBit(cell)
		return ok && (len(cell) > 1 || !bareIsTitle)
	}
	top := countTitle(lines, func(line []byte) bool {
		cells := fields([][]byte{line}, between)
		return !slices.ContainsFunc(cells, func(cell []byte) bool { return !isBit(cell) }) || mostCells(cells, isBit)
	})
	return textForm{kind: numberText, name: "text of the numbers 0 and 1", syntax: n.scan, title: lines[:top]}, true
}

func classifyHex(lines [][]byte, whole bool) textForm {
	const widestNumber = 32 // digits; longer groups are lines of a stream
	top := countTitle(lines, dataOf(census.hex))
	data := slices.DeleteFunc(slices.Clone(lines[top:]), isBlankOrComment)
	// A title such as "ADC" or "2024" is hex too, but much shorter than the lines below it.
	if len(data) > 3 && len(data[0]) <= 8 && len(data[1]) >= 16 && !hasHexPrefix(data[0]) {
		top, data = top+1, data[1:]
	}
	h := &plainHex{}
	groups := fields(data, separators+":\u00a0")
	if len(groups) > 1 || whole && len(groups) == 1 {
		prefixed := hasHexPrefix(groups[0])
		slices.SortFunc(groups, func(a, b []byte) int { return len(a) - len(b) })
		if h.width = len(groups[len(groups)/2]); prefixed {
			h.width -= len("0x")
		} else if h.width > widestNumber {
			h.width = 0
		}
	}
	form := textForm{kind: hexText, name: "hex text", syntax: h.scan, title: lines[:top]}
	if h.width > 2 && len(groups) > 1 { // a program that prints words may have swapped their bytes
		form.name += fmt.Sprintf(" in groups of %d digits, each from left to right", h.width)
	}
	return form
}

func hasHexPrefix(text []byte) bool {
	text = bytes.TrimLeft(text, separators)
	return bytes.HasPrefix(text, []byte("0x")) || bytes.HasPrefix(text, []byte("0X"))
}

func fields(lines [][]byte, between string) (groups [][]byte) {
	cut := []rune(between)
	for _, line := range lines {
		groups = slices.AppendSeq(groups, bytes.FieldsFuncSeq(line, func(r rune) bool { return slices.Contains(cut, r) }))
	}
	return groups
}
