package file

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"

	"rbglab/device"
	"rbglab/device/internal/codes"
	"rbglab/internal/advice"
	"rbglab/internal/format/npy"
	"rbglab/internal/format/word"
)

// A capture is a .npy vector of codes. NumPy ignores both a comment in the
// header and whatever follows the vector, so the first holds the description and
// the second the index of the first code of each record.
//
// While it is being written, the index lies some way beyond the codes, and moves
// on when they draw near. Codes and index are always written before the header
// that counts them, and the header's numbers change in one small write. The file
// is therefore valid at every instant. A power cut may undo that order for what
// came after the last Sync, so the header has a checksum of that part.
const (
	// captureHeadroom is the least gap that a move opens between codes and index.
	captureHeadroom = 1 << 20
	entrySize       = 8
)

var (
	indexType  = word.Format{Size: entrySize, Signed: true}
	castagnoli = crc32.MakeTable(crc32.Castagnoli)
	errClosed  = errors.New("the capture is closed")
)

// Storage is where a capture is written. An *os.File is one, unless it is a pipe or opened to append.
// If it cannot also be read through [io.ReaderAt], each record takes 8 bytes of memory.
type Storage interface {
	io.WriterAt
	Truncate(size int64) error
}

// Capture records codes in a file that Open replays and numpy.load reads. Once
// Write has returned, its chunk is in the file even if the process is killed.
type Capture struct {
	f         Storage
	reader    io.ReaderAt // f, if it can be read
	index     []byte      // a copy of the index, if it cannot
	info      device.Info
	header    captureHeader
	lastStart int64
	inRecord  bool // the next chunk may continue the last record
	durable   bool // Sync is in use, so no later write may endanger what it secured
	buf       []byte
	err       error // the first failure, after which a chunk would leave a gap
	closed    bool
}

// NewCapture starts a capture in f, which must be empty. If a source learns its
// rate or width from its first record, take info after the first Read.
func NewCapture(f Storage, info device.Info) (*Capture, error) {
	if info.ADCBits < 1 || info.ADCBits > codes.MaxBits {
		return nil, fmt.Errorf("cannot capture an ADC of %d bits: the width must be from 1 to %d",
			info.ADCBits, codes.MaxBits)
	}
	description, err := describe(info)
	if err != nil {
		return nil, err
	}
	h := captureHeader{Format: captureFormat, Synced: &extent{}, Source: description}
	h.word = word.Format{Size: (info.ADCBits + 7) / 8, Signed: info.Signed}
	header := h.encode()
	h.codesAt = int64(len(header))
	if _, err := f.WriteAt(header, 0); err != nil {
		return nil, advice.Wrapf("cannot start the capture (%v): write it to an ordinary file on a disk with room", err)
	}
	c := &Capture{f: f, info: info, header: h}
	if reader, ok := f.(io.ReaderAt); ok {
		// A file that was opened for writing alone has the method too.
		if _, err := reader.ReadAt(header[:1], 0); err == nil {
			c.reader = reader
		}
	}
	return c, nil
}

// Info describes the source of the codes, as the capture's header does.
func (c *Capture) Info() device.Info { return c.info }

// Samples returns the number of codes in the capture.
func (c *Capture) Samples() int64 { return c.header.samples }

// Records returns the number of records in the capture.
func (c *Capture) Records() int64 { return c.header.Records }

func (c *Capture) codesEnd() int64 { return c.header.offset(c.header.samples) }

func (c *Capture) indexSize() int64 { return c.header.Records * entrySize }

// commit makes what was written count.
func (c *Capture) commit() error {
	header := c.header.encode()
	_, err := c.f.WriteAt(header[:min(len(header), captureLive)], 0)
	return err
}

// Write appends a chunk. After a failure the file keeps the earlier chunks and takes no more.
func (c *Capture) Write(chunk device.Chunk) error {
	if c.closed {
		return errClosed
	}
	if c.err == nil && len(chunk.Codes) > 0 {
		c.err = c.write(chunk)
	}
	return c.err
}

func (c *Capture) write(chunk device.Chunk) error {
	if err := c.encode(chunk.Codes); err != nil {
		return err
	}
	if err := c.makeRoom(int64(len(c.buf))); err != nil {
		return err
	}
	if _, err := c.f.WriteAt(c.buf, c.codesEnd()); err != nil {
		return err
	}
	if chunk.First || !c.inRecord {
		if err := c.startRecord(); err != nil {
			return err
		}
	}
	c.header.samples += int64(len(chunk.Codes))
	c.header.CRC = crc32.Update(c.header.CRC, castagnoli, c.buf)
	return c.commit()
}

