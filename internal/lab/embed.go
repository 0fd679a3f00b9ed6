package lab

import (
	"context"
	"io"

	"rbglab/internal/base/bitpack"
	"rbglab/internal/base/progress"
)

// Transfer is the account of a pass that embeds or decodes.
type Transfer struct {
	Blocks    int `json:"blocks"`
	BlockBits int `json:"block_bits"`
	Capacity  int `json:"segments_per_block"`
	Segments  int `json:"segments"` // written or read
	Leftover
}

// Leftover is what an input holds beyond the blocks taken, as far as is known.
type Leftover struct {
	LeftoverBits int64 `json:"leftover_bits"`
	Copied       bool  `json:"leftover_copied"` // to the output, as the bits after a file's last block are
}

func (s *Sequence) leftover() Leftover { return Leftover{s.leftoverBits(), s.tailBits > 0} }

// Embed writes s with the payload in it (Eqs. 1 to 3). Bits after the last
// whole block of a file are copied as they are.
func Embed(ctx context.Context, s *Sequence, p Payload, w io.Writer, meter *progress.Meter) (Transfer, error) {
	l, err := newLayout(p, s.extent.BlockBits)
	if err != nil {
		return Transfer{}, err
	}
	out := bitpack.NewWriter(w)
	fill := l.filler()
	done, err := l.pass(ctx, s, meter, "embedding", func(at slot, block []byte) error {
		fill(at, block)
		return out.WriteBits(block, s.extent.BlockBits)
	})
	if err != nil {
		return done, err
	}
	if p.Message != nil {
		done.Segments = l.messageBits
	}
	done.Leftover = s.leftover()
	return done, s.writeTail(out)
}

// Decode writes the raw message bits of every segment outside the skipped blocks.
func Decode(ctx context.Context, s *Sequence, p Payload, w io.Writer, meter *progress.Meter) (Transfer, error) {
	l, err := newLayout(p, s.extent.BlockBits)
	if err != nil {
		return Transfer{}, err
	}
	out := bitpack.NewWriter(w)
	message := make([]byte, bitpack.Bytes(l.codec.Capacity()))
	done, err := l.pass(ctx, s, meter, "decoding", func(at slot, block []byte) error {
		if !at.embedded {
			return nil
		}
		l.codec.Decode(block, message)
		return out.WriteBits(message, l.codec.Capacity())
	})
	if err != nil {
		return done, err
	}
	return done, out.Flush()
}

// pass visits each block of s with its slot.
func (l layout) pass(
	ctx context.Context, s *Sequence, meter *progress.Meter, stage string, visit func(slot, []byte) error,
) (Transfer, error) {
	done := Transfer{BlockBits: s.extent.BlockBits, Capacity: l.codec.Capacity()}
	if err := l.checkFit(s.expected()); err != nil {
		return done, err
	}
	next := l.slots()
	err := s.each(ctx, meter, stage, func(block []byte) error {
		at := next()
		done.Blocks++
		if at.embedded {
			done.Segments += done.Capacity
		}
		return visit(at, block)
	})
	if err != nil {
		return done, err
	}
	done.LeftoverBits = s.leftoverBits()
	return done, l.checkFit(done.Blocks)
}

// writeTail ends an output with the bits that followed the input's last whole block.
func (s *Sequence) writeTail(out *bitpack.Writer) error {
	if err := out.WriteBits(s.tail, s.tailBits); err != nil {
		return err
	}
	return out.Flush()
}
