package stream

import (
	"bufio"
	"bytes"
	"cmp"
	"fmt"
	"math"
	"slices"

	"rbglab/device"
	"rbglab/device/internal/codes"
	"rbglab/device/internal/loss"
	"rbglab/internal/advice"
	"rbglab/internal/base/textio"
	"rbglab/internal/format/bitfile"
	"rbglab/internal/format/rows"
	"rbglab/internal/format/sniff"
	"rbglab/internal/format/table"
	"rbglab/internal/format/word"
)

const (
	// maxLine is the longest line of text, in bytes.
	maxLine = 1024
	// enoughValues is how many it may take to show how they were scaled.
	enoughValues = 64
)

// findRows returns the table with which the opening ends, or nil, and where in the opening its text begins.
func (o opening) findRows() (layout *rows.Layout, skip int, err error) {
	// The first line, or the first number of an endless line, may have begun before the link opened.
	skip = bytes.IndexAny(o.head, "\r\n") + 1
	if skip == 0 && (len(o.head) > maxLine || o.ended) {
		skip = bytes.IndexAny(o.head, ",; \t") + 1
	}
	if skip == 0 {
		return nil, 0, nil
	}
	// A CR at the very end is a line's end whether or not an LF follows.
	text := o.head[skip:]
	layout, err = rows.Find(text, rows.Options{Live: true, Whole: bytes.HasSuffix(text, []byte("\r"))})
	if err != nil {
		return nil, 0, err
	}
	isText := sniff.Identify(text[layout.Start:], -1).IsText
	if len(layout.Rows) < 2 || !isText && 40*len(layout.Rows) < len(text)-layout.Start {
		return nil, 0, nil
	}
	return layout, skip + layout.Start, nil
}

func (o opening) learnRows(layout *rows.Layout, skip int) (reading, error) {
	// A few bare numbers are plainly samples. Other rows may yet be a banner's, or have a clock among them.
	settled := layout.IsBare() || layout.Run >= table.EnoughRows || o.full() && len(layout.Rows) >= table.EnoughRows
	if !settled && o.more(nil) != nil {
		return reading{}, errNeedMore
	}
	signal, err := layout.Pick(o.Channel)
	if err != nil {
		return reading{}, err
	}
	values, digit := signal.Values()
	scale, err := o.textScale(values, digit)
	if err != nil {
		return reading{}, err
	}
	info := newInfo(fmt.Sprintf("stream of text, value %d of %d", signal.Channel, signal.Channels), scale)
	info.SampleRate = table.Rate(signal.Interval)
	for _, note := range signal.Notes {
		info.AddNote(note)
	}
	parser := signal.NewParser()
	lowest, highest := info.Range()
	parse := func(dst []int32, line []byte) ([]int32, bool, error) {
		v, jump, err := parser.Parse(line)
		if code := scale.Code(v); err == nil && codes.IsCode(code) {
			return append(dst, code), jump, nil
		}
		return dst, false, fmt.Errorf("the line %+.24q holds no code from %d to %d", line, lowest, highest)
	}
	split := scanLine
	if layout.List {
		split = layout.Split
	}
	return reading{decoder: &lines{split: split, parse: parse}, info: info, skip: skip}, nil
}

func newInfo(identity string, scale codes.Scale) device.Info {
	info := device.Info{Identity: identity, ADCBits: scale.Bits, Signed: scale.Signed}
	for _, note := range scale.Notes {
		info.AddNote(note)
	}
	return info
}

// choose finds the scale of the opening's values as it is found for a file's.
func (o opening) choose(format word.Format, holds codes.Meaning, values []float64, digit float64) (codes.Scale, error) {
	survey := &codes.Survey{Partial: true, Digit: digit}
	for _, v := range values {
		survey.Add(v)
	}
	source := codes.Source{Word: format, Holds: holds, Bits: o.ADCBits, Live: true}
	return codes.Choose(source, func() (*codes.Survey, error) { return survey, nil })
}

func (o opening) textScale(values []float64, digit float64) (codes.Scale, error) {
	scale, err := o.choose(word.Float64, codes.Plain, values, digit)
	if err == nil {
		return scale, nil
	}
	// A damaged line may have spoilt that.
	width := cmp.Or(o.ADCBits, codes.MaxBits)
	scale = codes.AsTheyStand(width, sniff.Share(values, func(v float64) bool { return v < 0 }) > 0.1)
	fraction := slices.IndexFunc(values, func(v float64) bool { return v != math.Trunc(v) })
	switch {
	case sniff.Share(values, func(v float64) bool { return !codes.IsCode(scale.Code(v)) }) <= 0.1:
		return scale, nil
	case len(values) < enoughValues && !o.full():
		return scale, errNeedMore
	case fraction < 0:
		return scale, advice.Errorf("values from %g to %g do not fit %d bits", slices.Min(values), slices.Max(values),
			width).
			Try("check %v and %v", advice.Channel, advice.ADCBits)
	case !o.Quantize:
		return scale, advice.Errorf("%g is no ADC code", values[fraction]).
			Try("have the device print the integers, or round with %v", advice.Quantize)
	}
	// Volts may go either way, and have to leave room for twice the swing so far.
	// A step below the last printed digit would leave low bits that never change.
	peak := max(slices.Max(values), -slices.Min(values))
	highest := max(math.Ldexp(1, width-1)-1, 1)
	scale = codes.Rounding(width, max(math.Pow(10, math.Ceil(math.Log10(2*peak/highest))), digit))
	scale.Notes = []advice.Text{advice.Textf("not the ADC's own codes: values times %.3g, rounded", 1/scale.Step())}
	return scale, nil
}

