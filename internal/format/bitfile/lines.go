package bitfile

import (
	"bytes"
	"errors"
	"fmt"
	"slices"

	"rbglab/internal/base/textio"
	"rbglab/internal/format/sniff"
)

// Lines decodes the bits that a device spells out on a port, where any line may be damaged or a banner's.
type Lines struct {
	Name string // of the spelling

	text   sniff.Text
	length int // of every line, or 0 if they differ
	form   textForm
	out    sink
}

// NewLines learns the spelling from lines that are past any banner.
func NewLines(lines [][]byte) (*Lines, error) {
	head := append(bytes.Join(lines, []byte("\n")), '\n')
	l := &Lines{text: sniff.Classify(head, true, sniff.Unknown)}
	if l.text.Spelling == sniff.Dump {
		return nil, errors.New("the device prints a dump with offsets: have it print the bytes alone")
	}
	var err error
	if l.form, err = chooseForm(l.text, head, Options{DecimalBytes: true}, true); err != nil {
		return nil, err
	}
	l.Name = l.form.name
	faults := 0
	lengths := map[int]int{}
	for _, line := range lines {
		lengths[len(line)]++
		if _, err := l.Decode(line); err != nil {
			faults++
			if faults > 2+len(lines)/100 {
				return nil, err
			}
		}
	}
	if usual := len(lines[len(lines)/2]); l.text.Spelling != sniff.Decimal && lengths[usual] >= max(len(lines)-2, 4) {
		l.length = usual
	}
	l.Reset()
	return l, nil
}

// Reset drops the bits that are short of a byte.
func (l *Lines) Reset() { l.out = sink{} }

// Decode returns the bytes that a line completes, valid until the next call. A faulty line gives none.
func (l *Lines) Decode(line []byte) ([]byte, error) {
	l.out.bytes = l.out.bytes[:0]
	used, err := l.form.syntax(append(slices.Clip(line), '\n'), true, &l.out)
	if err == nil && (used <= len(line) || l.length != 0 && len(line) != l.length) {
		err = fmt.Errorf("%s is not like the lines before it", textio.Quote(line))
	}
	if err != nil {
		l.Reset()
		_, _ = l.form.syntax([]byte("="), true, &sink{}) // ends whatever the line had begun
		return nil, err
	}
	for l.out.held >= 8 {
		l.out.held -= 8
		l.out.bytes = append(l.out.bytes, byte(l.out.word>>l.out.held))
	}
	return l.out.bytes, nil
}
