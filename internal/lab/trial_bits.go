package lab

import (
	"context"
	"errors"
	"io"

	"rbglab/internal/base/bitpack"
	"rbglab/internal/base/progress"
)

// Bits names one of the sequences that a trial has tested.
type Bits int

// The sequences of a trial.
const (
	OriginalBits Bits = iota
	EmbeddedBits      // before any repair
	RepairedBits      // those of the embedded column as it stands: EmbeddedBits, unless a repair changed them
)

// WriteBits writes, packed, exactly the blocks that the table covers. The trial
// must have ended, whole or stopped, and its sequence must be spooled.
func (t *Trial) WriteBits(ctx context.Context, which Bits, w io.Writer) error {
	if which != OriginalBits && t.embedded == nil {
		return errors.New("this run has no embedded bits: run the battery with a key")
	}
	l := t.layout
	if which == EmbeddedBits {
		l = t.asked
	}
	slots := originalSlots(t.original.tally.Blocks())
	if which != OriginalBits {
		slots = l.firstSlots(len(slots))
	}
	return t.sequence.writeSlots(ctx, t.meter, l, slots, w)
}

func (s *Sequence) writeSlots(ctx context.Context, meter *progress.Meter, l layout, slots []slot, w io.Writer) error {
	out := bitpack.NewWriter(w)
	err := s.eachSlot(ctx, meter, "writing", l, slots, func(block []byte) error {
		return out.WriteBits(block, s.extent.BlockBits)
	})
	if err != nil {
		return err
	}
	return out.Flush()
}

// eachSlot makes the bits of each slot again, from the spool.
func (s *Sequence) eachSlot(
	ctx context.Context, meter *progress.Meter, stage string, l layout, slots []slot, visit func(block []byte) error,
) error {
	meter.Begin(stage, len(slots))
	block := s.newBlock()
	fill := l.filler()
	for i, at := range slots {
		if err := s.block(ctx, at.source, block); err != nil {
			return err
		}
		fill(at, block)
		if err := visit(block); err != nil {
			return err
		}
		meter.Reach(i + 1)
	}
	return nil
}

// EachBlock gives visit what a trial of s would give its plan's EachBlock, and tests nothing.
func EachBlock(ctx context.Context, s *Sequence, p Payload, meter *progress.Meter, visit func(columns [][]byte)) error {
	l, _ := newLayout(p, s.extent.BlockBits) // without a key, it fills in nothing
	next := l.slots()
	fill := l.filler()
	embedded := s.newBlock()
	return s.each(ctx, meter, "checking", func(block []byte) error {
		copy(embedded, block)
		if l.codec != nil {
			fill(next(), embedded)
		}
		visit([][]byte{block, embedded})
		return nil
	})
}
