package bench

import (
	"cmp"
	"context"
	"io"
	"slices"
	"sync/atomic"
	"time"

	"rbglab/device"
)

// sharedSource is a device.Source that shares an instrument which the bench is already
// reading. It gets samples only while it is the last one that asked, and whatever
// it misses ends the record, so no derivative spans the gap.
type sharedSource struct {
	info   func() device.Info
	chunks chan device.Chunk
	ended  <-chan struct{}
	cause  func() error                  // of the end
	served *atomic.Pointer[sharedSource] // the one that the instrument's reader offers its chunks to
	next   int64                         // the number of the chunk that follows the last one taken
}

const (
	sharedDepth = 16
	// longestWait is how long the instrument may be left unread for a slow
	// reader: well within what a serial port's buffer holds.
	longestWait = 200 * time.Millisecond
)

// newSharedSource is called with m locked.
func newSharedSource(m *monitor) *sharedSource {
	return &sharedSource{
		info:   m.feed.Info,
		chunks: make(chan device.Chunk, sharedDepth),
		ended:  m.ended,
		cause:  func() error { return m.snapshot().Err },
		served: &m.served,
	}
}

// offer is called by the instrument's reader, which numbers its chunks from 1.
func (s *sharedSource) offer(chunk device.Chunk, number int64) {
	select {
	case s.chunks <- device.Chunk{Codes: slices.Clone(chunk.Codes), First: chunk.First || number != s.next}:
		s.next = number + 1
	case <-time.After(longestWait):
		s.served.CompareAndSwap(s, nil)
	}
}

func (s *sharedSource) Info() device.Info { return s.info() }

func (s *sharedSource) Close() error {
	s.served.CompareAndSwap(s, nil)
	return nil
}

func (s *sharedSource) Read(ctx context.Context) (device.Chunk, error) {
	s.served.Store(s)
	select {
	case chunk := <-s.chunks:
		return chunk, nil
	case <-ctx.Done():
		return device.Chunk{}, ctx.Err()
	case <-s.ended:
		if len(s.chunks) > 0 {
			return <-s.chunks, nil
		}
		return device.Chunk{}, cmp.Or(s.cause(), io.EOF)
	}
}
