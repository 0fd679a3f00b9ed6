package tune

import (
	"context"
	"encoding/binary"
	"errors"
	"io"
	"os"
	"slices"
	"sort"

	"rbglab/device"
	"rbglab/extractor"
	"rbglab/internal/base/bitpack"
	"rbglab/internal/base/disk"
	"rbglab/internal/lab/acquire"
)

const (
	codeBytes    = 2
	pieceSamples = 1 << 15 // samples that are read back at a time
)

// tape keeps the samples of a source on disk, so that every setting can be tried on the same ones.
// It may be played by several goroutines, while none records.
type tape struct {
	source device.Source
	file   *os.File

	samples int
	starts  []int // the numbers of the samples that begin a record
	bytes   []byte
}

func newTape(source device.Source) (*tape, error) {
	file, err := disk.Scratch()
	return &tape{source: source, file: file}, err
}

// record reads the source until enough is true or the source ends.
func (t *tape) record(ctx context.Context, enough func() bool) error {
	lowest, _ := t.source.Info().Range()
	for !enough() {
		chunk, err := t.source.Read(ctx)
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
		if chunk.First {
			t.starts = append(t.starts, t.samples)
		}
		t.bytes = slices.Grow(t.bytes[:0], codeBytes*len(chunk.Codes))
		for _, code := range chunk.Codes {
			t.bytes = binary.LittleEndian.AppendUint16(t.bytes, uint16(code-lowest))
		}
		if _, err := t.file.Write(t.bytes); err != nil {
			return disk.TempError(err)
		}
		t.samples += len(chunk.Codes)
	}
	return nil
}

// span is the samples from one number up to another.
type span struct{ from, to int }

// recordAt returns the rest of the record that a sample is in, within the span.
func (t *tape) recordAt(sample int, within span) span {
	next := sort.SearchInts(t.starts, sample+1)
	if next == len(t.starts) {
		return span{sample, within.to}
	}
	return span{sample, min(t.starts[next], within.to)}
}

// read fills codes with the samples from a number on. The buffer must have room for their bytes.
func (t *tape) read(codes []int32, from int, buffer []byte) error {
	buffer = buffer[:codeBytes*len(codes)]
	if _, err := t.file.ReadAt(buffer, codeBytes*int64(from)); err != nil {
		return disk.TempError(err)
	}
	lowest, _ := t.source.Info().Range()
	for i := range codes {
		codes[i] = int32(binary.LittleEndian.Uint16(buffer[codeBytes*i:])) + lowest
	}
	return nil
}

// first returns the records with which the tape begins, up to so many samples.
func (t *tape) first(samples int) ([][]int32, error) {
	return t.records(span{0, min(samples, t.samples)})
}

// records returns the samples of a span, one slice for each record.
func (t *tape) records(s span) (records [][]int32, err error) {
	codes := make([]int32, s.to-s.from)
	if err := t.read(codes, s.from, make([]byte, codeBytes*len(codes))); err != nil {
		return nil, err
	}
	for from := s.from; from < s.to; {
		to := t.recordAt(from, s).to
		records = append(records, codes[from-s.from:to-s.from])
		from = to
	}
	return records, nil
}

// player gives the bits that one setting makes of a span.
type player struct {
	tape      *tape
	left      span
	extractor *extractor.Extractor

	bytes   []byte
	codes   []int32
	pending []byte // extracted and not yet given, from bit start on
	start   int
}

func (t *tape) play(s extractor.Settings, samples span) (*player, error) {
	e, err := extractor.NewFor(s, acquire.ADCOf(t.source.Info()))
	return &player{
		tape: t, left: samples, extractor: e,
		bytes: make([]byte, codeBytes*pieceSamples), codes: make([]int32, pieceSamples),
	}, err
}

// read fills a block with so many bits, or returns io.EOF if the span has fewer left.
func (p *player) read(block []byte, bits int) error {
	p.pending = slices.Delete(p.pending, 0, p.start/8)
	p.start %= 8
	for 8*len(p.pending)-p.start < bits {
		if p.left.from >= p.left.to {
			return io.EOF
		}
		if err := p.extractPiece(); err != nil {
			return err
		}
	}
	bitpack.Copy(block, p.pending, p.start, bits)
	p.start += bits
	return nil
}

func (p *player) extractPiece() error {
	record := p.tape.recordAt(p.left.from, p.left)
	codes := p.codes[:min(record.to-record.from, pieceSamples)]
	if err := p.tape.read(codes, record.from, p.bytes); err != nil {
		return err
	}
	p.pending = p.extractor.Append(p.pending, codes)
	p.left.from += len(codes)
	if p.left.from == record.to {
		p.extractor.Restart()
	}
	return nil
}
