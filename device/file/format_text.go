package file

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"

	"rbglab/device/internal/codes"
	"rbglab/internal/base/advice"
	"rbglab/internal/base/textio"
	"rbglab/internal/format/rows"
	"rbglab/internal/format/sniff"
	"rbglab/internal/format/word"
)

// maxLine limits a row of a table, in bytes.
const maxLine = 1 << 20

// A sample with a leading zero is no number, and one of 16 digits no code.
var bitDigits = regexp.MustCompile(`^([01]{16}|0[01]{7})`)

func parseText(in *input, channel int) (*trace, error) {
	whole := len(in.Head) < textio.HeadSize
	top := in.Text[:min(len(in.Text), 8<<10)] // enough to know bits
	text := sniff.Classify(top, len(top) == len(in.Text), sniff.Unknown)
	switch {
	case len(bytes.TrimSpace(in.Text)) == 0:
		return nil, errNoSamples
	case text.Spelling == sniff.Dieharder, text.Unpadded,
		text.Spelling == sniff.Digits && sniff.Share(text.Groups, bitDigits.Match) > 0.25:
		return nil, errBits()
	}
	vendor := in.ScopeCSV()
	layout, err := rows.Find(in.Text, rows.Options{Whole: whole, Scope: vendor != ""})
	switch {
	case errors.Is(err, rows.ErrNoRows) && text.Spelling == sniff.Hex:
		return nil, advice.Errorf("%v", ErrBits).Try("give it to %v, or print samples in decimal, not hex", advice.TestBits)
	case err != nil && text.Spelling > sniff.Decimal:
		return nil, errBits()
	case errors.Is(err, rows.ErrNoRows):
		return nil, advice.Errorf("%v", err).Try("save one sample a line, or give %v if it is binary", advice.SampleFormat)
	case err != nil:
		return nil, err
	}
	signal, err := layout.Pick(labelledChannel(channel, layout.Titles()))
	if err != nil {
		return nil, err
	}
	doubtful, err := layout.CheckTitle()
	if err != nil {
		return nil, err
	}

	t := &trace{timed: true}
	t.Word = word.Float64
	t.info.Identity = vendor
	t.Holds = codes.Volts
	if vendor == "" {
		t.info.Identity = describeText(layout)
		t.Holds = codes.Plain
		t.endless = in.pipe != nil
	}
	for _, note := range signal.Notes {
		t.info.AddNote(note)
	}
	if doubtful {
		t.note("line %d is taken for a title, though it may be a damaged row", layout.LastTitle())
	}
	header := newTextHeader(layout)
	header.describe(t, signal)
	t.open = func() func() (block, error) { return newRowReader(in, t, header, signal).next }
	return t, nil
}

func describeText(l *rows.Layout) string {
	if n := l.LastTitle(); n > 0 {
		return "text under the title " + textio.Quote(bytes.Join(l.Header[n-1], []byte(" ")))
	}
	return "text"
}

// rowReader makes one pass over a table, and hands its samples on as float64 words.
type rowReader struct {
	trace      *trace
	header     textHeader
	parser     *rows.Parser
	lines      *bufio.Scanner
	line       int
	rows       int64
	words      []byte
	held       []byte // the first sample of the next record
	unfinished bool   // the last line had no line end
	err        error
}

func newRowReader(in *input, t *trace, header textHeader, signal *rows.Signal) *rowReader {
	r := &rowReader{trace: t, header: header, parser: signal.NewParser()}
	r.lines = bufio.NewScanner(in.Encoding.Decode(in.open()))
	r.lines.Buffer(make([]byte, textio.HeadSize), maxLine)
	r.lines.Split(func(data []byte, atEOF bool) (int, []byte, error) {
		advance, line, err := r.parser.Split(data, atEOF)
		if advance > 0 {
			r.unfinished = advance == len(line) && !r.parser.List
		}
		return advance, line, err
	})
	return r
}

func (r *rowReader) next() (block, error) {
	first := r.rows == 0 || r.held != nil
	r.words = append(r.words[:0], r.held...)
	r.held = nil
	for r.err == nil && r.held == nil && len(r.words) < 8*blockSamples {
		r.err = r.readLine()
	}
	if len(r.words) == 0 {
		return block{}, r.err
	}
	return block{words: r.words, first: first}, nil
}

func (r *rowReader) readLine() error {
	if !r.lines.Scan() {
		return r.finish()
	}
	r.line++
	if r.line <= len(r.parser.Header) {
		return nil
	}
	v, jump, err := r.parser.Parse(r.lines.Bytes())
	switch {
	case err == nil:
	case errors.Is(err, rows.ErrNoRow):
		return nil
	case r.lines.Err() != nil: // the line is only a part
		return r.lines.Err()
	case r.parser.List:
		return fmt.Errorf("value %d is %s, not a number: correct or remove it", r.line, textio.Quote(r.lines.Bytes()))
	default:
		return fmt.Errorf("line %d %w: correct or remove it", r.line, err)
	}
	r.rows++
	if jump {
		r.held = binary.LittleEndian.AppendUint64(nil, math.Float64bits(v))
	} else {
		r.words = binary.LittleEndian.AppendUint64(r.words, math.Float64bits(v))
	}
	return nil
}

// finish returns what ended the text, having noted what the first pass has shown.
func (r *rowReader) finish() error {
	if err := r.lines.Err(); errors.Is(err, bufio.ErrTooLong) {
		return fmt.Errorf("line %d is longer than %d bytes: save one sample a line", r.line+1, maxLine)
	} else if err != nil {
		return err
	}
	if t := r.trace; !t.surveyed {
		t.digit = r.parser.Digit()
		r.header.checkRows(t, r.rows)
		if r.unfinished && r.parser.EndsLine() {
			t.note("the last line has no line end: if the file was cut short, its last sample may be wrong")
		}
	}
	return io.EOF
}
