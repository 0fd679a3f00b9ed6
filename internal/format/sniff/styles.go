package sniff

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"unicode"

	"rbglab/internal/base/textio"
)

// styles are ways of showing numbers whose marks would pass for separators or labels, and so be lost.
// Those of a separator or a label stand in every row alike; these come and go with the value.
var styles = []struct {
	needs string // one of these characters
	mark  *regexp.Regexp
	rows  *regexp.Regexp // what every row looks like, if that matters
	what  string
}{
	{"(", regexp.MustCompile(`\(\d[\d.,]*\)`), nil, "brackets around some numbers, which may stand for a minus"},
	{"-\u2013\u2014", regexp.MustCompile(`(^|[,;\t]) *- +\d|\d-($|[\s,;"])|[\x{2013}\x{2014}]\d`), nil,
		"a minus that is a dash, or does not stand right before its number"},
	{",.' ", regexp.MustCompile(`\b[,.' ]\d{3}`),
		regexp.MustCompile(`^([^\t;"]*([\t;]|,"))?"?-?([1-9]\d{0,2}([,.' ]\d{3})*|0)"?$`), "separators of thousands"},
}

// CheckStyle refuses a text whose numbers are set out for the eye, as a spreadsheet or a terminal shows them.
func (c Content) CheckStyle() error {
	const fewest, piece = 8, 8 << 10
	if isColoured(c.Text) {
		return fmt.Errorf("the text has a terminal's colour codes (%q): save it without them",
			colourCode.Find(c.Text))
	}
	tail := c.Text[max(len(c.Text)-piece, 0):]
	rows := dataLines(textio.Lines(tail))
	if len(rows) < fewest {
		rows = fields(rows, ",;\t")
	}
	if len(rows) < fewest {
		return nil
	}
	// The first and last rows may be cut. Titles and footers have other words than the rows.
	rows = rows[1 : len(rows)-1]
	usual := wordsOf(rows[len(rows)/2])
	rows = slices.DeleteFunc(rows, func(row []byte) bool { return !bytes.Equal(wordsOf(row), usual) })
	for _, style := range styles {
		isOther := func(row []byte) bool { return style.rows != nil && !style.rows.Match(bytes.TrimSpace(row)) }
		if !bytes.ContainsAny(tail, style.needs) || slices.ContainsFunc(rows, isOther) {
			continue
		}
		byMarks := map[int]bool{}
		var example []byte
		for _, row := range rows {
			marks := len(style.mark.FindAllIndex(row, -1))
			byMarks[marks] = true
			if marks > 0 {
				example = row
			}
		}
		if len(byMarks) > 1 && len(rows) >= fewest {
			return fmt.Errorf("the text has %s (%s): save plain numbers, such as -1234",
				style.what, textio.Quote(example))
		}
	}
	return nil
}

// wordsOf returns the letters of a row, other than those of an exponent.
func wordsOf(row []byte) []byte {
	return bytes.Map(func(c rune) rune {
		if !unicode.IsLetter(c) || c|0x20 == 'e' {
			return -1
		}
		return c
	}, row)
}

var colourCode = regexp.MustCompile(`\x1b\[[\d;]*m`)

// isColoured reports whether most lines have colour codes. Random bytes have one in some million.
func isColoured(text []byte) bool {
	codes := bytes.Count(text, []byte("\x1b["))
	return codes >= 8 && 2*codes >= bytes.Count(text, []byte("\n")) && len(colourCode.FindAll(text, 8)) == 8
}
