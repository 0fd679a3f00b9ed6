package textio

import (
	"bytes"
	"regexp"
	"strings"
)

// ScanLines is a bufio.SplitFunc for lines that end in LF, CRLF or a lone CR.
func ScanLines(data []byte, atEOF bool) (advance int, line []byte, err error) {
	for i, c := range data {
		switch {
		case c > '\r':
		case c == '\n':
			return i + 1, data[:i], nil
		case c == '\r' && i+1 == len(data) && !atEOF:
			return 0, nil, nil
		case c == '\r' && i+1 < len(data) && data[i+1] == '\n':
			return i + 2, data[:i], nil
		case c == '\r':
			return i + 1, data[:i], nil
		}
	}
	if atEOF && len(data) > 0 {
		return len(data), data, nil
	}
	return 0, nil, nil
}

// Lines cuts text as ScanLines does.
func Lines(text []byte) (lines [][]byte) {
	for len(text) > 0 {
		advance, line, _ := ScanLines(text, true)
		lines, text = append(lines, line), text[advance:]
	}
	return lines
}

var spreadsheetError = regexp.MustCompile(`^#(N/A|NAME\?|[A-Z/0]+!)`)

// IsComment reports whether text begins with a #, other than that of a
// spreadsheet's #N/A or #DIV/0!, which stand where a value should.
func IsComment(text []byte) bool {
	return len(text) > 0 && text[0] == '#' && !spreadsheetError.Match(text)
}

// Quote returns the start of text in quotation marks, fit for a message.
func Quote(text []byte) string {
	const most = 32
	text = bytes.TrimSpace(text)
	if len(text) > most {
		return `"` + Printable(strings.ToValidUTF8(string(text[:most]), "")) + `..."`
	}
	return `"` + Printable(string(text)) + `"`
}
