package file

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
	"os"
	"strings"

	"rbglab/internal/base/textio"
	"rbglab/internal/format/input"
	"rbglab/internal/format/sniff"
)

// IsCapture reports whether the file at path is a capture, gzipped or not. It does not look into a pipe or a device.
func IsCapture(path string) bool {
	if stat, err := os.Stat(path); err != nil || !stat.Mode().IsRegular() {
		return false
	}
	f, err := os.Open(path)
	if err != nil {
		return false
	}
	defer f.Close()
	in := input.New(f, path)
	return in.Identify() == nil && in.Format == sniff.Capture
}

func parseCapture(in *input.Input, channel int) (*trace, error) {
	h, info, err := parseCaptureHeader(in.Head)
	if err != nil {
		return nil, err
	}
	t := &trace{info: info, recorded: true}
	if !strings.Contains(info.Identity, info.Name) {
		t.info.Identity = strings.TrimSuffix(info.Name+", "+info.Identity, ", ")
	}
	kept := extent{Samples: h.samples, Records: h.Records}
	if h.Closed {
		err = h.checkIndex(in)
	} else {
		t.note("the capture was never closed, so its last record may be shorter than the source made it")
		kept, err = h.intact(in)
	}
	if err != nil {
		return nil, err
	}
	if kept.Samples == 0 {
		return nil, errNoSamples
	}
	if kept.Samples < h.samples {
		t.note("the last %d of its %d samples did not reach the disk whole, and are left out",
			h.samples-kept.Samples, h.samples)
	}
	if err := t.oneChannel(channel); err != nil {
		return nil, err
	}
	spans := func(*input.Cursor) func() (input.Span, error) { return h.spans(in, kept) }
	t.setBlocks(in, input.Array{Word: h.word, Spans: spans})
	return t, nil
}

// spans returns a function that gives the place of each record of an extent, and then io.EOF.
func (h *captureHeader) spans(in *input.Input, kept extent) func() (input.Span, error) {
	index := h.readIndex(in)
	return func() (input.Span, error) {
		start := index.start
		var err error
		switch {
		case index.record >= kept.Records:
			return input.Span{}, io.EOF
		case index.record == kept.Records-1:
			index.record++
			return input.Span{Offset: h.offset(start), Samples: kept.Samples - start}, nil
		default:
			err = index.advance()
		}
		return input.Span{Offset: h.offset(start), Samples: index.start - start}, err
	}
}

// indexReader steps through the records of a capture: by the header's lengths, then by the index.
type indexReader struct {
	header        *captureHeader
	in            *input.Cursor
	run           int   // of the header's lengths
	inRun         int64 // records of that run so far
	record, start int64
}

func (h *captureHeader) readIndex(in *input.Input) *indexReader {
	return &indexReader{header: h, in: in.Open()}
}

func (r *indexReader) advance() error {
	if runs := r.header.Lengths; r.run < len(runs) {
		r.record++
		r.start += runs[r.run][0]
		r.inRun++
		if r.inRun == runs[r.run][1] {
			r.run++
			r.inRun = 0
		}
		return nil
	}
	entry, err := r.in.Peek(r.header.StartsAt+entrySize*(r.record+1), entrySize)
	if err != nil {
		return err
	}
	start := int64(binary.LittleEndian.Uint64(entry))
	if start <= r.start || start >= r.header.samples {
		return errDamagedRecords
	}
	r.record++
	r.start = start
	return nil
}

// checkIndex makes sure that a closed capture is all there.
func (h *captureHeader) checkIndex(in *input.Input) error {
	if err := in.Open().SkipTo(h.StartsAt + entrySize*h.Records); err != nil {
		return err
	}
	for index := h.readIndex(in); index.record < h.Records-1; {
		if err := index.advance(); err != nil {
			return err
		}
	}
	return nil
}

// intact returns the first part of a capture in which both the codes and the starts of records are sure.
func (h *captureHeader) intact(in *input.Input) (extent, error) {
	samples, err := h.intactSamples(in)
	if err != nil || samples == 0 {
		return extent{}, err
	}
	index := h.readIndex(in)
	for index.record < h.Records-1 {
		err := index.advance()
		switch {
		case errors.Is(err, input.ErrCutShort), errors.Is(err, errDamagedRecords):
			// Where this record ends is lost, but it had not ended at a sync during it.
			if h.Synced != nil && h.Synced.Records == index.record+1 {
				return extent{Samples: min(samples, h.Synced.Samples), Records: index.record + 1}, nil
			}
			if index.record == 0 {
				return extent{}, err
			}
			return extent{Samples: index.start, Records: index.record}, nil
		case err != nil:
			return extent{}, err
		case index.start >= samples:
			return extent{Samples: samples, Records: index.record}, nil
		}
	}
	return extent{Samples: samples, Records: h.Records}, nil
}

// intactSamples returns how many codes are sure: all if the checksum is right,
// those that are left if the file is cut short, and otherwise those that were synced.
func (h *captureHeader) intactSamples(in *input.Input) (int64, error) {
	const sector = 512
	synced := h.samples
	if h.Synced != nil {
		synced = h.Synced.Samples
	}
	c := in.Open()
	err := c.SkipTo(h.offset(synced))
	if size, ok := in.Size(); ok && errors.Is(err, input.ErrCutShort) {
		return (size - h.codesAt) / int64(h.word.Size), nil
	}
	var crc uint32
	end := h.offset(h.samples)
	hole := end // the first sector of zeros, which may never have been written
	buf := make([]byte, 64*sector)
	zeros := make([]byte, sector)
	for err == nil && c.Pos < end {
		at := c.Pos
		var n int
		n, err = textio.Fill(c, buf[:min(int64(len(buf))-at%sector, end-at)])
		crc = crc32.Update(crc, castagnoli, buf[:n])
		for i := int(-at & (sector - 1)); i+sector <= n && hole == end; i += sector {
			if bytes.Equal(buf[i:i+sector], zeros) {
				hole = at + int64(i)
			}
		}
	}
	switch {
	case c.Pos == end && crc == h.CRC:
		return h.samples, nil
	case c.Pos == end:
		return synced, nil
	case errors.Is(input.Expected(err), input.ErrCutShort):
		return (min(hole, c.Pos) - h.codesAt) / int64(h.word.Size), nil
	}
	return 0, err
}
