package rows

import (
	"bytes"
	"regexp"
	"slices"
	"strings"

	"rbglab/internal/base/textio"
)

var (
	commaNumbers = regexp.MustCompile(
		`^\s*(((\pL\w*[:=])?[-+\x{2212}]?\d+(,\d+)?([eE][-+]?\d+)?|\pL\w*:?|[^\d\s,]+)(\s+|$))+$`)
	// No two integers are written so: "-0,5", "3,08", "1,5e-3", "1,5 2,5".
	surelyDecimal = regexp.MustCompile(`(-|\x{2212})0,|,0\d|,\d+[eE]|\d\s+[-+\x{2212}\d]`)
	minusZero     = regexp.MustCompile(`\d\s+[-\x{2212}]0,\d`)
	// A word that is a date or a time of day, whose seconds may have a decimal comma.
	stamp = regexp.MustCompile(`^[^,]*\d(?:[-./]\d+[-./]\d+|:\d\d[^,]*(?:,\d+[^,]*)?)$`)
	// The only comma of the line is in its time of day: "12:00:01,250 512".
	commaInStamp = regexp.MustCompile(`^[^,]*\d:\d\d,\d+[^,]*[\s:=][-+\x{2212}]?\d[^,]*$`)
)

func countOf[T any](items []T, holds func(T) bool) (n int) {
	for _, item := range items {
		if holds(item) {
			n++
		}
	}
	return n
}

func findDialect(sample [][]byte, live bool) dialect {
	most := func(holds func(line []byte) bool) bool { return 2*countOf(sample, holds) > len(sample) }
	splits := func(d dialect) bool {
		return most(func(line []byte) bool {
			// A cell after the last keeps a trailing separator in view.
			return len(d.split(nil, append(slices.Clip(bytes.TrimSpace(line)), '0'))) > 1
		})
	}
	hasTabs := func(line []byte) bool {
		return bytes.Contains(line, []byte("\t")) && !bytes.Contains(line, []byte(",\t"))
	}
	switch {
	case splits(semicolons):
		return semicolons
	case splits(bars):
		return bars
	case live:
		return plotter
	case most(hasTabs) && (splits(tabs) || !splits(commas)):
		return tabs
	case !splits(commas), most(commaInStamp.Match), slices.ContainsFunc(sample, minusZero.Match), hasDecimalCommas(sample):
		return blanks
	}
	return commas
}

// hasDecimalCommas reports whether every comma may be a decimal comma, and some line shows that they are.
func hasDecimalCommas(sample [][]byte) (sure bool) {
	for _, line := range sample {
		// Spreadsheets drop the comma of a whole number; a row never drops a column.
		isWhole := !bytes.Contains(line, []byte(","))
		line = maskStamps(line)
		if !commaNumbers.Match(line) {
			return false
		}
		sure = sure || isWhole || bytes.Contains(line, []byte(",")) && surelyDecimal.Match(line)
	}
	return sure
}

// maskStamps puts a plain word in place of each date and time of day.
func maskStamps(line []byte) []byte {
	words := bytes.Fields(line)
	for i, word := range words {
		if stamp.Match(word) {
			words[i] = []byte("stamp")
		}
	}
	return bytes.Join(words, []byte(" "))
}

// hasNumber reports whether a line may be a row, whatever its dialect.
func hasNumber(line []byte) bool {
	fields := bytes.FieldsFunc(line, func(r rune) bool { return r <= ' ' || r == ',' || r == ';' || r == '|' })
	return !isComment(fields) && slices.ContainsFunc(fields, func(field []byte) bool {
		_, ok := dressOf(trimCell(field))
		return ok
	})
}

// A list is samples along one line, as MATLAB writes a row vector and Python prints a list.

func separatesList(r rune) bool { return r <= ' ' || strings.ContainsRune(",;[]{}()", r) }

// IsList reports whether the head of a text is a single line of more numbers than a row would have.
func IsList(head []byte) bool {
	head = bytes.TrimSpace(head)
	if len(textio.Lines(head)) > 1 && !bytes.HasPrefix(head, []byte("[")) {
		return false
	}
	// Nested brackets are a table. With another separator in use, commas are decimal commas.
	if bytes.Count(head, []byte("[")) > 1 || bytes.Contains(head, []byte(",")) && bytes.ContainsAny(head, ";\t") {
		return false
	}
	items := bytes.FieldsFunc(head, separatesList)
	return len(items) > 2 && isNumber(trimCell(items[0])) && isNumber(trimCell(items[1]))
}

// scanList is a bufio.SplitFunc for the items of a list.
func scanList(data []byte, atEOF bool) (advance int, item []byte, err error) {
	rest := bytes.TrimLeftFunc(data, separatesList)
	skipped := len(data) - len(rest)
	if end := bytes.IndexFunc(rest, separatesList); end >= 0 {
		return skipped + end, rest[:end], nil
	}
	if atEOF && len(rest) > 0 {
		return len(data), rest, nil
	}
	return skipped, nil, nil
}
