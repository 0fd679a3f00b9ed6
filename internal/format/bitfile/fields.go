package bitfile

import (
	"bytes"
	"regexp"

	"rbglab/internal/format/table"
)

const maxFields = table.MaxColumns

// field is the place of a word in a line, or of an empty cell.
type field struct{ start, end int }

func (f field) in(line []byte) []byte { return line[f.start:f.end] }

// What a character does to a line.
const (
	inWord   = iota
	endsWord // any number of these stand between two words
	endsCell // two of these have an empty cell between them
)

// splitter cuts lines into fields.
type splitter [256]byte

func newSplitter(decimalCommas bool) *splitter {
	s := new(splitter)
	for _, c := range []byte(" \r\n\f\v\"'[](){}<>\\\x1a") { // Python prints a line from a port as b'a3f1\r\n'
		s[c] = endsWord
	}
	for _, c := range []byte(",;|\t") {
		s[c] = endsCell
	}
	if decimalCommas {
		s[','] = inWord
	}
	return s
}

// Python's logging writes the milliseconds of a time of day after a comma.
var milliseconds = regexp.MustCompile(`^:\d\d,\d{3}[ \]]`)

// split appends the fields of a line, less an empty one at its end. A label such as "A0:" or "t=" is a
// field of its own.
func (s *splitter) split(fields []field, line []byte) []field {
	filled := false // the cell has had a word
	for at := 0; at < len(line); {
		switch {
		case len(fields) >= maxFields-1 && s[line[at]] == inWord:
			return append(fields, field{at, len(line)})
		case s[line[at]] != inWord:
			if s[line[at]] == endsCell && !filled && len(fields) < maxFields-1 {
				fields = append(fields, field{at, at})
			}
			filled = filled && s[line[at]] == endsWord
			at++
			continue
		}
		end := at + s.wordLength(line[at:])
		fields = append(fields, field{at, end})
		filled = true
		at = end
	}
	return fields
}

func (s *splitter) wordLength(text []byte) int {
	end, marks, mark := 0, 0, 0
	for ; end < len(text) && s[text[end]] == inWord; end++ {
		if c := text[end]; c == '=' && end < 16 && end+1 < len(text) && text[end+1] != '=' {
			return end + 1
		} else if c == ':' {
			marks++
			mark = end
		}
	}
	switch {
	case marks == 1:
		return mark + 1
	case marks > 1 && end > 3 && milliseconds.Match(text[end-3:]):
		return end + len(",000")
	}
	return end
}

// cells cuts a line of titles at its separators alone, so that a title may have several words.
func (s *splitter) cells(line []byte) (cells [][]byte) {
	start := 0
	for i := 0; i <= len(line); i++ {
		if i == len(line) || s[line[i]] == endsCell {
			cells = append(cells, bytes.Trim(line[start:i], " \"'"))
			start = i + 1
		}
	}
	return cells
}
