package bench

import (
	"context"
	"io"
	"slices"
	"sync/atomic"
	"time"

	"rbglab/device"
)

// sharedSource is a device.Source that shares an instrument which the bench is already
// reading. It gets samples only while its reader keeps asking, and whatever it
// misses ends the record, so no derivative spans the gap.
type sharedSource struct {
	info       func() device.Info
	chunks     chan device.Chunk
	ended      <-chan struct{}
	cause      func() error // of the end
	wanted     atomic.Bool
	contiguous bool // the last chunk offered was taken
}

const (
	sharedDepth = 16
	// longestWait is how long the instrument may be left unread for a slow
	// reader: well within what a serial port's buffer holds.
	longestWait = 200 * time.Millisecond
)

// newSharedSource is called with m locked.
func newSharedSource(m *monitor) *sharedSource {
	cause := func() error { return m.snapshot().Err }
	return &sharedSource{info: m.feed.Info, chunks: make(chan device.Chunk, sharedDepth), ended: m.ended, cause: cause}
}

// offer is called by the instrument's reader with every chunk.
func (s *sharedSource) offer(chunk device.Chunk) {
	if !s.wanted.Load() {
		s.contiguous = false
		return
	}
	select {
	case s.chunks <- device.Chunk{Codes: slices.Clone(chunk.Codes), First: chunk.First || !s.contiguous}:
		s.contiguous = true
	case <-time.After(longestWait):
		s.wanted.Store(false)
		s.contiguous = false
	}
}

func (s *sharedSource) Info() device.Info { return s.info() }

func (s *sharedSource) Close() error {
	s.wanted.Store(false)
	return nil
}

func (s *sharedSource) Read(ctx context.Context) (device.Chunk, error) {
	s.wanted.Store(true)
	select {
	case chunk := <-s.chunks:
		return chunk, nil
	case <-ctx.Done():
		return device.Chunk{}, ctx.Err()
	case <-s.ended:
		if len(s.chunks) > 0 {
			return <-s.chunks, nil
		}
		if err := s.cause(); err != nil {
			return device.Chunk{}, err
		}
		return device.Chunk{}, io.EOF
	}
}
