package file

import (
	"bufio"
	"errors"
	"io"
	"os"

	"rbglab/internal/base/textio"
	"rbglab/internal/format/sniff"
)

var errCutShort = errors.New("the file ends before the samples that its header announces: copy or save it again")

// input is the content of a file or pipe, unpacked, which can be read more than once.
type input struct {
	sniff.Content
	name string
	file *io.SectionReader // or
	pipe *spool            // or
	part func() io.Reader
	gzip bool

	owned     *os.File // to close with it
	companion *input   // likewise: the second file of a format that has two
}

func newInput(r io.Reader, name string) *input {
	if f := textio.Remainder(r); f != nil {
		return &input{name: name, file: f}
	}
	return &input{name: name, pipe: &spool{src: r}}
}

// identify looks at the first bytes of the content, having found out whether it is gzipped.
func (in *input) identify() error {
	head, _, err := textio.Head(in.open())
	if err == nil && textio.IsGzip(head) {
		in.gzip = true
		head, _, err = textio.Head(in.open())
	}
	size, known := in.size()
	if len(head) < textio.HeadSize {
		size = int64(len(head))
	} else if !known {
		size = -1
	}
	in.Content = sniff.Identify(head, size)
	return err
}

// inflated returns the content of a part that zlib has compressed.
func (in *input) inflated(offset, length int64) *input {
	return &input{part: func() io.Reader { return inflate(in.open(), offset, length) }}
}

func inflate(c *cursor, offset, length int64) io.Reader {
	if err := c.skipTo(offset); err != nil {
		return textio.Failing(err)
	}
	return textio.Inflate(io.LimitReader(c, length))
}

// size returns the length of the content, if that is known without reading it.
func (in *input) size() (int64, bool) {
	if in.file == nil || in.gzip {
		return 0, false
	}
	return in.file.Size(), true
}

// open starts a pass over the content.
func (in *input) open() *cursor {
	var src io.Reader
	switch {
	case in.file != nil:
		src = io.NewSectionReader(in.file, 0, in.file.Size())
	case in.pipe != nil:
		src = &spoolReader{spool: in.pipe}
	default:
		src = in.part()
	}
	if in.gzip {
		src = textio.Gunzip(src)
	}
	return newCursor(src)
}

// lastPass promises that open is called only once more, so that an endless pipe fills no disk.
func (in *input) lastPass() {
	if in.pipe != nil {
		in.pipe.passThrough = true
	}
}

func (in *input) close() error {
	if in.pipe != nil {
		in.pipe.close()
	}
	if in.companion != nil {
		_ = in.companion.close() // it was only read
	}
	f := in.owned
	if f == nil {
		return nil
	}
	in.owned = nil
	return f.Close()
}

// maxPeek is the longest header that a cursor can look at in one piece.
const maxPeek = 8 << 10

// cursor moves forward through an input.
type cursor struct {
	src io.Reader
	buf *bufio.Reader
	pos int64
}

func newCursor(src io.Reader) *cursor {
	return &cursor{src: src, buf: bufio.NewReaderSize(src, maxPeek)}
}

func (c *cursor) Read(p []byte) (int, error) {
	n, err := c.buf.Read(p)
	c.pos += int64(n)
	return n, err
}

// skipTo moves forward to an offset, which must be within the content.
func (c *cursor) skipTo(offset int64) error {
	if f, ok := c.src.(*io.SectionReader); ok && offset-c.pos > maxPeek {
		if offset > f.Size() {
			return errCutShort
		}
		_, err := f.Seek(offset, io.SeekStart)
		c.buf.Reset(f)
		c.pos = offset
		return err
	}
	if offset < c.pos {
		return errDamaged("parts that overlap")
	}
	_, err := io.CopyN(io.Discard, c, offset-c.pos)
	return expected(err)
}

// peek returns the n bytes at an offset, valid until the cursor moves.
func (c *cursor) peek(offset int64, n int) ([]byte, error) {
	if err := c.skipTo(offset); err != nil {
		return nil, err
	}
	b, err := c.buf.Peek(n)
	return b, expected(err)
}

// expected translates the error of a read that should have succeeded.
func expected(err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return errCutShort
	}
	return err
}
