package sniff

import (
	"bytes"
	"slices"
	"strings"

	"rbglab/internal/base/textio"
)

// Separators may stand between bits, numbers or groups of digits.
const Separators = " \t\r\n\f\v,;\"'[](){}"

const (
	// MaxTitleLines limits the lines of other text above the bits, not counting blank ones and comments.
	MaxTitleLines = 32
	// LongestItem is the longest number or line of a dump. Lines of bits, hex or base64 have no limit.
	LongestItem = 4 << 10
)

// Spelling is the way in which a text holds bits.
type Spelling int

// The spellings.
const (
	Unknown    Spelling = iota
	Empty               // nothing but blank lines and comments
	Decimal             // numbers, which may be samples or a generator's output
	Digits              // the characters 0 and 1
	BitNumbers          // 0 and 1 with decimals
	Signs               // −1 and +1
	Binary              // numbers that begin with 0b
	Hex
	Dump // of xxd, hexdump or od
	Base64
	Dieharder // numbers under a header that gives their base, count and width
)

// Text is what the head of a text shows.
type Text struct {
	Spelling Spelling
	Title    [][]byte // the lines above the data, blank ones and comments among them
	Groups   [][]byte // the data, cut at separators

	GroupDigits  int  // how many digits most groups have; 0 if they are not numbers but lines of a stream
	Unpadded     bool // the groups are binary numbers without their leading zeros
	DecimalComma bool

	Radix, Width, Count int // of Dieharder's numbers
}

// MayBeText reports whether the content is text, perhaps damaged, rather than bytes that happen to be printable.
func (c Content) MayBeText() bool {
	// A serial log may have 0/1 text among garbage or zero bytes.
	zeros, ones := bytes.Count(c.Text, []byte("0")), bytes.Count(c.Text, []byte("1"))
	damaged := min(zeros, ones) >= 32 && 4*(zeros+ones) > len(c.Text)-bytes.Count(c.Text, []byte{0})
	return damaged || isColoured(c.Text) || c.IsText && !isPrintableSignal(c.Head)
}

// IsPattern knows a few repeated bytes that only happen to be letters: 0x55 is "U".
func IsPattern(head []byte) bool {
	const longest = 8
	if len(head) < minEvidence || bytes.ContainsAny(head, "01\r\n") {
		return false
	}
	for period := 1; period <= longest; period++ {
		if bytes.Equal(head[period:], head[:len(head)-period]) {
			return true
		}
	}
	return false
}

// characters counts those of a text, other than separators.
type characters struct{ all, bits, digits, hexLetters, signs, prefixes int }

func count(lines ...[]byte) (n characters) {
	for _, line := range lines {
		for i, c := range line {
			switch {
			case c == '0' || c == '1':
				n.bits++
				n.digits++
			case '2' <= c && c <= '9':
				n.digits++
			case 'a' <= c|0x20 && c|0x20 <= 'f':
				n.hexLetters++
			case c == 0, c >= 0x80, strings.IndexByte(Separators, c) >= 0:
				continue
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

// nearlyAll leaves room for stray characters, which the reader then reports with their lines.
func (n characters) nearlyAll(part int) bool { return n.all > 0 && 10*part >= 9*n.all }

func (n characters) hex() int { return n.digits + n.hexLetters + n.prefixes }

// IsBlankOrComment reports whether a line holds no data.
func IsBlankOrComment(line []byte) bool {
	line = bytes.TrimLeft(line, Separators+"\ufeff\u00a0\x1a")
	return len(line) == 0 || textio.IsComment(line)
}

// below takes the lines before the first that is data for a title, and cuts the rest into groups.
func below(spelling Spelling, lines [][]byte, isData func(line []byte) bool) Text {
	top, titles := 0, 0
	for i, line := range lines {
		if IsBlankOrComment(line) {
			continue
		}
		if isData(line) {
			top = i
			break
		}
		titles++
		if titles > MaxTitleLines {
			break
		}
	}
	return Text{Spelling: spelling, Title: lines[:top], Groups: fields(dataLines(lines[top:]), Separators+":\u00a0")}
}

func dataLines(lines [][]byte) [][]byte {
	return slices.DeleteFunc(slices.Clone(lines), IsBlankOrComment)
}

// madeOf returns a test for lines made of certain characters. A long line with
// a stray character, or a row with a stray cell, is damaged data and must not vanish as a title.
func madeOf(fitting func(characters) int) func([]byte) bool {
	return func(line []byte) bool {
		if n := count(line); n.all > 0 && (fitting(n) == n.all || n.all >= 16 && n.nearlyAll(fitting(n))) {
			return true
		}
		cells := fields([][]byte{line}, Separators)
		return len(cells) >= 4 && Share(cells, func(cell []byte) bool { return fitting(count(cell)) == len(cell) }) >= 0.75
	}
}

// Share returns the part of the items that fit.
func Share[T any](items []T, fits func(T) bool) float64 {
	n := 0
	for _, item := range items {
		if fits(item) {
			n++
		}
	}
	return float64(n) / float64(max(len(items), 1))
}

func fields(lines [][]byte, between string) (groups [][]byte) {
	for _, line := range lines {
		groups = slices.AppendSeq(groups, bytes.FieldsFuncSeq(line, func(r rune) bool {
			return (r < '0' || r > '9') && strings.ContainsRune(between, r)
		}))
	}
	return groups
}
