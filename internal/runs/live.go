package runs

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"sync/atomic"

	"rbglab/device"
	"rbglab/device/connect"
	"rbglab/internal/advice"
	"rbglab/internal/base/interrupt"
	"rbglab/internal/lab/acquire"
)

// liveSource gives a run's new samples, each after it is written.
type liveSource struct {
	acquire.Feed
	store *Store
	begun func() // is called before the first read, and then nil

	before    connect.Status // of a shared link, when the run took it
	rest      device.Chunk   // of the last one that was read while finding the place
	gap       bool           // samples were lost since the kept ones
	discarder *discarder
}

// follow prepares to go on after the kept samples. A file or the simulator must give them
// again, and then goes on as if it had never stopped. Any other source begins a new record.
func (s *liveSource) follow(ctx context.Context, kept *digest, job Job) error {
	if !s.Kind.Repeats() {
		s.gap = true
		if s.Kind == connect.Instrument && !job.Shared {
			s.discarder = startDiscarding(s.Feed)
		}
		return nil
	}
	job.Meter.Begin("finding the place", int(kept.samples))
	again := newDigest(s.Info().ADCBits)
	for again.samples < kept.samples {
		chunk, err := s.Feed.Read(ctx)
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return err
		}
		s.rest = again.addUpTo(kept.samples, chunk)
		job.Meter.Reach(int(again.samples))
	}
	// The starts of records are left out: in a run of format 1, each resuming has added one.
	if !bytes.Equal(again.codes.Sum(nil), kept.codes.Sum(nil)) {
		return fmt.Errorf("%s does not give the samples that the run began with: put the first back, or start a new run",
			s.Info().Name)
	}
	return nil
}

func (s *liveSource) Read(ctx context.Context) (chunk device.Chunk, err error) {
	if s.discarder != nil {
		if err := s.discarder.finish(ctx); err != nil {
			return device.Chunk{}, err
		}
	}
	recorder, err := s.store.keepRecording(ctx)
	if err != nil {
		return device.Chunk{}, advice.Wrapf("more samples need a temporary copy of the saved run: %v", err)
	}
	if s.begun != nil {
		s.begun()
		s.begun = nil
	}
	chunk, s.rest = s.rest, device.Chunk{}
	if len(chunk.Codes) == 0 {
		if chunk, err = s.Feed.Read(ctx); err != nil {
			return device.Chunk{}, err
		}
	}
	chunk.First = chunk.First || s.gap
	err = recorder.writeChunk(chunk)
	s.gap = err != nil
	return chunk, err
}

func (s *liveSource) Close() error {
	if s.discarder != nil {
		s.discarder.cancel()
		<-s.discarder.done
	}
	return s.Feed.Close()
}

// discarder reads an instrument while the kept samples are tested again. A port
// that is left unread overflows, and would hide a gap in the middle of a record.
// A scope waits to be armed, and so is read only to the end of its record.
type discarder struct {
	enough atomic.Bool
	cancel context.CancelFunc
	done   chan struct{}
	err    error
}

func startDiscarding(source acquire.Feed) *discarder {
	ctx, cancel := context.WithCancel(context.Background())
	d := &discarder{cancel: cancel, done: make(chan struct{})}
	go func() {
		defer close(d.done)
		d.err = interrupt.Guard(func() error {
			for !d.enough.Load() {
				_, err := source.Read(ctx)
				if err != nil || source.RecordEnded() {
					return err
				}
			}
			return nil
		})
	}()
	return d
}

// finish waits for the read that is under way.
func (d *discarder) finish(ctx context.Context) error {
	d.enough.Store(true)
	select {
	case <-d.done:
		return d.err
	case <-ctx.Done():
		return ctx.Err()
	}
}
