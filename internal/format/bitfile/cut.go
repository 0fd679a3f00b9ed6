package bitfile

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"

	"rbglab/internal/advice"
	"rbglab/internal/base/textio"
	"rbglab/internal/format/sniff"
	"rbglab/internal/format/table"
)

// maxRow limits a line of a table, in bytes.
const maxRow = 64 << 20

// cutter takes the columns of bits out of each line of a table.
type cutter struct {
	*layout
	from, to int
	fields   []field
}

// chooseColumns returns a cutter for a text that has more than its bits on each line, and otherwise nil.
func (r *Reader) chooseColumns(lines [][]byte, o Options) (*cutter, error) {
	l := findLayout(lines)
	if l == nil {
		return nil, checkOneChannel(o)
	}
	if err := l.checkLabels(); err != nil {
		return nil, err
	}
	rows := table.Unknown
	if o.Format != "" || l.isCutStream() {
		rows = table.OneStream
	}
	// Decimal numbers need their format named in any case, so that says little about a few columns.
	isStated := o.Format != "" && o.Format != "decimal"
	t := l.table(lines, isStated || rows == table.OneStream && len(l.columns) > table.FewColumns)
	out, err := r.choose(t, rows, o, "ascii", "hex", "decimal")
	if err != nil || out.To-out.From == len(t.Columns) && !l.numbered {
		return nil, err
	}
	return &cutter{layout: l, from: t.Columns[out.From].Place - 1, to: t.Columns[out.To-1].Place}, nil
}

// choose has package table choose among columns. Where it cannot, one of the formats may read them row by row.
func (r *Reader) choose(t table.Table, rows table.Rows, o Options, formats ...string) (table.Output, error) {
	out, err := t.Bits(o.Channel, rows)
	r.alone = out.Alone
	if asked, ok := errors.AsType[*advice.Error](err); ok && errors.Is(err, table.ErrSeveral) {
		u := &unsettled{problem: asked, condition: "if the rows are one stream, ", otherwise: asked.Remedy,
			sure: out.Alone, firstOnly: true}
		for _, format := range formats {
			u.candidates = append(u.candidates, Options{Format: format})
		}
		return out, u
	}
	r.later = append(r.later, out.Notes...)
	return out, err
}

func checkOneChannel(o Options) error {
	if o.Channel > 1 {
		return table.NoChannel(o.Channel, 1)
	}
	return nil
}

// cut returns the part of a line that has the bits, which is empty for a comment or an empty cell.
func (c *cutter) cut(line []byte) ([]byte, error) {
	if sniff.IsBlankOrComment(line) {
		return nil, nil
	}
	c.fields = c.split(c.fields[:0], line)
	toTheEnd := c.to == len(c.columns) && c.to-c.from > 1
	fits := len(c.fields) <= len(c.columns) || toTheEnd
	if len(c.fields) < len(c.columns) {
		fits = c.fits(line, c.fields)
	}
	for i, f := range c.fields[:min(len(c.fields), c.from)] {
		switch column, cell := &c.columns[i], f.in(line); {
		case column.word != nil:
			fits = fits && bytes.Equal(cell, column.word)
		case column.named:
			fits = fits && !startsAsNumber(cell) // where names end, another table begins
		case column.pattern == numberCell, column.pattern == stampCell:
			fits = fits && (isEmpty(cell) || startsAsNumber(cell) || matches(column.pattern, cell))
		}
	}
	switch {
	case !fits:
		return nil, fmt.Errorf("(%s) is not like the rows around it", textio.Quote(line))
	case len(c.fields) <= c.from:
		return nil, nil
	case toTheEnd:
		return bytes.TrimRight(line[c.fields[c.from].start:], "| \t"), nil
	}
	bits := line[c.fields[c.from].start:c.fields[min(c.to, len(c.fields))-1].end]
	if isEmpty(bits) {
		return nil, nil
	}
	return bits, nil
}

// reader gives a line for each line of a text, so that their numbers stay true.
func (c *cutter) reader(text io.Reader) io.Reader {
	lines := bufio.NewScanner(text)
	lines.Buffer(make([]byte, textio.HeadSize), maxRow)
	lines.Split(textio.ScanLines)
	number := 0
	return &pieces{fill: func(buf []byte) ([]byte, error) {
		if !lines.Scan() {
			if errors.Is(lines.Err(), bufio.ErrTooLong) {
				return buf, fmt.Errorf("line %d is longer than %d bytes: save shorter rows", number+1, maxRow)
			}
			return buf, cmp.Or(lines.Err(), io.EOF)
		}
		number++
		if number <= c.top {
			return append(buf, '\n'), nil
		}
		bits, err := c.cut(lines.Bytes())
		if err != nil {
			return buf, cmp.Or(lines.Err(), advice.Wrapf("line %d %v: correct or remove it, "+
				"or if the bits only begin there, the header above it", number, err))
		}
		return append(append(buf, bits...), '\n'), nil
	}}
}

// pieces is a text that a function makes piece by piece.
type pieces struct {
	fill   func(buf []byte) ([]byte, error)
	buf    []byte
	unread []byte
	err    error
}

func (p *pieces) Read(dst []byte) (int, error) {
	if len(p.unread) == 0 {
		for p.buf = p.buf[:0]; p.err == nil && len(p.buf) < len(dst); {
			p.buf, p.err = p.fill(p.buf)
		}
		p.unread = p.buf
	}
	if len(p.unread) == 0 {
		return 0, p.err
	}
	n := copy(dst, p.unread)
	p.unread = p.unread[n:]
	return n, nil
}
