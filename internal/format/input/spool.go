package input

import (
	"io"
	"os"

	"rbglab/internal/advice"
	"rbglab/internal/base/disk"
)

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
		s.err = advice.Wrapf("cannot keep the piped data for a second pass (%v): save it to a file and name that", err)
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
		if s.disk, err = disk.Scratch(); err != nil {
			return err
		}
	}
	n, err := s.disk.Write(p)
	s.size += int64(n)
	return err
}

// ReadAt is for a spool that has kept everything.
func (s *spool) ReadAt(p []byte, offset int64) (int, error) {
	return io.ReadFull(&spoolReader{spool: s, pos: offset}, p)
}

func (s *spool) close() {
	if s != nil && s.disk != nil {
		_ = s.disk.Close() // nothing in it is needed any more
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
