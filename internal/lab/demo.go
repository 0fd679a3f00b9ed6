package lab

import (
	"bytes"
	"context"
	"crypto/rand"
	"math/bits"
	"slices"

	"rbglab/embedding"
	"rbglab/embedding/sealed"
	"rbglab/internal/base/bitpack"
	"rbglab/internal/base/progress"
	"rbglab/profiles"
)

// demoBlocks is the least that a demonstration sends: enough for a verdict, few enough for a slow source.
const demoBlocks = 20

// Demo is a message sent through a sequence, as its receiver and an eavesdropper see it.
type Demo struct {
	Result // the battery's table of the stream, and the eavesdropper's audit

	Sent      []byte
	Received  []byte // decoded from the stream alone
	Overheard []byte // the start of it, decoded with the key that the audit found; nil without one
	Carrying  int    // blocks that hold a part of the message
	Repeats   int    // a raw message is repeated to fill a block, as steady traffic would
	Changed   int    // bits of the stream that differ from the original

	Segments []Segment // the first of the stream
}

// Capacity returns how many bytes of a message fit one block under a profile's key.
func Capacity(p profiles.Profile, seal bool) int {
	codec, err := embedding.NewCodec(p.Key, p.Battery.BlockBits)
	switch {
	case err != nil:
		return 0
	case seal:
		return max(sealed.Payload(codec), 0)
	}
	return codec.Capacity() / 8
}

// Demonstrate sends text through s with the plan's key, raw as in the paper or
// sealed under a secret drawn for the occasion, and tests and audits the stream.
func Demonstrate(ctx context.Context, s *Sequence, plan Plan, text []byte, seal bool, meter *progress.Meter) (*Demo, error) {
	raw, err := newLayout(plan.Payload, s.extent.BlockBits)
	if err != nil {
		return nil, err
	}
	d := &Demo{Sent: text, Repeats: 1}
	var received bytes.Buffer
	var receive func(block []byte)
	if seal {
		secret, err := sealed.NewSecret(rand.Reader)
		if err != nil {
			return nil, err
		}
		options := HideOptions{Key: plan.Payload.Key, Secret: &secret, Message: bytes.NewReader(text), Size: sealed.Unknown}
		sealer, err := newSealer(s, options)
		if err != nil {
			return nil, err
		}
		if plan.Payload, _, err = sealer.sealAhead(ctx, options); err != nil {
			return nil, err
		}
		receive = func(block []byte) {
			frame, _ := sealer.receiver.Open(block)
			received.Write(frame.Data)
		}
	} else {
		capacity := raw.codec.Capacity() / 8
		d.Repeats = max(capacity/len(text), 1)
		plan.Payload.Message = bytes.Repeat(text, d.Repeats)
		joined := bitpack.NewWriter(&received)
		part := make([]byte, capacity+1)
		receive = func(block []byte) {
			raw.codec.Decode(block, part)
			_ = joined.WriteBits(part, raw.codec.Capacity()) // a buffer cannot fail
		}
	}
	if err := d.send(ctx, s, plan, meter, receive); err != nil {
		return nil, err
	}
	d.Received = received.Bytes()[:min(received.Len(), len(text))]
	return d, nil
}

// send tests the stream and hands each of its blocks to the receiver.
func (d *Demo) send(ctx context.Context, s *Sequence, plan Plan, meter *progress.Meter, receive func(block []byte)) error {
	l, err := newLayout(plan.Payload, s.extent.BlockBits)
	if err != nil {
		return err
	}
	d.Carrying = l.blocksNeeded()
	s.extent.Blocks = max(demoBlocks, d.Carrying)
	t, err := NewTrial(s, plan, meter)
	if err != nil {
		return err
	}
	if err := t.Run(ctx, "sending"); err != nil {
		return err
	}
	d.Result = t.Result()
	next := l.slots()
	fill := l.filler()
	return s.each(ctx, meter, "receiving", func(original []byte) error {
		block := slices.Clone(original)
		fill(next(), block)
		if d.Segments == nil {
			d.Segments = segmentsOf(l.codec, original, block)
			d.Overheard = d.overhear(block)
		}
		for i := range block {
			d.Changed += bits.OnesCount8(block[i] ^ original[i])
		}
		receive(block)
		return nil
	})
}

// overhear decodes the first block with nothing but the audit's finding.
func (d *Demo) overhear(block []byte) []byte {
	if d.Audit == nil || len(d.Audit.Rules) == 0 || d.Audit.Rules[0].Offset != 0 {
		return nil
	}
	codec, err := embedding.NewCodec(d.Audit.Rules[0].Key, d.Params.BlockBits)
	if err != nil {
		return nil
	}
	text := make([]byte, bitpack.Bytes(codec.Capacity()))
	codec.Decode(block, text)
	return text[:min(codec.Capacity()/8, len(d.Sent))]
}
