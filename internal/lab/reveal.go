package lab

import (
	"context"
	"io"

	"rbglab/embedding"
	"rbglab/embedding/sealed"
	"rbglab/internal/base/progress"
)

// RevealResult is the account of Reveal.
type RevealResult struct {
	Blocks   int
	Messages []sealed.Message // every one of which a frame was found
}

// RevealOptions is where Reveal puts messages.
type RevealOptions struct {
	// Deliver is given each message as soon as it is whole.
	Deliver func(number int, content io.Reader) error
	// Partial asks for the incomplete ones too, at the end, with zeros for the missing bytes.
	Partial bool
}

// Reveal finds the messages that were sealed into s with the key and secret.
func Reveal(
	ctx context.Context, s *Sequence, key embedding.Key, secret *sealed.Secret, o RevealOptions, meter *progress.Meter,
) (RevealResult, error) {
	codec, err := embedding.NewCodec(key, s.extent.BlockBits)
	if err != nil {
		return RevealResult{}, err
	}
	receiver, err := sealed.NewReceiver(codec, *secret)
	if err != nil {
		return RevealResult{}, err
	}
	drafts := map[int]*messageDraft{}
	defer func() {
		for _, draft := range drafts {
			draft.remove()
		}
	}()
	deliver := func(number int) error {
		draft := drafts[number]
		delete(drafts, number)
		defer draft.remove()
		return o.Deliver(number, draft.content())
	}
	assembler := sealed.Assembler{Done: deliver, Create: func(number int) (io.WriterAt, error) {
		draft, err := newMessageDraft()
		if err == nil {
			drafts[number] = draft
		}
		return draft, err
	}}

	var found RevealResult
	err = s.each(ctx, meter, "revealing", func(block []byte) error {
		found.Blocks++
		if frame, ok := receiver.Open(block); ok {
			return assembler.Add(frame)
		}
		return nil
	})
	found.Messages = assembler.Messages()
	if err != nil || !o.Partial {
		return found, err
	}
	for _, m := range found.Messages {
		if m.Complete() || m.Frames == 0 {
			continue
		}
		if err := drafts[m.Number].fillGaps(m.Missing); err != nil {
			return found, err
		}
		if err := deliver(m.Number); err != nil {
			return found, err
		}
	}
	return found, nil
}
