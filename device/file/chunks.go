package file

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"rbglab/device"
	"rbglab/device/internal/codes"
	"rbglab/internal/advice"
	"rbglab/internal/base/textio"
	"rbglab/internal/format/input"
)

// pipeSurvey is how many integers of a pipe with no header are looked at before reading begins.
const pipeSurvey = 1 << 18

// chunker makes one pass over a trace. A sample that is missing or over range ends a record.
type chunker struct {
	trace  *trace
	read   func() (input.Block, error)
	mapper *codes.Mapper
	scale  codes.Scale // to explain a misfit

	words []byte  // the rest of the block
	codes []int32 // and its codes
	clean bool    // all of them are codes
	first bool

	values, missing, overRange, records int64
}

func newChunker(t *trace, mapper *codes.Mapper) *chunker {
	return &chunker{trace: t, read: t.open(), mapper: mapper}
}

func (c *chunker) next() (device.Chunk, error) {
	for {
		if len(c.codes) == 0 {
			b, err := c.read()
			if err != nil {
				return device.Chunk{}, err
			}
			c.words = b.Words
			c.codes, c.clean = c.mapper.Map(b.Words)
			c.first = c.first || b.First
		}
		n := len(c.codes)
		if !c.clean {
			n = codes.Leading(c.codes)
		}
		if n > 0 {
			chunk := device.Chunk{Codes: c.codes[:n], First: c.first}
			if c.first {
				c.records++
			}
			c.first = false
			c.skip(n)
			return chunk, nil
		}
		switch c.codes[0] {
		case codes.Missing:
			c.missing++
		case codes.OverRange:
			c.overRange++
		default:
			return device.Chunk{}, c.explainMisfit()
		}
		c.first = true
		c.skip(1)
	}
}

func (c *chunker) skip(n int) {
	c.codes = c.codes[n:]
	c.words = c.words[n*c.trace.Word.Size:]
	c.values += int64(n)
}

func (c *chunker) explainMisfit() error {
	v := c.trace.Word.Value(c.words)
	if !c.scale.OnGrid(v) {
		return fmt.Errorf("sample %d is %g, off the grid of the samples before it: save the data to a file and read that",
			c.values+1, v)
	}
	return advice.Errorf("sample %d is %g, outside the range of the %d-bit ADC", c.values+1, v, c.scale.Bits).
		Try("check %v, or save piped data to a file and read that", advice.ADCBits)
}

// find returns the number of the first sample that has a value.
func (t *trace) find(value float64) (number int64) {
	read := t.open()
	for b, err := read(); err == nil; b, err = read() {
		for w := range slices.Chunk(b.Words, t.Word.Size) {
			number++
			if t.Word.Value(w) == value {
				return number
			}
		}
	}
	return number
}

// survey reads the trace through, or the start of one that may never end, and notes its gaps.
func (t *trace) survey() (*codes.Survey, error) {
	values := &codes.Survey{}
	c := newChunker(t, values.Mapper(t.Word))
	var err error
	isEnough := func() bool {
		values.Partial = t.endless && (values.Integers() || t.Altered != "") && c.values >= pipeSurvey
		return values.Partial
	}
	if t.Word.Size <= 2 { // such words have no gaps, and need no codes yet
		err = values.AddWords(t.Word, func() ([]byte, error) {
			if isEnough() {
				return nil, io.EOF
			}
			b, err := c.read()
			c.values += int64(len(b.Words) / t.Word.Size)
			return b.Words, err
		})
	}
	for err == nil && !isEnough() {
		_, err = c.next()
	}
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	if values.Levels() == 0 {
		return nil, errNoSamples
	}
	values.Digit = t.digit
	t.surveyed = true
	sofar := ""
	if values.Partial {
		sofar = " so far"
	}
	if c.missing > 0 {
		t.note("%d of %d rows%s have no sample and are left out", c.missing, c.values, sofar)
	}
	if c.overRange > 0 {
		t.note("the signal is clipping, with %s over range and left out: choose a wider range",
			textio.Count(c.overRange, "sample"))
	}
	if c.records > 1 && (c.missing+c.overRange > 0 || t.timed) {
		t.note("read as %d records%s, split where a sample is missing or time jumps", c.records, sofar)
	}
	return values, nil
}
