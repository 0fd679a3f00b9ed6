// Package interrupt lets Ctrl-C end a wait on a pipe or a file, which the
// system offers no portable way to cancel. The call itself is left behind.
package interrupt

import (
	"context"
	"errors"
	"fmt"
	"io"
	"runtime/debug"
	"slices"
	"time"
)

// Call waits for call, or for the end of the context.
func Call[T any](ctx context.Context, call func() (T, error)) (T, error) {
	var value, none T
	if err := ctx.Err(); err != nil {
		return none, err
	}
	done := make(chan error, 1)
	go func() {
		done <- Guard(func() (err error) {
			value, err = call()
			return err
		})
	}()
	select {
	case err := <-done:
		return value, err
	case <-ctx.Done():
		return none, ctx.Err()
	}
}

// PanicError is a fault of the program itself.
type PanicError struct {
	Cause any
	Stack []byte
}

func (e *PanicError) Error() string {
	return fmt.Sprintf("internal error, please report it: %v", e.Cause)
}

// Guard turns a panic into a PanicError. In a goroutine of its own, a panic
// would end the program with the terminal still in raw mode and the port open.
func Guard(work func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = &PanicError{Cause: cause, Stack: debug.Stack()}
		}
	}()
	return work()
}

// Reader returns r with reads that end when the context does.
func Reader(ctx context.Context, r io.Reader) io.Reader { return &reader{ctx: ctx, r: r} }

// Writer returns w with writes that end when the context does.
func Writer(ctx context.Context, w io.Writer) io.Writer { return &writer{ctx: ctx, w: w} }

// A call that was left behind may yet use its buffer, so it is never given the caller's.
type reader struct {
	ctx   context.Context
	r     io.Reader
	buf   []byte
	ended bool
}

func (r *reader) Read(p []byte) (int, error) {
	r.buf = slices.Grow(r.buf[:0], len(p))[:len(p)]
	buf := r.buf
	n, err := Call(r.ctx, func() (int, error) { return r.r.Read(buf) })
	if errors.Is(err, io.EOF) && !r.ended {
		r.ended = true
		select {
		case <-r.ctx.Done():
			err = r.ctx.Err()
		case <-time.After(signalLag):
		}
	}
	return copy(p, buf[:n]), err
}

// Ctrl-C also kills the writer of a pipe, whose end may be seen before the signal
// is. A reader waits this long, or cut-off input would pass for whole.
const signalLag = 50 * time.Millisecond

type writer struct {
	ctx context.Context
	w   io.Writer
	buf []byte
}

func (w *writer) Write(p []byte) (int, error) {
	if err := w.ctx.Err(); err != nil {
		return 0, err
	}
	w.buf = append(w.buf[:0], p...)
	buf := w.buf
	return Call(w.ctx, func() (int, error) { return w.w.Write(buf) })
}
