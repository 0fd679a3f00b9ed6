package bitfile

import (
	"errors"
	"fmt"
	"slices"

	"rbglab/internal/advice"
	"rbglab/internal/base/textio"
	"rbglab/internal/format/sniff"
)

// Lines decodes the bits that a device spells out on a port, where any line may be damaged or a banner's.
type Lines struct {
	Name string // of the spelling

	cutter *cutter // nil if the lines have nothing but bits
	text   sniff.Text
	length int // of every line, or 0 if they differ
	form   textForm
	out    sink
}

// NewLines learns the spelling from lines that are past any banner.
func NewLines(lines [][]byte, channel int) (*Lines, error) {
	o := Options{DecimalBytes: true, Channel: channel}
	if hasOwnLayout(lines, o) {
		return nil, errors.New("the device prints a dump with offsets: have it print the bytes alone")
	}
	cutter, err := new(Reader).chooseColumns(lines, o)
	if err != nil {
		return nil, err
	}
	l := &Lines{cutter: cutter}
	var head []byte
	for _, line := range lines {
		bits, _ := l.cut(line) // counted among the faults below
		head = append(append(head, bits...), '\n')
	}
	l.text = sniff.Classify(head, true, sniff.Unknown)
	if l.form, err = chooseForm(l.text, head, o, true); err != nil {
		if u, ok := errors.AsType[*unsettled](err); ok { // a port has no setting for a width
			err = u.problem.Try("have the device print whole bytes, in hex")
		}
		return nil, err
	}
	l.Name = l.form.name
	faults := 0
	lengths := map[int]int{}
	for _, line := range lines {
		bits, _ := l.cut(line)
		lengths[len(bits)]++
		if _, err := l.Decode(line); err != nil {
			faults++
			if faults > 2+len(lines)/100 {
				return nil, err
			}
		}
	}
	middle, _ := l.cut(lines[len(lines)/2])
	if usual := len(middle); l.text.Spelling != sniff.Decimal && lengths[usual] >= max(len(lines)-2, 4) {
		l.length = usual
	}
	l.Reset()
	return l, nil
}

func (l *Lines) cut(line []byte) ([]byte, error) {
	if l.cutter == nil {
		return line, nil
	}
	return l.cutter.cut(line)
}

// Reset drops the bits that are short of a byte.
func (l *Lines) Reset() { l.out = sink{} }

// Decode returns the bytes that a line completes, valid until the next call. A faulty line gives none.
func (l *Lines) Decode(line []byte) ([]byte, error) {
	l.out.bytes = l.out.bytes[:0]
	line, err := l.cut(line)
	if err != nil {
		l.Reset()
		return nil, advice.Wrapf("a line %v", err)
	}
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