// learnSpelledBits reads a generator that prints its output as 0 and 1, hex, base64 or decimal bytes.
func (o opening) learnSpelledBits() (reading, error) {
	if !o.full() {
		return reading{}, errNeedMore
	}
	split := scanLine
	if !bytes.ContainsAny(o.head[max(len(o.head)-maxLine, len(o.head)/2):], "\r\n") {
		split = scanPiece
	}
	var all [][]byte
	var ends []int
	for at := 0; ; {
		advance, line, _ := split(o.head[at:], false)
		if advance == 0 {
			break
		}
		at += advance
		if len(line) > 0 {
			all = append(all, line)
			ends = append(ends, at)
		}
	}
	if len(all) < 2 {
		return reading{}, o.explainText(nil)
	}
	spelled, err := bitfile.NewLines(all[len(all)/2:], o.Channel)
	if err != nil && o.spelling() == sniff.Unknown {
		return reading{}, o.more(advice.Errorf("the device sends text (%+.24q) that spells no bits", all[len(all)-1]).
			Try("have it send bytes, or print them in hex"))
	} else if err != nil {
		return reading{}, err
	}
	// The first line may be partial, and a banner may have lines that pass.
	skip := ends[0]
	for i, line := range all[:len(all)/2] {
		if _, err := spelled.Decode(line); err != nil {
			skip = ends[i]
		}
	}
	spelled.Reset()
	parse := func(dst []int32, line []byte) ([]int32, bool, error) {
		decoded, err := spelled.Decode(line)
		return word.Byte.Append(dst, decoded), false, err
	}
	info := device.Info{Identity: "stream of " + textio.Printable(spelled.Name), ADCBits: 8, FinishedBits: true}
	return reading{decoder: &lines{split: split, parse: parse}, info: info, skip: skip}, nil
}

// scanLine does not wait to see whether an LF follows a CR, which then makes an empty line.
func scanLine(data []byte, _ bool) (advance int, line []byte, _ error) {
	i := bytes.IndexAny(data, "\r\n")
	return i + 1, data[:max(i, 0)], nil
}

// scanPiece cuts an endless line after a separator, or else after whole bytes in any spelling.
func scanPiece(data []byte, _ bool) (advance int, piece []byte, _ error) {
	const size = 64
	if len(data) < size {
		return 0, nil, nil
	}
	advance = cmp.Or(bytes.LastIndexAny(data[:size], sniff.Separators+":")+1, size)
	return advance, data[:advance], nil
}

// lines decodes text. A line that gives no codes ends the record.
type lines struct {
	split bufio.SplitFunc
	// parse appends the codes of a line, and says whether a gap comes before them.
	parse func(dst []int32, line []byte) (codes []int32, jump bool, err error)

	partial bool  // the data begins within a line
	flowing bool  // the last line gave codes
	gap     error // to report once the codes before it are out
}

func (l *lines) restart() { *l = lines{split: l.split, parse: l.parse} }

func (l *lines) decode(dst []int32, data []byte, _ bool) (_ []int32, used int, _ error) {
	for l.gap == nil {
		advance, line, _ := l.split(data[used:], false)
		endless := advance == 0
		if endless && len(data)-used <= maxLine {
			return dst, used, nil
		} else if endless {
			line = data[used:]
			advance = len(line)
		}
		if !l.partial && len(bytes.TrimSpace(line)) > 0 {
			longer, jump, err := l.parse(dst, line)
			if len(line) > maxLine {
				err = fmt.Errorf("the line %+.24q has no end", line)
			}
			switch {
			case err != nil && l.flowing: // even a harmless label may be the banner of a device that has restarted
				l.gap = loss.Errorf(loss.Other, "garbage: %v", err)
			case jump && l.flowing:
				l.gap = loss.Errorf(loss.Other, "the time column jumps, so lines were lost or the device has restarted")
				advance = 0
			case err == nil:
				dst = longer
			}
			l.flowing = err == nil && l.gap == nil
		}
		used += advance
		l.partial = endless
	}
	if len(dst) > 0 {
		return dst, used, nil
	}
	gap := l.gap
	l.gap = nil
	return dst, used, gap
}
