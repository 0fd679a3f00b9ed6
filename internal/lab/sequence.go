package lab

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"io"
	"math/bits"
	"os"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"rbglab/internal/advice"
	"rbglab/internal/base/bitpack"
	"rbglab/internal/base/disk"
	"rbglab/internal/base/progress"
	"rbglab/internal/base/textio"
	"rbglab/internal/lab/acquire"
	"rbglab/internal/lab/history"
)

// Extent says how much of an input to take.
type Extent struct {
	BlockBits int
	Blocks    int  // 0 is all of a file, or DefaultBlocks of a source that never ends
	Exactly   bool // a file with fewer blocks is an error
}

// Sequence cuts an input into blocks. It is used by one goroutine at a time.
type Sequence struct {
	input      acquire.Input
	extent     Extent
	openEnded  bool     // the number of blocks is only a default, and the input has no end
	spool      *os.File // every block read so far, if they are to be read again
	spoolPlace disk.Place
	count      int // blocks read from the input
	ended      bool
	broken     atomic.Bool // an error lost bits, so no more may follow the ones kept
	tail       []byte      // what followed the last whole block, tailBits long
	tailBits   int
	paused     bool      // nothing has been read since the last job ended
	resumed    time.Time // when reading last went on after a pause

	mu      sync.Mutex
	history history.Timeline // of a resumed run, it starts with the blocks that are read again
	// unplacedFaults came after the history's last block, and go with its next.
	unplacedFaults int
}

// NewSequence returns a sequence that can be read once, in order. It owns in.
func NewSequence(in acquire.Input, extent Extent) *Sequence {
	s := &Sequence{input: in, extent: extent, openEnded: extent.Blocks == 0 && !in.Origin().Kind.Ends()}
	s.history.Began = time.Now()
	if s.openEnded {
		s.extent.Blocks = DefaultBlocks
	}
	return s
}

// Spool keeps the blocks on disk, so that every scheme can be tried on the same
// bits. Call it before the first block is read.
func (s *Sequence) Spool() error { return s.SpoolIn(disk.Temp()) }

// SpoolIn is Spool in another place than the temporary folder.
func (s *Sequence) SpoolIn(place disk.Place) (err error) {
	s.spoolPlace = place
	s.spool, err = place.Scratch()
	return err
}

// SetBlocks changes how many blocks a pass takes.
func (s *Sequence) SetBlocks(blocks int) { s.extent.Blocks = blocks }

// Broken reports whether an error lost bits, so that no more can follow the ones kept.
// It may be called while another goroutine reads.
func (s *Sequence) Broken() bool { return s.broken.Load() }

// Origin says where the blocks come from.
func (s *Sequence) Origin() acquire.Origin { return s.input.Origin() }

// Close removes the spool and closes the input. It may be called twice.
func (s *Sequence) Close() error {
	if s.spool != nil {
		_ = s.spool.Close()
		s.spool = nil
	}
	return s.input.Close()
}

// leftoverBits returns how many of a file's bits lie beyond the blocks asked for, as far as is known.
func (s *Sequence) leftoverBits() int64 {
	blocks := int64(s.expected())
	if length, known := s.input.Length(); known {
		return length - blocks*int64(s.extent.BlockBits)
	}
	if !s.ended {
		return 0
	}
	return (int64(s.count)-blocks)*int64(s.extent.BlockBits) + int64(s.tailBits)
}

// expected returns how many blocks a pass over the sequence gives, or 0 if that is not yet known.
func (s *Sequence) expected() int {
	held := s.count
	if length, known := s.input.Length(); known {
		held = int(length / int64(s.extent.BlockBits))
	} else if !s.ended {
		return s.extent.Blocks
	}
	if s.extent.Blocks == 0 {
		return held
	}
	return min(held, s.extent.Blocks)
}

func (s *Sequence) newBlock() []byte { return make([]byte, bitpack.Bytes(s.extent.BlockBits)) }

// next is block for a pass over the extent: it ends there, and says so if the input is too short.
func (s *Sequence) next(ctx context.Context, index int, dst []byte) error {
	if length, known := s.input.Length(); known && index == 0 {
		if err := s.checkLength(length); err != nil {
			return err
		}
	}
	if index > 0 && index == s.extent.Blocks {
		if extracted, ok := s.input.(*acquire.Extracted); ok {
			return cmp.Or(extracted.Conclude(ctx), io.EOF)
		}
		return io.EOF
	}
	err := s.block(ctx, index, dst)
	if errors.Is(err, io.EOF) {
		if err := s.checkLength(int64(s.count)*int64(s.extent.BlockBits) + int64(s.tailBits)); err != nil {
			return err
		}
	}
	return err
}

// each passes over the extent.
func (s *Sequence) each(ctx context.Context, meter *progress.Meter, stage string, visit func(block []byte) error) error {
	meter.Begin(stage, s.expected())
	block := s.newBlock()
	for i := 0; ; i++ {
		if err := s.next(ctx, i, block); err != nil {
			return textio.IgnoreEOF(err)
		}
		if err := visit(block); err != nil {
			return err
		}
		meter.Reach(i + 1)
	}
}

