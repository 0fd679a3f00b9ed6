package bench

import (
	"context"
	"path/filepath"
	"sync/atomic"

	"rbglab/device"
	"rbglab/internal/base/advice"
	"rbglab/internal/base/textio"
	"rbglab/internal/format/bitfile"
)

// bitSource gives a file of bits as a source of finished bytes, for the pictures.
// Jobs read the file itself, to its last bit.
type bitSource struct {
	reader  *bitfile.Reader
	info    device.Info
	bits    atomic.Int64 // read so far
	packed  []byte
	codes   []int32
	pending error // came with the last chunk
}

func openBitSource(path string, options bitfile.Options) (*bitSource, error) {
	const chunkBytes = 1 << 16
	reader, err := bitfile.Open(path, options)
	if err != nil {
		return nil, err
	}
	info := device.Info{Name: textio.Printable(filepath.Base(path)), ADCBits: 8, Finite: true, FinishedBits: true}
	info.AddNote(advice.Textf("read as %v", reader.Advice()))
	return &bitSource{reader: reader, info: info, packed: make([]byte, chunkBytes)}, nil
}

func (s *bitSource) Info() device.Info { return s.info }

func (s *bitSource) Close() error { return s.reader.Close() }

func (s *bitSource) Read(ctx context.Context) (device.Chunk, error) {
	if err := ctx.Err(); err != nil {
		return device.Chunk{}, err
	}
	if s.pending != nil {
		return device.Chunk{}, s.pending
	}
	var n int
	n, s.pending = s.reader.ReadBits(s.packed, 8*len(s.packed))
	isFirst := s.bits.Add(int64(n)) == int64(n)
	if n < 8 {
		return device.Chunk{}, s.pending
	}
	s.codes = s.codes[:0]
	for _, b := range s.packed[:n/8] {
		s.codes = append(s.codes, int32(b))
	}
	return device.Chunk{Codes: s.codes, First: isFirst}, nil
}
