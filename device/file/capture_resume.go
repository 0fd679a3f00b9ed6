package file

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"
	"os"

	"rbglab/internal/base/textio"
	"rbglab/internal/format/sniff"
)

// ErrNotCapture means that a file does not begin with the whole header of a capture.
var ErrNotCapture = errors.New("the file is not a capture, or ends within a capture's header")

// ResumeCapture reopens the capture in f, which is open for reading and writing,
// to append to it. The next chunk starts a record.
//
// The capture may have been closed, killed or cut short. It keeps every whole sample that is sure to
// be right and whose record is known: after a power cut, at least those written before the last Sync.
// When ResumeCapture returns, these are synced, and Open replays exactly them.
func ResumeCapture(f *os.File) (*Capture, error) {
	stat, err := f.Stat()
	if err != nil {
		return nil, err
	}
	c, err := resume(f, stat.Size())
	return c, textio.Named(f.Name(), err)
}

type readableStorage interface {
	Storage
	io.ReaderAt
}

func resume(f readableStorage, size int64) (*Capture, error) {
	in := &input{file: io.NewSectionReader(f, 0, size)}
	if err := in.identify(); err != nil {
		return nil, err
	}
	if in.Format != sniff.Capture || in.gzip {
		return nil, ErrNotCapture
	}
	old, info, err := parseCaptureHeader(in.Head)
	if err != nil {
		return nil, err
	}
	kept, err := old.intact(in)
	if err != nil {
		return nil, err
	}
	c := &Capture{f: f, reader: f, info: info, header: old}
	c.header.Closed = false
	c.header.samples = kept.Samples
	c.header.Records = 0
	c.header.Lengths = nil
	if int64(len(c.header.encode())) != old.codesAt {
		return nil, errDamaged("another program has rewritten it")
	}
	if err := old.eachStart(in, kept, c.countRecord); err != nil {
		return nil, err
	}
	// The header must give up what is lost before a new index makes the file longer.
	if err := c.Sync(); err != nil {
		return nil, err
	}
	if err := c.flush(); err != nil {
		return nil, err
	}
	return c, c.rewriteIndex(&old, in, kept)
}

// rewriteIndex writes the starts of the kept records anew, since the old index may be incomplete.
func (c *Capture) rewriteIndex(old *captureHeader, in *input, kept extent) error {
	to := max(c.codesEnd(), old.StartsAt+c.indexSize()) + captureHeadroom
	w := bufio.NewWriter(io.NewOffsetWriter(c.f, to))
	err := old.eachStart(in, kept, func(start int64) {
		_, _ = w.Write(binary.LittleEndian.AppendUint64(w.AvailableBuffer(), uint64(start))) // Flush reports it
	})
	if err != nil {
		return err
	}
	if err := w.Flush(); err != nil {
		return err
	}
	// Stale entries behind the index could pass for starts after a power cut.
	if err := c.f.Truncate(to + c.indexSize()); err != nil {
		return err
	}
	return c.pointTo(to)
}

func (h *captureHeader) eachStart(in *input, kept extent, visit func(start int64)) error {
	index := h.readIndex(in)
	for record := range kept.Records {
		if record > 0 {
			if err := index.advance(); err != nil {
				return err
			}
		}
		visit(index.start)
	}
	return nil
}