// block reads the block with that index, from 0, whatever the extent.
func (s *Sequence) block(ctx context.Context, index int, dst []byte) error {
	for index >= s.count {
		if err := s.acquire(ctx, dst); err != nil || index < s.count {
			return err
		}
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	_, err := s.spool.ReadAt(dst, int64(index)*int64(len(dst)))
	return s.spoolPlace.Explain(err)
}

func (s *Sequence) acquire(ctx context.Context, dst []byte) error {
	if s.ended {
		return io.EOF
	}
	if s.paused {
		s.Resume()
	}
	got, err := s.input.ReadBits(ctx, dst, s.extent.BlockBits)
	s.broken.Store(textio.IgnoreEOF(err) != nil && ctx.Err() == nil)
	if errors.Is(err, io.EOF) {
		s.ended = true
		s.tail = slices.Clone(dst[:bitpack.Bytes(got)])
		s.tailBits = got
	}
	if err != nil {
		return err
	}
	if s.spool != nil {
		if _, err := s.spool.WriteAt(dst, int64(s.count)*int64(len(dst))); err != nil {
			s.broken.Store(true)
			return s.spoolPlace.Explain(err)
		}
	}
	s.count++
	s.addToHistory(dst)
	return nil
}

func (s *Sequence) pause() { s.paused = true }

// Resume keeps the time since the last block out of the history: the source was not being read.
func (s *Sequence) Resume() {
	s.paused = false
	s.resumed = time.Now()
}

// ContinueHistory is for a sequence that begins with blocks that were read before. It takes
// their history, and the faults of the link until now, of which some may have followed them.
func (s *Sequence) ContinueHistory(earlier history.Timeline, faults int) {
	s.history = earlier.Clone()
	s.unplacedFaults = max(faults-earlier.Sum().Faults, 0)
}

func (s *Sequence) addToHistory(block []byte) {
	t := s.input.Measure()
	t.Blocks = 1
	t.Ones = onesIn(block, s.extent.BlockBits)
	s.mu.Lock()
	defer s.mu.Unlock()
	s.unplacedFaults += t.Faults
	if s.count > s.history.Blocks() {
		t.Faults = s.unplacedFaults
		s.unplacedFaults = 0
		if s.resumed.After(s.history.Ended()) && !s.resumed.After(t.Ended) {
			t.Began = s.resumed
		}
		s.history.Add(t)
	}
}

// Kept returns how many blocks have been read. It may be called while another goroutine reads.
func (s *Sequence) Kept() int { return s.Timeline().Blocks() }

// WriteKept writes the blocks that a spooled sequence has read so far, packed.
func (s *Sequence) WriteKept(ctx context.Context, w io.Writer, meter *progress.Meter) error {
	return s.writeSlots(ctx, meter, layout{}, originalSlots(s.Kept()), w)
}

// Timeline returns the history of the blocks read. It may be called while another goroutine reads.
func (s *Sequence) Timeline() history.Timeline {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.history.Clone()
}

// onesIn counts the ones among the first n bits.
func onesIn(block []byte, n int) int64 {
	ones := 0
	for ; n >= 64; n -= 64 {
		ones += bits.OnesCount64(binary.LittleEndian.Uint64(block))
		block = block[8:]
	}
	for i := range n {
		ones += int(bitpack.Bit(block, i))
	}
	return int64(ones)
}

func (s *Sequence) checkLength(length int64) error { return s.extent.CheckLength(s.Origin(), length) }

// CheckLength explains why an input of that many bits is too short for the extent, if it is.
func (x Extent) CheckLength(origin acquire.Origin, length int64) error {
	blockBits := int64(x.BlockBits)
	switch blocks := length / blockBits; {
	case length == 0:
		return origin.NoBitsError()
	case blocks == 0:
		remedy := "bring a longer file"
		if e := origin.Extractor; e != nil {
			samples := acquire.SamplesFor(*e, origin.Device.ADCBits, blockBits)
			remedy = "record " + textio.Count(samples, "sample") + " or more"
		}
		err := advice.Errorf("%s gives %s, too few for one block of %s",
			origin.Name, textio.Count(length, "bit"), textio.Count(blockBits, "bit"))
		if length < shortestUsefulBlock {
			return err.Try("%s", remedy)
		}
		return err.Try("%s, or use %v", remedy, advice.BlockBits.To(length))
	case x.Exactly && blocks < int64(x.Blocks):
		return advice.Errorf("%s gives %s, not %d", origin.Name, textio.Count(blocks, "whole block"), x.Blocks).
			Try("use %v, or leave it out", advice.Blocks.To(blocks))
	}
	return nil
}

// shortestUsefulBlock is the least that SP 800-22 asks for in any test (section 2.1.7).
const shortestUsefulBlock = 100
