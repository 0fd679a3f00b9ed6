package input

import (
	"bufio"
	"errors"
	"fmt"
	"io"

	"rbglab/internal/format/word"
)

// MaxPeek is the longest header that a cursor can look at in one piece.
const MaxPeek = 8 << 10

// ErrCutShort means that a file has less data than it says.
var ErrCutShort = errors.New("the file ends before the data that its header announces: copy or save it again")

// Damaged returns the error for a header that contradicts itself.
func Damaged(what string) error {
	return fmt.Errorf("the header is damaged (%s): copy or save the file again", what)
}

// Expected translates the error of a read that should have succeeded.
func Expected(err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return ErrCutShort
	}
	return err
}

// Cursor moves forward through an input.
type Cursor struct {
	Pos int64

	src io.Reader
	buf *bufio.Reader
}

// NewCursor returns a cursor at the start of src.
func NewCursor(src io.Reader) *Cursor {
	return &Cursor{src: src, buf: bufio.NewReaderSize(src, MaxPeek)}
}

func (c *Cursor) Read(p []byte) (int, error) {
	n, err := c.buf.Read(p)
	c.Pos += int64(n)
	return n, err
}

// SkipTo moves forward to an offset, which must be within the content.
func (c *Cursor) SkipTo(offset int64) error {
	if f, ok := c.src.(*io.SectionReader); ok && offset-c.Pos > MaxPeek {
		if offset > f.Size() {
			return ErrCutShort
		}
		_, err := f.Seek(offset, io.SeekStart)
		c.buf.Reset(f)
		c.Pos = offset
		return err
	}
	if offset < c.Pos {
		return Damaged("parts that overlap")
	}
	_, err := io.CopyN(io.Discard, c, offset-c.Pos)
	return Expected(err)
}

// Peek returns the n bytes at an offset, valid until the cursor moves. With ErrCutShort it returns
// those that there are.
func (c *Cursor) Peek(offset int64, n int) ([]byte, error) {
	if err := c.SkipTo(offset); err != nil {
		return nil, err
	}
	b, err := c.buf.Peek(n)
	return b, Expected(err)
}

// EndsAt moves to an offset, and reports whether the content ends there.
func (c *Cursor) EndsAt(offset int64) (bool, error) {
	if err := c.SkipTo(offset); err != nil {
		return false, err
	}
	_, err := c.buf.Peek(1)
	if errors.Is(err, io.EOF) {
		return true, nil
	}
	return false, err
}

// Fields reads the numbers of a binary header.
type Fields struct {
	Data      []byte
	BigEndian bool
}

// Uint returns the unsigned number of a size at an offset.
func (f Fields) Uint(at, size int) int64 {
	return int64(word.Format{Size: size, BigEndian: f.BigEndian}.Value(f.Data[at:]))
}

// Float returns the floating-point number of a size at an offset.
func (f Fields) Float(at, size int) float64 {
	return word.Format{Size: size, Float: true, BigEndian: f.BigEndian}.Value(f.Data[at:])
}
