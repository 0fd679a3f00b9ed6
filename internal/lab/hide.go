package lab

import (
	"bytes"
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"io"

	"rbglab/embedding"
	"rbglab/embedding/sealed"
	"rbglab/internal/bitpack"
	"rbglab/internal/textio"
)

// HideOptions is a message to be sealed, and where it goes.
type HideOptions struct {
	Key     embedding.Key
	Secret  *sealed.Secret
	Message io.Reader
	Size    int64 // of the message in bytes, or sealed.Unknown
	Start   int   // the first block that may carry a frame
}

// HideResult is the account of Hide.
type HideResult struct {
	Blocks    int `json:"blocks"`
	BlockBits int `json:"block_bits"`
	Leftover
	Framing
}

// Framing is how a letter was cut up.
type Framing struct {
	Frames     int `json:"frames"`
	FrameBytes int `json:"bytes_per_frame"`
}

// Hide writes s with the letter sealed into it, streaming both. A letter whose
// size is known is refused before anything is written if it does not fit.
func Hide(ctx context.Context, s *Sequence, letter HideOptions, w io.Writer, meter *Meter) (HideResult, error) {
	codec, sender, err := letter.prepare(s)
	if err != nil {
		return HideResult{}, err
	}
	done := HideResult{BlockBits: s.extent.BlockBits, Framing: Framing{FrameBytes: sealed.Payload(codec)}}
	more, err := sender.Next()
	if err != nil {
		return done, err
	}
	out := bitpack.NewWriter(w)
	err = s.each(ctx, meter, "hiding", func(block []byte) (err error) {
		if done.Blocks++; more && done.Blocks >= letter.Start {
			if err := sender.Seal(block); err != nil {
				return err
			}
			done.Frames++
			if more, err = sender.Next(); err != nil {
				return err
			}
		}
		return out.WriteBits(block, done.BlockBits)
	})
	if err != nil {
		return done, err
	}
	if more {
		return done, overflowError(sender, max(done.Blocks, letter.Start-1), done.Blocks)
	}
	done.Leftover = s.leftover()
	return done, s.writeTail(out)
}

// overflowError counts the frames that found no room, the loaded one being due after that many blocks.
func overflowError(sender *sealed.Sender, after, blocks int) error {
	const mostCounted = 100_000 // the message may be a pipe that never ends
	for left := 1; left <= mostCounted; left++ {
		if more, err := sender.Next(); !more {
			return cmp.Or(err, noRoomError(after+left, blocks))
		}
	}
	return fmt.Errorf("the message needs over %s and the carrier has %d: check that it ends", textio.Count(after+mostCounted, "block"), blocks)
}

// HideCertified seals the letter into a spooled sequence and tests the result.
// Where a frame makes a row miss, it moves on to a later block. A row that the
// carrier itself misses is mended by replacing blocks, if the input has more.
// The caller writes the returned trial; after an error it is partial, or nil.
func HideCertified(ctx context.Context, s *Sequence, letter HideOptions, plan Plan, meter *Meter) (*Trial, Framing, error) {
	var done Framing
	var err error
	if plan.Payload, done, err = letter.frames(ctx, s); err != nil {
		return nil, done, err
	}
	t, err := NewTrial(s, plan, meter)
	if err != nil {
		return nil, done, err
	}
	if err = t.Run(ctx, "testing"); err == nil {
		err = t.Repair(ctx, Skip)
	}
	if err == nil && t.Result().Repair.Obstacle != "" {
		err = t.Repair(ctx, Replace)
	}
	return t, done, err
}

// frames seals the whole letter ahead. A frame does not depend on its carrier
// and fills a block exactly, so the frames in a row are a raw message that a
// skipped block shifts by one frame.
func (l HideOptions) frames(ctx context.Context, s *Sequence) (Payload, Framing, error) {
	codec, sender, err := l.prepare(s)
	if err != nil {
		return Payload{}, Framing{}, err
	}
	done := Framing{FrameBytes: sealed.Payload(codec)}
	var frames bytes.Buffer
	joined, block, frame := bitpack.NewWriter(&frames), s.newBlock(), make([]byte, bitpack.Bytes(codec.Capacity()))
	for ; ; done.Frames++ {
		more, err := sender.Next()
		if err == nil && more {
			err = cmp.Or(ctx.Err(), sender.Seal(block))
		}
		if err != nil {
			return Payload{}, done, err
		}
		if !more {
			break
		}
		if done.Frames*done.FrameBytes >= MaxHeldMessage {
			return Payload{}, done, ErrLongMessage
		}
		codec.Decode(block, frame)
		_ = joined.WriteBits(frame, codec.Capacity()) // a buffer cannot fail
	}
	_ = joined.Flush()
	p := Payload{Key: l.Key, Message: frames.Bytes(), messageBits: done.Frames * codec.Capacity(), sealed: true}
	for number := 1; number < l.Start; number++ {
		p.Skip = append(p.Skip, number)
	}
	return p, done, nil
}

func (l HideOptions) prepare(s *Sequence) (*embedding.Codec, *sealed.Sender, error) {
	codec, err := embedding.NewCodec(l.Key, s.extent.BlockBits)
	if err != nil {
		return nil, nil, err
	}
	sender, err := sealed.NewSender(codec, *l.Secret, l.Message, rand.Reader)
	if err != nil || l.Size == sealed.Unknown {
		return codec, sender, err
	}
	needed := max(l.Start-1, 0) + sealed.Frames(codec, l.Size)
	if s.openEnded {
		s.extent.Blocks = max(s.extent.Blocks, needed)
	}
	if blocks := s.expected(); blocks > 0 && needed > blocks {
		return nil, nil, noRoomError(needed, blocks)
	}
	return codec, sender, nil
}
