package bench

import (
	"cmp"
	"context"
	"errors"
	"io"

	"rbglab/embedding"
	"rbglab/embedding/sealed"
	"rbglab/internal/base/outfile"
	"rbglab/internal/lab"
	"rbglab/internal/lab/acquire"
	"rbglab/profiles"
)

// The jobs that write a file. Each commits or discards it, and returns a function that waits for its end.

var errBitsDropped = errors.New("the bits of this table are no longer kept: run the battery again")

// SaveBits writes the blocks of the battery's table, packed, and gives their number.
func (b *Bench) SaveBits(which lab.Bits, out *outfile.File) (wait func() (int, error)) {
	return b.saveBlocks(out, which == lab.OriginalBits, func(ctx context.Context) (int, error) {
		if !b.keepsTable() {
			return 0, errBitsDropped
		}
		return b.trial.Result().Original.Blocks, b.trial.WriteBits(ctx, which, out)
	})
}

// SaveKept is SaveBits for every original block that the bench has read, in a table or not.
func (b *Bench) SaveKept(out *outfile.File) (wait func() (int, error)) {
	return b.saveBlocks(out, true, func(ctx context.Context) (int, error) {
		if b.kept == nil {
			return 0, errBitsDropped
		}
		return b.kept.Kept(), b.kept.WriteKept(ctx, out, &b.meter)
	})
}

// saveBlocks counts the blocks as saved only if they are the original ones, which no others can give back.
func (b *Bench) saveBlocks(out *outfile.File, original bool,
	write func(context.Context) (int, error)) (wait func() (int, error)) {
	return startWithResult(b, SaveJob, func(ctx context.Context, _ jobSettings) (int, error) {
		defer out.Discard()
		blocks, err := write(ctx)
		if err != nil {
			return 0, err
		}
		if err := out.Commit(); err != nil {
			return 0, err
		}
		if original {
			b.publish(func() { b.kept.saved = max(b.kept.saved, blocks) })
		}
		return blocks, nil
	})
}

// Record writes the source's codes as a capture. What has arrived is kept, however the job ends.
func (b *Bench) Record(limits acquire.Limits, out *outfile.File) (wait func() (acquire.Recording, error)) {
	return startWithResult(b, RecordJob, func(ctx context.Context, settings jobSettings) (acquire.Recording, error) {
		defer out.Discard()
		feed, err := settings.monitor.samples(ctx, settings.generation)
		if err != nil {
			return acquire.Recording{}, err
		}
		defer feed.Close()
		done, err := acquire.Record(ctx, feed, limits, out, &b.meter)
		if done.Samples == 0 {
			return done, err
		}
		return done, cmp.Or(err, out.Commit())
	})
}

// SaveStream seals a message into as many blocks as it needs, and closes it. An instrument
// gives new ones, which are not kept: whoever has the carrier sees what was changed.
func (b *Bench) SaveStream(key profiles.KeyFile, message io.ReadCloser, size int64,
	out *outfile.File) (wait func() (lab.HideResult, error)) {
	return startWithResult(b, StreamJob, func(ctx context.Context, settings jobSettings) (lab.HideResult, error) {
		defer out.Discard()
		defer message.Close()
		blockBits := settings.Battery.BlockBits
		codec, err := embedding.NewCodec(key.Key, blockBits)
		if err != nil {
			return lab.HideResult{}, err
		}
		in, err := settings.monitor.input(ctx, settings)
		if err != nil {
			return lab.HideResult{}, err
		}
		carrier := lab.NewSequence(in, lab.Extent{BlockBits: blockBits, Blocks: max(sealed.Frames(codec, size), 1)})
		defer carrier.Close()
		options := lab.HideOptions{Key: key.Key, Secret: key.Secret, Message: message, Size: size}
		done, err := lab.Hide(ctx, carrier, options, out, &b.meter)
		if err != nil {
			return done, err
		}
		return done, out.Commit()
	})
}
