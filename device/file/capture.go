package file

import (
	"cmp"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"

	"rbglab/device"
	"rbglab/internal/npy"
)

// A capture is a .npy vector of codes. NumPy ignores both a comment in the
// header and whatever follows the vector, so the first holds the description and
// the second the index of the first code of each record.
//
// While it is being written, the index lies some way beyond the codes, and moves
// on when they draw near. Codes and index are always written before the header
// that counts them, and the header's numbers change in one small write. The file
// is therefore valid at every instant.
const (
	captureFormat = 1
	captureMark   = "rbglab capture "
	// captureLive is the part of the header with all that changes: one disk sector.
	captureLive = 512
	// captureHeadroom is the least gap that a move opens between codes and index.
	captureHeadroom = 1 << 20
	// maxDescription keeps the header under the 10,000 bytes that numpy.load accepts.
	maxDescription = 8000
)

var indexType = npy.Type{Kind: 'i', Size: 8}

// Storage is where a capture is written. An *os.File is one, unless it is a pipe or opened to append.
type Storage interface {
	io.WriterAt
	Truncate(size int64) error
}

// Capture records codes in a file that Open replays and numpy.load reads. Once
// Write has returned, its chunk is in the file even if the process is killed.
type Capture struct {
	f           Storage
	info        device.Info
	description []byte // info as JSON
	word        npy.Type
	codesAt     int64
	samples     int64
	index       []byte
	indexAt     int64
	buf         []byte
	err         error // the first failure, after which a chunk would leave a gap
	closed      bool
}

// NewCapture starts a capture in f, which must be empty. If a source learns its
// rate or width from its first record, take info after the first Read.
func NewCapture(f Storage, info device.Info) (*Capture, error) {
	if info.ADCBits < 1 || info.ADCBits > maxBits {
		return nil, fmt.Errorf("cannot capture an ADC of %d bits: the width must be from 1 to %d", info.ADCBits, maxBits)
	}
	c := &Capture{f: f, info: info, word: npy.Type{Kind: 'u', Size: (info.ADCBits + 7) / 8}}
	if info.Signed {
		c.word.Kind = 'i'
	}
	var err error
	if c.description, err = describe(info); err != nil {
		return nil, err
	}
	header := c.header()
	c.codesAt = int64(len(header))
	if _, err := f.WriteAt(header, 0); err != nil {
		return nil, fmt.Errorf("cannot start the capture (%w): write it to an ordinary file on a disk with room", err)
	}
	return c, nil
}

// describe returns info as JSON, cutting its text if a header cannot hold it all.
func describe(info device.Info) ([]byte, error) {
	const longest = 300
	cut := func(s string) string { return s[:min(len(s), longest)] }
	info.Name, info.Identity = cut(info.Name), cut(info.Identity)
	for {
		text, err := json.Marshal(info)
		if err != nil || len(text) <= maxDescription {
			return text, err
		}
		info.Notes = info.Notes[:len(info.Notes)-1]
	}
}

func (c *Capture) records() int64 { return int64(len(c.index) / indexType.Size) }

func (c *Capture) codesEnd() int64 { return c.codesAt + c.samples*int64(c.word.Size) }

func (c *Capture) header() []byte {
	return npy.Vector(c.word, c.samples, fmt.Sprintf(`%s{"format":%d,"closed":%-5t,"records":%-10d,"starts_at":%-19d,"source":%s}`,
		captureMark, captureFormat, c.closed, c.records(), c.indexAt, c.description))
}

// commit makes what was written count.
func (c *Capture) commit() error {
	header := c.header()
	_, err := c.f.WriteAt(header[:min(len(header), captureLive)], 0)
	return err
}

// Write appends a chunk. After a failure the file keeps the earlier chunks and takes no more.
func (c *Capture) Write(chunk device.Chunk) error {
	if c.closed {
		return errors.New("the capture is closed")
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
	first := chunk.First || c.samples == 0
	if first && c.records() == maxRecords {
		return fmt.Errorf("a capture holds at most %d records: start another", maxRecords)
	}
	if err := c.makeRoom(int64(len(c.buf))); err != nil {
		return err
	}
	if _, err := c.f.WriteAt(c.buf, c.codesEnd()); err != nil {
		return err
	}
	if first {
		entry := binary.LittleEndian.AppendUint64(nil, uint64(c.samples))
		if _, err := c.f.WriteAt(entry, c.indexAt+int64(len(c.index))); err != nil {
			return err
		}
		c.index = append(c.index, entry...)
	}
	c.samples += int64(len(chunk.Codes))
	return c.commit()
}

func (c *Capture) encode(codes []int32) error {
	lowest, highest := c.info.Range()
	size := len(codes) * c.word.Size
	buf := slices.Grow(c.buf[:0], size)[:size]
	c.buf = buf
	for i, code := range codes {
		switch {
		case code < lowest || code > highest:
			return fmt.Errorf("code %d is outside the range of the %d-bit ADC: check --adc-bits", code, c.info.ADCBits)
		case size == len(codes):
			buf[i] = byte(code)
		default:
			binary.LittleEndian.PutUint16(buf[2*i:], uint16(code))
		}
	}
	return nil
}

// makeRoom moves the index on unless n more bytes fit between it and the codes.
func (c *Capture) makeRoom(n int64) error {
	if c.codesEnd()+n <= c.indexAt {
		return nil
	}
	// A gap in proportion to the index keeps the cost of moving it small.
	length := int64(len(c.index))
	return c.moveIndex(max(c.codesEnd()+n, c.indexAt+length) + max(captureHeadroom, 8*length))
}

// moveIndex copies the index to a place that does not overlap it, and only then points there.
func (c *Capture) moveIndex(to int64) error {
	if _, err := c.f.WriteAt(c.index, to); err != nil {
		return err
	}
	c.indexAt = to
	return c.commit()
}

// Close puts the index right behind the codes, as a second .npy array, and marks
// the capture complete. It does not close the file, and may be called twice.
func (c *Capture) Close() error {
	if c.closed {
		return nil
	}
	err := c.finish()
	c.closed = true
	return cmp.Or(c.err, err)
}

func (c *Capture) finish() error {
	header := npy.Vector(indexType, c.records(), "")
	length := int64(len(header) + len(c.index))
	if err := c.makeRoom(length); err != nil {
		return err
	}
	if _, err := c.f.WriteAt(header, c.codesEnd()); err != nil {
		return err
	}
	c.closed = true
	if err := c.moveIndex(c.codesEnd() + int64(len(header))); err != nil {
		return err
	}
	return c.f.Truncate(c.codesEnd() + length)
}
