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
	out := bitpack.NewWriter(w)
	err := t.eachBlock(ctx, "writing", l, slots, func(block []byte) error {
		return out.WriteBits(block, t.sequence.extent.BlockBits)
	})
	if err != nil {
		return err
	}
	return out.Flush()
}

// eachBlock makes the bits of each slot again, from the spool.
func (t *Trial) eachBlock(
	ctx context.Context, stage string, l layout, slots []slot, visit func(block []byte) error,
) error {
	t.meter.Begin(stage, len(slots))
	block := t.sequence.newBlock()
	fill := l.filler()
	for i, s := range slots {
		if err := t.sequence.block(ctx, s.source, block); err != nil {
			return err
		}
		fill(s, block)
		if err := visit(block); err != nil {
			return err
		}
		t.meter.Reach(i + 1)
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