func (c *Capture) startRecord() error {
	h := &c.header
	if h.Records == maxCaptureRecords {
		return fmt.Errorf("a capture holds at most %d records: start another", h.Records)
	}
	entry := binary.LittleEndian.AppendUint64(nil, uint64(h.samples))
	if _, err := c.f.WriteAt(entry, h.StartsAt+c.indexSize()); err != nil {
		return err
	}
	if c.reader == nil {
		c.index = append(c.index, entry...)
	}
	c.countRecord(h.samples)
	c.inRecord = true
	return nil
}

// countRecord counts the record that begins at a sample.
func (c *Capture) countRecord(start int64) {
	if c.headerHasAllStarts() {
		c.header.Lengths = c.header.Lengths.with(start - c.lastStart)
	}
	c.header.Records++
	c.lastStart = start
}

func (c *Capture) headerHasAllStarts() bool {
	return c.header.Synced != nil && c.header.Lengths.total().Records == c.header.Records-1
}

// makeRoom moves the index on unless n more bytes fit between it and the codes.
func (c *Capture) makeRoom(n int64) error {
	if c.codesEnd()+n <= c.header.StartsAt {
		return nil
	}
	// A gap in proportion to the index keeps the cost of moving it small.
	gap := max(captureHeadroom, 8*c.indexSize())
	if c.durable && !c.headerHasAllStarts() {
		gap = max(gap, min(c.codesEnd(), 64*captureHeadroom)) // such a move waits for the disk
	}
	return c.moveIndex(max(c.codesEnd()+n, c.header.StartsAt+c.indexSize()) + gap)
}

// moveIndex copies the index to a place that does not overlap it, and only then points there.
func (c *Capture) moveIndex(to int64) error {
	var err error
	if c.reader == nil {
		_, err = c.f.WriteAt(c.index, to)
	} else {
		index := io.NewSectionReader(c.reader, c.header.StartsAt, c.indexSize())
		_, err = io.CopyN(io.NewOffsetWriter(c.f, to), index, c.indexSize())
	}
	if err != nil {
		return err
	}
	return c.pointTo(to)
}

// pointTo commits a new place of the index. If only the index knows some starts,
// the disk must have the copy before the header, and the header before the old place is reused.
func (c *Capture) pointTo(index int64) error {
	ordered := c.durable && !c.headerHasAllStarts()
	if ordered {
		if err := c.flush(); err != nil {
			return err
		}
	}
	c.header.StartsAt = index
	if err := c.commit(); err != nil || !ordered {
		return err
	}
	return c.flush()
}

func (c *Capture) flush() error {
	f, ok := c.f.(interface{ Sync() error })
	if !ok {
		return fmt.Errorf("the capture's storage has no Sync method: %w", errors.ErrUnsupported)
	}
	return f.Sync()
}

// Sync waits until all that was written would outlast a power cut. The storage
// needs a Sync method, as a file has. Once Sync has been called, Close syncs too.
func (c *Capture) Sync() error {
	if c.closed {
		return errClosed
	}
	if err := c.flush(); err != nil {
		return err
	}
	c.durable = true
	c.header.markSynced()
	return c.commit()
}

func (h *captureHeader) markSynced() {
	if h.Synced != nil {
		h.Synced = &extent{Samples: h.samples, Records: h.Records}
		h.CRC = 0
	}
}

// Close puts the index right behind the codes, as a second .npy array, and marks
// the capture complete. It does not close the file, and may be called twice.
func (c *Capture) Close() error {
	if c.closed {
		return nil
	}
	err := c.finish()
	c.closed = true
	if c.err != nil {
		return c.err
	}
	return err
}

func (c *Capture) finish() error {
	if c.durable {
		if err := c.Sync(); err != nil {
			return err
		}
	}
	header := npy.Vector(indexType, c.header.Records, "")
	length := int64(len(header)) + c.indexSize()
	if err := c.makeRoom(length); err != nil {
		return err
	}
	if _, err := c.f.WriteAt(header, c.codesEnd()); err != nil {
		return err
	}
	c.header.Closed = true
	if err := c.moveIndex(c.codesEnd() + int64(len(header))); err != nil {
		return err
	}
	if err := c.f.Truncate(c.codesEnd() + length); err != nil || !c.durable {
		return err
	}
	return c.flush()
}
