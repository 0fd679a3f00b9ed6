package file

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"
	"os"

	"rbglab/device"
	"rbglab/internal/base/textio"
	"rbglab/internal/format/input"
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
	c, err := ReopenCapture(f, stat.Size())
	if err != nil {
		return nil, textio.Named(f.Name(), err)
	}
	c.inRecord = false
	return c, nil
}

// ReadableStorage is a Storage that can be read back.
type ReadableStorage interface {
	Storage
	io.ReaderAt
}

// storedCapture is a capture as it was left.
type storedCapture struct {
	in     *input.Input
	header captureHeader
	info   device.Info
	kept   extent
}

func readCapture(f io.ReaderAt, size int64) (s storedCapture, err error) {
	s.in = input.New(io.NewSectionReader(f, 0, size), "")
	if err := s.in.Identify(); err != nil {
		return s, err
	}
	if s.in.Format != sniff.Capture || s.in.Gzip {
		return s, ErrNotCapture
	}
	if s.header, s.info, err = parseCaptureHeader(s.in.Head); err != nil {
		return s, err
	}
	s.kept, err = s.header.intact(s.in)
	return s, err
}

// CaptureSamples returns how many samples [ResumeCapture] would keep of the capture at path. It changes nothing.
func CaptureSamples(path string) (int64, error) {
	f, err := os.Open(path)
	if err != nil {
		return 0, errors.Unwrap(err)
	}
	defer f.Close()
	size, err := f.Seek(0, io.SeekEnd)
	if err != nil {
		return 0, errors.Unwrap(err)
	}
	stored, err := readCapture(f, size)
	return stored.kept.Samples, err
}

// ReopenCapture is ResumeCapture for any storage with a Sync method, and for a source
// that may go on without a gap: the next chunk starts a record only if it is marked First.
func ReopenCapture(f ReadableStorage, size int64) (*Capture, error) {
	stored, err := readCapture(f, size)
	if err != nil {
		return nil, err
	}
	in, old, kept := stored.in, stored.header, stored.kept
	c := &Capture{f: f, reader: f, info: stored.info, header: old, inRecord: kept.Samples > 0}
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
func (c *Capture) rewriteIndex(old *captureHeader, in *input.Input, kept extent) error {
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

func (h *captureHeader) eachStart(in *input.Input, kept extent, visit func(start int64)) error {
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
