package sp80022

import (
	"context"
	"fmt"
	"io"
	"runtime"
	"runtime/debug"

	"golang.org/x/sync/errgroup"

	"rbglab/internal/advice"
	"rbglab/internal/base/bitpack"
	"rbglab/sp80022/internal/shared"
)

// slotsPerWorker is how many blocks Run keeps in flight for each worker: one
// being read, one being tested and one waiting to be delivered.
const slotsPerWorker = 3

// A slot carries one block from next, through a worker, to each.
type slot struct {
	block  []byte
	p      []float64
	work   *Work
	tested chan struct{}
}

// Run tests a stream of blocks in constant memory, on the given number of
// workers: 0 means one for each core, and long blocks get fewer. The results
// do not depend on that number.
//
// next fills one block, or returns io.EOF itself at the end. each gets every
// block with its p-values in input order, even while next is waiting, and must
// not keep either slice. Neither function is called concurrently with itself.
// Unless BlockBits is a multiple of 8, the low bits of a block's last byte are
// ignored, so next has to carry them over if the stream is not padded.
//
// If next fails, the blocks already read are still delivered before its error
// is returned. An error from each, or the end of ctx, stops the run at once. A
// panic comes back as an error with its stack. Run returns only after next and
// each have, so a next that can wait for long should watch ctx.
func (b *Battery) Run(
	ctx context.Context, workers int, next func(block []byte) error, each func(block []byte, p []float64) error,
) error {
	return b.run(ctx, workers, false, next, func(block []byte, p []float64, _ *Work) error { return each(block, p) })
}

// Work is the spectrum and the counts that a battery has made of a block. Package
// wholerun takes it, so as not to make them again.
type Work = shared.Work

// RunSharing is [Battery.Run] that also gives each the work done on the block,
// which it must not keep. That is nil unless blocks have a million bits.
func (b *Battery) RunSharing(
	ctx context.Context, workers int, next func(block []byte) error,
	each func(block []byte, p []float64, work *Work) error,
) error {
	return b.run(ctx, workers, b.params.BlockBits == shared.Bits, next, each)
}

func (b *Battery) run(
	ctx context.Context, workers int, share bool, next func(block []byte) error,
	each func(block []byte, p []float64, work *Work) error,
) error {
	if workers < 0 {
		return advice.Errorf("%v is %d", advice.Setting("workers"), workers).Try("use 1 or more, or 0 for all cores")
	}
	if workers == 0 {
		workers = runtime.GOMAXPROCS(0)
	}
	workers = min(workers, cap(b.busy))

	// Each channel has room for every slot, so sending never blocks.
	slots := workers * slotsPerWorker
	free := make(chan *slot, slots)
	untested := make(chan *slot, slots)
	inOrder := make(chan *slot, slots)
	for range slots {
		free <- &slot{
			block:  make([]byte, bitpack.Bytes(b.params.BlockBits)),
			p:      make([]float64, len(b.rows)),
			tested: make(chan struct{}, 1),
		}
	}

	// Work takes megabytes, so there is less of it than slots, which keeps it in the cache.
	works := make(chan *Work, slots)
	if share {
		for range workers + workers/2 {
			works <- new(Work)
		}
	} else {
		for range slots {
			works <- nil
		}
	}

	group, running := errgroup.WithContext(ctx)
	var readErr error // kept from the group, which would abandon the blocks in flight
	group.Go(func() error {
		defer close(untested)
		defer close(inOrder)
		readErr = drain(running, free, func(s *slot) error {
			if err := next(s.block); err != nil {
				return err
			}
			select {
			case s.work = <-works:
			case <-running.Done():
				return running.Err()
			}
			inOrder <- s
			untested <- s
			return nil
		})
		return nil
	})
	for range workers {
		group.Go(func() error {
			return drain(running, untested, func(s *slot) error {
				err := b.test(running, s.block, s.p, s.work)
				if err == nil {
					s.tested <- struct{}{}
				}
				return err
			})
		})
	}
	group.Go(func() error {
		return drain(running, inOrder, func(s *slot) error {
			select {
			case <-s.tested:
			case <-running.Done():
				return running.Err()
			}
			if err := each(s.block, s.p, s.work); err != nil {
				return err
			}
			works <- s.work
			free <- s
			return nil
		})
	})

	switch err := group.Wait(); {
	case err != nil:
		return err
	case readErr == io.EOF: //nolint:errorlint // a wrapped EOF is a broken source, not the end
		return nil
	case ctx.Err() != nil:
		return ctx.Err()
	}
	return readErr
}

// drain handles slots until the channel is closed, ctx ends, or handle fails
// or panics.
func drain(ctx context.Context, slots <-chan *slot, handle func(*slot) error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v\n\n%s", cause, debug.Stack())
		}
	}()
	for ctx.Err() == nil {
		select {
		case s, open := <-slots:
			if !open {
				return nil
			}
			if err := handle(s); err != nil {
				return err
			}
		case <-ctx.Done():
		}
	}
	return ctx.Err()
}
