package lab

import (
	"cmp"
	"context"
	"io"
	"slices"
	"sync/atomic"
	"time"

	"rbglab/device"
)

// tap is a device.Source that shares an instrument which the bench is already
// reading. It gets samples only while its reader keeps asking, and whatever it
// misses ends the record, so no derivative spans the gap.
type tap struct {
	info   func() device.Info
	chunks chan device.Chunk
	ended  <-chan struct{}
	cause  func() error // of the end
	wanted atomic.Bool
	joined bool // the last chunk offered was taken
}

const (
	tapDepth = 16
	// tapPatience is how long the instrument may be left unread for a slow
	// reader: well within what a serial port's buffer holds.
	tapPatience = 200 * time.Millisecond
)

// newTap is called with w locked.
func newTap(w *watch) *tap {
	cause := func() error { return w.snapshot().Err }
	return &tap{info: w.feed.Info, chunks: make(chan device.Chunk, tapDepth), ended: w.ended, cause: cause}
}

// offer is called by the instrument's reader with every chunk.
func (t *tap) offer(chunk device.Chunk) {
	if !t.wanted.Load() {
		t.joined = false
		return
	}
	select {
	case t.chunks <- device.Chunk{Codes: slices.Clone(chunk.Codes), First: chunk.First || !t.joined}:
		t.joined = true
	case <-time.After(tapPatience):
		t.wanted.Store(false)
		t.joined = false
	}
}

func (t *tap) Info() device.Info { return t.info() }

func (t *tap) Close() error {
	t.wanted.Store(false)
	return nil
}

func (t *tap) Read(ctx context.Context) (device.Chunk, error) {
	t.wanted.Store(true)
	select {
	case chunk := <-t.chunks:
		return chunk, nil
	case <-ctx.Done():
		return device.Chunk{}, ctx.Err()
	case <-t.ended:
		if len(t.chunks) > 0 {
			return <-t.chunks, nil
		}
		return device.Chunk{}, cmp.Or(t.cause(), io.EOF)
	}
}
