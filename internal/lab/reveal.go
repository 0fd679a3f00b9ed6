package lab

import (
	"cmp"
	"context"
	"io"
	"os"

	"rbglab/embedding"
	"rbglab/embedding/sealed"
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
func Reveal(ctx context.Context, s *Sequence, key embedding.Key, secret *sealed.Secret, box RevealOptions, meter *Meter) (RevealResult, error) {
	codec, err := embedding.NewCodec(key, s.extent.BlockBits)
	if err != nil {
		return RevealResult{}, err
	}
	receiver, err := sealed.NewReceiver(codec, *secret)
	if err != nil {
		return RevealResult{}, err
	}
	drafts := map[int]*os.File{}
	defer func() {
		for _, draft := range drafts {
			removeScratch(draft)
		}
	}()
	deliver := func(number int) error {
		draft := drafts[number]
		delete(drafts, number)
		defer removeScratch(draft)
		if _, err := draft.Seek(0, io.SeekStart); err != nil {
			return scratchError(err)
		}
		return box.Deliver(number, draft)
	}
	assembler := sealed.Assembler{Done: deliver, Create: func(number int) (io.WriterAt, error) {
		draft, err := scratchFile()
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
	for _, m := range found.Messages {
		if draft := drafts[m.Number]; err == nil && box.Partial && draft != nil && m.Frames > 0 {
			if m.Size != sealed.Unknown {
				err = scratchError(draft.Truncate(m.Size))
			}
			err = cmp.Or(err, deliver(m.Number))
		}
	}
	return found, err
}
