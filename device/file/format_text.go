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
	"rbglab/internal/advice"
	"rbglab/internal/base/textio"
	"rbglab/internal/format/bitfile"
	"rbglab/internal/format/input"
	"rbglab/internal/format/rows"
	"rbglab/internal/format/sniff"
	"rbglab/internal/format/table"
	"rbglab/internal/format/word"
)

const (
	// maxLine limits a row of a table, and maxHeader all that comes before the rows, in bytes.
	maxLine   = 1 << 20
	maxHeader = 4 << 20
)

var complexNumber = regexp.MustCompile(`\d ?[-+] ?[\d.]+([eE][-+]\d+)?[ij]\b`)

// findLayout looks at ever more of a text, until that ends in rows.
func findLayout(in *input.Input, isScope bool) (*rows.Layout, error) {
	for size := textio.HeadSize; ; size *= 8 {
		head, err := io.ReadAll(io.LimitReader(in.OpenText(func([]byte) {}), int64(size)))
		if err != nil {
			return nil, err
		}
		whole := len(head) < size
		layout, err := rows.Find(head, rows.Options{Whole: whole, Scope: isScope})
		switch {
		case whole, err != nil && !errors.Is(err, rows.ErrNoRows):
			return layout, err
		case err == nil && (len(layout.Rows) >= 2*table.EnoughRows || layout.Run > 0 && size >= maxHeader):
			return layout, nil
		case size >= maxHeader:
			return nil, fmt.Errorf("%w in its first %d MiB, within which the header must end", rows.ErrNoRows,
				maxHeader>>20)
		}
	}
}

func parseText(in *input.Input, channel int) (*trace, error) {
	_, isJSON := in.FindJSON()
	switch {
	case len(bytes.TrimSpace(in.Text)) == 0:
		return nil, errNoSamples
	case bitfile.Probe(in, 0) == bitfile.Spelled:
		return nil, advice.Errorf("%v", ErrBits).Try("give it to %v, or print samples in decimal", advice.TestBits)
	case isJSON:
		return nil, advice.Errorf("%v", sniff.ErrJSON).
			Try("save one sample a line; if it holds finished numbers, give it to %v", advice.TestBits)
	}
	vendor := in.ScopeCSV()
	layout, err := findLayout(in, vendor != "")
	switch {
	case errors.Is(err, rows.ErrNoRows) && complexNumber.Match(in.Text):
		return nil, table.ErrComplex
	case err != nil && in.CheckStyle() != nil:
		return nil, in.CheckStyle()
	case errors.Is(err, rows.ErrNoRows):
		return nil, advice.Errorf("%v (it begins %s)", err, textio.Quote(in.Text)).Try("save one sample a line")
	case err != nil:
		return nil, err
	}
	header := newTextHeader(layout)
	if err := header.checkKind(); err != nil {
		return nil, err
	}
	signal, err := layout.Pick(channel)
	if err != nil {
		return nil, err
	}
	if signal.Channels == 1 && vendor == "" { // the style of another channel does not matter
		if err := in.CheckStyle(); err != nil {
			return nil, err
		}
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
		t.endless = in.IsPipe()
	}
	t.addNotes(signal.Notes)
	if doubtful {
		t.note("line %d is taken for a title, though it may be a damaged row", layout.LastTitle())
	}
	if signal.FirstRowIsOdd() {
		t.note("line %d is read as a sample, though it may be a title or a count: if so, remove it",
			len(layout.Header)+1)
	}
	header.describe(t, signal)
	t.open = func() func() (input.Block, error) { return newRowReader(in, t, header, signal).next }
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
	held       []byte         // the first sample of the next record
	unfinished bool           // the last line had no line end
	heading    *sniff.Heading // nil if no line may be one
	gap        bool           // a record has ended since the last sample
	gapNote    string
	footer     string
	err        error
}

func newRowReader(in *input.Input, t *trace, header textHeader, signal *rows.Signal) *rowReader {
	r := &rowReader{trace: t, header: header, parser: signal.NewParser()}
	if !t.isScopeTable() {
		r.heading = sniff.FindHeading(in.Text)
	}
	r.lines = bufio.NewScanner(in.OpenText(func(line []byte) { r.footer = textio.Quote(line) }))
	r.lines.Buffer(make([]byte, textio.HeadSize), maxLine)
	isOneLine := r.parser.List && len(textio.Lines(bytes.TrimSpace(in.Text))) == 1
	r.lines.Split(func(data []byte, atEOF bool) (int, []byte, error) {
		advance, line, err := r.parser.Split(data, atEOF)
		if isOneLine && r.rows > 0 && len(line) > 0 && bytes.ContainsAny(data[:advance-len(line)], "\r\n") {
			r.endRecord("each line is read as a record: if the lines are channels or times, save them as columns")
		}
		if advance > 0 {
			r.unfinished = advance == len(line) && !r.parser.List
		}
		return advance, line, err
	})
	return r
}

func (r *rowReader) next() (input.Block, error) {
	first := r.rows == 0 || r.held != nil
	r.words = append(r.words[:0], r.held...)
	r.held = nil
	for r.err == nil && r.held == nil && len(r.words) < 8*blockSamples {
		r.err = r.readLine()
	}
	if len(r.words) == 0 {
		return input.Block{}, r.err
	}
	return input.Block{Words: r.words, First: first}, nil
}

func (r *rowReader) readLine() error {
	if !r.lines.Scan() {
		return r.finish()
	}
	r.line++
	isHeading := r.heading != nil && r.heading.Takes(r.lines.Bytes())
	if r.line <= len(r.parser.Header) {
		return nil
	}
	if isHeading {
		r.endRecord("a record begins below each heading such as " + textio.Quote(r.heading.First))
		return nil
	}
	v, jump, err := r.parser.Parse(r.lines.Bytes())
	switch {
	case err == nil:
	case errors.Is(err, rows.ErrNoRow):
		return nil
	case r.lines.Err() != nil: // the line is only a part
		return r.lines.Err()
	case errors.Is(err, rows.ErrOtherTable):
		return fmt.Errorf("line %d %w: if the samples begin here, remove the header above, "+
			"which cannot be told from rows; otherwise correct or remove this line", r.line, err)
	case r.parser.List:
		return fmt.Errorf("value %d is %s, not a number: correct or remove it", r.line, textio.Quote(r.lines.Bytes()))
	default:
		return advice.Wrapf("line %d %v: correct or remove it", r.line, err)
	}
	r.rows++
	if jump || r.gap {
		r.gap = false
		r.held = binary.LittleEndian.AppendUint64(nil, math.Float64bits(v))
	} else {
		r.words = binary.LittleEndian.AppendUint64(r.words, math.Float64bits(v))
	}
	return nil
}

func (r *rowReader) endRecord(note string) {
	r.gap = r.rows > 0
	r.gapNote = note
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
		if r.gapNote != "" {
			t.note("%s", r.gapNote)
		}
		if label := r.parser.OtherLabel; label != "" {
			t.note("later rows are labelled %s: if they are another signal, save it apart", label)
		}
		if r.footer != "" {
			t.note("the footer %s is left out", r.footer)
		}
		if r.unfinished && r.parser.EndsLine() {
			t.note("the last line has no line end: if the file was cut short, its last sample may be wrong")
		}
	}
	return io.EOF
}
