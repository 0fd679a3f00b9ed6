package sniff

import (
	"bytes"
	"cmp"
	"regexp"
	"slices"

	"rbglab/internal/base/textio"
)

const longestHeading = 80

var (
	// A heading has a word before its first number, or is a number in square brackets or a time of day.
	headingLine = regexp.MustCompile(`^(?:([^\d]*\pL{3}[^\pL\d]*[ \t:=#,;][^\pL\d]*)\d|(\[)\d+\]$|` +
		`(?:[\d/.-]{8,10}[ T])?\d\d(:)\d\d:\d\d([.,]\d+)?$)`)
	digitRun = regexp.MustCompile(`\d+`)
)

// Heading is a line near the top of a text that comes again with higher numbers, as "Block 1" does above each block.
type Heading struct {
	First []byte
	Key   []byte // a piece that it always has, and no row has

	form []byte // with a 0 for each number
	// kept says that the next match is left to the reader. One that comes once in the head may be a title or damage.
	kept bool
}

// FindHeading looks at the head of a text. It returns nil if no line may be a heading.
func FindHeading(head []byte) (found *Heading) {
	if !bytes.ContainsAny(head[:min(len(head), LongestItem)], "[:ghijklmnopqrstuvwxyzGHIJKLMNOPQRSTUVWXYZ") {
		return nil
	}
	lines := dataLines(textio.Lines(head[:bytes.LastIndexAny(head, "\r\n")+1]))
	for i, line := range lines[:min(len(lines), MaxTitleLines)] {
		line = bytes.TrimSpace(line)
		m := headingLine.FindSubmatch(line[:min(len(line), longestHeading)])
		if m == nil || m[1] != nil && count(m[1]).hex() == count(m[1]).all {
			continue
		}
		h := &Heading{First: line, Key: slices.Concat(m[1:4]...), form: formOf(line)}
		switch times := h.timesIn(lines); {
		case times > 1 && 2*times <= len(lines)+1, times == 1 && i == 0 && m[2] != nil && len(lines) > 2:
			return h
		case times == 1:
			h.kept = true
			found = h
		}
	}
	return found
}

func formOf(line []byte) []byte { return digitRun.ReplaceAll(bytes.TrimSpace(line), []byte("0")) }

// timesIn counts the lines with the key. It returns 0 unless all are headings, each with higher numbers than the last.
func (h *Heading) timesIn(lines [][]byte) (times int) {
	byValue := func(a, b []byte) int { return cmp.Or(byLength(a, b), bytes.Compare(a, b)) }
	var last [][]byte
	for _, line := range lines {
		if !bytes.Contains(line, h.Key) {
			continue
		}
		numbers := digitRun.FindAll(line, longestHeading)
		if !h.Takes(line) || slices.CompareFunc(numbers, last, byValue) <= 0 {
			return 0
		}
		// In "Sample 7: 512" one number goes up and down, and is data. So do the seconds of a time.
		for i := range last {
			if byValue(numbers[i], last[i]) < 0 && string(h.Key) != ":" {
				return 0
			}
		}
		last = numbers
		times++
	}
	return times
}

// Takes reports whether a line is to be left out as a heading. Each pass over a text needs a Heading of its own.
func (h *Heading) Takes(line []byte) bool {
	if len(line) > longestHeading || !bytes.Contains(line, h.Key) || !bytes.Equal(formOf(line), h.form) {
		return false
	}
	kept := h.kept
	h.kept = false
	return !kept
}
