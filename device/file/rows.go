package file

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math"

	"rbglab/internal/textio"
)

// maxLine limits a row of a table, in bytes.
const maxLine = 1 << 20

// rowReader makes one pass over a table.
type rowReader struct {
	*table
	lines      *bufio.Scanner
	time       clock
	cells      [][]byte
	values     []float64
	held       bool // values ends with the first sample of the next record
	line       int
	rows       int64
	missing    int64
	records    int64
	gap        bool // the next sample starts a record
	place      int  // the finest decimal place so far
	unfinished bool // the last line had no line end
	err        error
}

func (tb *table) newReader(text io.Reader) *rowReader {
	r := &rowReader{table: tb, lines: bufio.NewScanner(text), gap: true, place: math.MaxInt16}
	if tb.clock != nil {
		r.time = *tb.clock
	}
	r.lines.Buffer(make([]byte, textio.HeadSize), maxLine)
	r.lines.Split(func(data []byte, atEOF bool) (int, []byte, error) {
		if tb.list {
			return scanList(data, atEOF)
		}
		advance, line, err := textio.ScanLines(data, atEOF)
		if advance > 0 {
			r.unfinished = advance == len(line)
		}
		return advance, line, err
	})
	return r
}

func (r *rowReader) next() (block, error) {
	b := block{first: r.held}
	if r.held {
		r.values = append(r.values[:0], r.values[len(r.values)-1])
	} else {
		r.values = r.values[:0]
	}
	r.held = false
	for r.err == nil && len(r.values) < blockSamples && !r.held {
		var v float64
		if v, r.err = r.sample(); r.err != nil {
			break
		}
		if r.gap {
			r.held = len(r.values) > 0
			b.first = b.first || !r.held
			r.gap, r.records = false, r.records+1
		}
		r.values = append(r.values, v)
	}
	if b.values = r.values; r.held {
		b.values = b.values[:len(b.values)-1]
	}
	if len(b.values) == 0 {
		return block{}, r.err
	}
	return b, nil
}

// sample returns the next sample, having set r.gap if it starts a record.
func (r *rowReader) sample() (float64, error) {
	for r.lines.Scan() {
		if r.line++; r.line <= len(r.header) {
			continue
		}
		if r.cells = r.dialect.split(r.cells[:0], r.lines.Bytes()); isComment(r.cells) {
			continue
		}
		var cell []byte
		if r.column < len(r.cells) {
			cell = r.cells[r.column]
		}
		v, place, ok := number(cell)
		if len(r.cells) > r.width || !ok && !r.lacksSample(cell) {
			return 0, r.badRow()
		}
		r.rows++
		if r.clock != nil && r.time.jumps(r.cells) {
			r.gap = true
		}
		if ok {
			r.place = min(r.place, place)
			return v, nil
		}
		r.gap, r.missing = true, r.missing+1
	}
	return 0, r.finish()
}

// lacksSample tells a row with an empty cell from a line of other text.
func (r *rowReader) lacksSample(cell []byte) bool {
	return isMissing(cell) && (len(cell) > 0 || !math.IsNaN(valueAt(r.cells, r.numeric[0])) || r.column == r.numeric[0])
}

func (r *rowReader) badRow() error {
	if err := r.lines.Err(); err != nil { // the line is only a part
		return err
	}
	text := textio.Quote(r.lines.Bytes())
	if r.list {
		return fmt.Errorf("value %d is %s, not a number: correct or remove it", r.line, text)
	}
	if len(r.cells) > r.width && !math.IsNaN(valueAt(r.cells, r.column)) {
		return fmt.Errorf("line %d (%s) has more columns than the rows around it: correct or remove it", r.line, text)
	}
	return fmt.Errorf("line %d (%s) has no number in column %d: correct or remove it", r.line, text, r.column+1)
}

// finish returns what ended the text. At the end of the first pass it makes the notes.
func (r *rowReader) finish() error {
	if err := r.lines.Err(); errors.Is(err, bufio.ErrTooLong) {
		return fmt.Errorf("line %d is longer than %d bytes: save one sample a line", r.line+1, maxLine)
	} else if err != nil {
		return err
	}
	if r.noted {
		return io.EOF
	}
	r.noted = true
	t := r.trace
	t.digit = math.Pow10(r.place)
	t.checkRows(&r.layout, r.rows)
	if r.missing > 0 {
		t.note("%d of %d rows have no sample and are left out", r.missing, r.rows)
	}
	if r.records > 1 {
		t.note("read as %d records, split where a sample is missing or time jumps", r.records)
	}
	if r.unfinished && len(r.cells) == r.column+1 {
		t.note("the last line has no line end: if the file was cut short, its last sample may be wrong")
	}
	return io.EOF
}
