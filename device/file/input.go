package file

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"

	"rbglab/internal/textio"
)

var errCutShort = errors.New("the file ends before the samples that its header announces: copy or save it again")

// input is the content of a file or pipe, unpacked, which can be read more than once.
type input struct {
	file *io.SectionReader // or
	pipe *spool
	gzip bool
}

func newInput(r io.Reader) *input {
	if f := textio.Remainder(r); f != nil {
		return &input{file: f}
	}
	return &input{pipe: &spool{src: r}}
}

// head returns the first bytes of the content, having found out whether it is gzipped.
func (in *input) head() ([]byte, error) {
	head, _, err := textio.Head(in.open())
	if err == nil && textio.IsGzip(head) {
		in.gzip = true
		head, _, err = textio.Head(in.open())
	}
	return head, err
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
	c := &cursor{}
	if in.file != nil {
		c.src = io.NewSectionReader(in.file, 0, in.file.Size())
	} else {
		c.src = &spoolReader{spool: in.pipe}
	}
	if in.gzip {
		c.src = textio.Gunzip(c.src)
	}
	c.buf = bufio.NewReaderSize(c.src, maxPeek)
	return c
}

// lastPass promises that open is called only once more, so that an endless pipe fills no disk.
func (in *input) lastPass() {
	if in.pipe != nil {
		in.pipe.passThrough = true
	}
}

func (in *input) close() {
	if in.pipe != nil {
		in.pipe.close()
	}
}

// maxPeek is the longest header that a cursor can look at in one piece.
const maxPeek = 8 << 10

// cursor moves forward through an input.
type cursor struct {
	src io.Reader
	buf *bufio.Reader
	pos int64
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
	if errors.Is(err, io.EOF) {
		return errCutShort
	}
	return err
}

// spoolMemory is how much of a pipe is kept in memory; the rest goes to a temporary file.
const spoolMemory = 4 << 20

// spool keeps what is read from a pipe for later passes.
type spool struct {
	src         io.Reader
	err         error // what ended src
	passThrough bool
	size        int64
	memory      []byte
	disk        *os.File
}

// readAt reads kept bytes, or new ones if the offset is past them.
func (s *spool) readAt(p []byte, offset int64) (n int, err error) {
	switch inMemory := int64(len(s.memory)); {
	case offset < inMemory:
		return copy(p, s.memory[offset:]), nil
	case offset < s.size:
		return s.disk.ReadAt(p[:min(int64(len(p)), s.size-offset)], offset-inMemory)
	case s.err != nil:
		return 0, s.err
	}
	n, s.err = s.src.Read(p)
	if err := s.keep(p[:n]); err != nil {
		s.err = fmt.Errorf("cannot keep the piped data for a second pass (%w): save it to a file and name that", err)
	}
	return n, s.err
}

func (s *spool) keep(p []byte) (err error) {
	if s.passThrough {
		return nil
	}
	if len(s.memory) < spoolMemory {
		s.memory = append(s.memory, p...)
		s.size += int64(len(p))
		return nil
	}
	if s.disk == nil {
		if s.disk, err = os.CreateTemp("", "rbglab-pipe-*"); err != nil {
			return err
		}
		// Unnamed, it is gone however the process ends. Windows has to wait for close.
		_ = os.Remove(s.disk.Name())
	}
	n, err := s.disk.Write(p)
	s.size += int64(n)
	return err
}

func (s *spool) close() {
	if s.disk != nil && s.disk.Close() == nil {
		_ = os.Remove(s.disk.Name())
	}
}

type spoolReader struct {
	spool *spool
	pos   int64
}

func (r *spoolReader) Read(p []byte) (int, error) {
	n, err := r.spool.readAt(p, r.pos)
	r.pos += int64(n)
	return n, err
}
