package lab

import (
	"bytes"
	"context"
	"crypto/rand"
	"fmt"
	"io"

	"rbglab/embedding"
	"rbglab/embedding/sealed"
	"rbglab/internal/advice"
	"rbglab/internal/base/bitpack"
	"rbglab/internal/base/progress"
	"rbglab/internal/base/textio"
	"rbglab/profiles"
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

// Framing is how a message was cut up.
type Framing struct {
	Frames     int `json:"frames"`
	FrameBytes int `json:"bytes_per_frame"`
	// Occupied blocks were passed over, because they hold a frame of the same key already.
	Occupied int `json:"occupied_blocks"`
}

// sealer is a message on its way into a sequence.
type sealer struct {
	codec    *embedding.Codec
	sender   *sealed.Sender
	receiver *sealed.Receiver // finds the frames of earlier messages
}

// newSealer refuses a message whose size is known and is too great for s.
func newSealer(s *Sequence, o HideOptions) (sealer, error) {
	codec, err := embedding.NewCodec(o.Key, s.extent.BlockBits)
	if err != nil {
		return sealer{}, err
	}
	sender, err := sealed.NewSender(codec, *o.Secret, o.Message, rand.Reader)
	if err != nil {
		return sealer{}, err
	}
	if o.Size != sealed.Unknown {
		needed := max(o.Start-1, 0) + sealed.Frames(codec, o.Size)
		if s.openEnded {
			s.extent.Blocks = max(s.extent.Blocks, needed)
		}
		if blocks := s.expected(); blocks > 0 && needed > blocks {
			return sealer{}, noRoomError(needed, blocks)
		}
	}
	receiver, err := sealed.NewReceiver(codec, *o.Secret)
	return sealer{codec, sender, receiver}, err
}

func (s sealer) isOccupied(block []byte) bool {
	_, found := s.receiver.Open(block)
	return found
}

// Hide writes s with the message sealed into its free blocks, streaming both. A
// message whose size is known is refused before anything is written if s is too short.
func Hide(ctx context.Context, s *Sequence, o HideOptions, w io.Writer, meter *progress.Meter) (HideResult, error) {
	sealer, err := newSealer(s, o)
	if err != nil {
		return HideResult{}, err
	}
	done := HideResult{BlockBits: s.extent.BlockBits, Framing: Framing{FrameBytes: sealed.Payload(sealer.codec)}}
	more, err := sealer.sender.Next()
	if err != nil {
		return done, err
	}
	out := bitpack.NewWriter(w)
	err = s.each(ctx, meter, "hiding", func(block []byte) (err error) {
		done.Blocks++
		switch {
		case !more || done.Blocks < o.Start:
		case sealer.isOccupied(block):
			done.Occupied++
		default:
			if err := sealer.sender.Seal(block); err != nil {
				return err
			}
			done.Frames++
			if more, err = sealer.sender.Next(); err != nil {
				return err
			}
		}
		return out.WriteBits(block, done.BlockBits)
	})
	if err != nil {
		return done, err
	}
	if more {
		return done, done.explain(overflowError(sealer.sender, max(done.Blocks, o.Start-1), done.Blocks))
	}
	done.Leftover = s.leftover()
	return done, s.writeTail(out)
}

// explain says of a lack of room what has taken it.
func (f Framing) explain(noRoom error) error {
	if f.Occupied == 0 {
		return noRoom
	}
	return fmt.Errorf("earlier messages of this key take %s, so %w", textio.Count(f.Occupied, "block"), noRoom)
}

// overflowError counts the frames that found no room, the loaded one being due after that many blocks.
func overflowError(sender *sealed.Sender, after, blocks int) error {
	const mostCounted = 100_000 // the message may be a pipe that never ends
	for left := 1; left <= mostCounted; left++ {
		more, err := sender.Next()
		if err != nil {
			return err
		}
		if !more {
			return noRoomError(after+left, blocks)
		}
	}
	return fmt.Errorf("the message needs over %s and the carrier has %d: check that it ends",
		textio.Count(after+mostCounted, "block"), blocks)
}

// HideCertified seals the message into the free blocks of a spooled sequence and
// tests the result. Where a frame makes a row miss, it moves on to a later block.
// A row that the carrier itself misses is mended by replacing blocks, if the
// input has more and holds no earlier message, whose frames that could drop.
// The caller writes the returned trial; after an error it is partial, or nil.
func HideCertified(
	ctx context.Context, s *Sequence, o HideOptions, plan Plan, meter *progress.Meter,
) (*Trial, Framing, error) {
	sealer, err := newSealer(s, o)
	if err != nil {
		return nil, Framing{}, err
	}
	payload, done, err := sealer.sealAhead(ctx, o)
	if err != nil {
		return nil, done, err
	}
	occupied, err := sealer.findOccupied(ctx, s, meter)
	if err != nil {
		return nil, done, err
	}
	done.Occupied = len(occupied)
	payload.Skip = append(payload.Skip, occupied...)
	plan.Payload = payload
	t, err := NewTrial(s, plan, meter)
	if err != nil {
		return nil, done, done.explain(err)
	}
	if err := t.Run(ctx, "testing"); err != nil {
		return t, done, err
	}
	if err := t.Repair(ctx, Skip); err != nil {
		return t, done, err
	}
	if t.Result().Repair.Obstacle != "" && len(occupied) == 0 {
		err = t.Repair(ctx, Replace)
	}
	return t, done, err
}

// findOccupied returns the numbers of the blocks that hold a frame already. Those of a live source are new.
func (s sealer) findOccupied(ctx context.Context, sequence *Sequence, meter *progress.Meter) ([]int, error) {
	if !sequence.Origin().Kind.Ends() {
		return nil, nil
	}
	var occupied []int
	number := 0
	err := sequence.each(ctx, meter, "reading", func(block []byte) error {
		number++
		if max(number, sequence.expected()) > profiles.MaxBlocks {
			return errTooManyBlocks
		}
		if s.isOccupied(block) {
			occupied = append(occupied, number)
		}
		return nil
	})
	return occupied, err
}

// sealAhead seals the whole message. A frame does not depend on its carrier and
// fills a block exactly, so the frames in a row are a raw message that a skipped
// block shifts by one frame.
func (s sealer) sealAhead(ctx context.Context, o HideOptions) (Payload, Framing, error) {
	capacity := s.codec.Capacity()
	done := Framing{FrameBytes: sealed.Payload(s.codec)}
	mostFrames := int(8 * int64(MaxHeldMessage) / int64(capacity))
	if o.Size != sealed.Unknown && sealed.Frames(s.codec, o.Size) > mostFrames {
		return Payload{}, done, longSealedMessageError(mostFrames * done.FrameBytes)
	}
	var frames bytes.Buffer
	joined := bitpack.NewWriter(&frames)
	block := make([]byte, bitpack.Bytes(s.codec.BlockBits()))
	frame := make([]byte, bitpack.Bytes(capacity))
	for ; ; done.Frames++ {
		more, err := s.sender.Next()
		if err != nil {
			return Payload{}, done, err
		}
		if !more {
			break
		}
		switch {
		case ctx.Err() != nil:
			return Payload{}, done, ctx.Err()
		case done.Frames == mostFrames:
			return Payload{}, done, longSealedMessageError(mostFrames * done.FrameBytes)
		case done.Frames == profiles.MaxBlocks:
			return Payload{}, done, errTooManyBlocks
		}
		if err := s.sender.Seal(block); err != nil {
			return Payload{}, done, err
		}
		s.codec.Decode(block, frame)
		_ = joined.WriteBits(frame, capacity) // a buffer cannot fail
	}
	_ = joined.Flush()
	p := Payload{
		Key: o.Key, Message: frames.Bytes(),
		messageBits: done.Frames * capacity, sealed: true, firstPlace: max(o.Start-1, 0),
	}
	return p, done, nil
}

func longSealedMessageError(mostBytes int) error {
	return advice.Errorf("the message is over %s, whose frames fill the %d MiB that are held in memory",
		textio.Count(mostBytes, "byte"), MaxHeldMessage>>20).
		Try("split it, or use %v without %v, which streams", advice.HideMessage, advice.Setting("certify"))
}
