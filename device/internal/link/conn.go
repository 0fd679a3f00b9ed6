package link

import (
	"context"
	"net"
	"strings"
	"time"
)

const (
	// glance is the longest that a read goes without looking at its context,
	// and the silence after which a device counts as having finished.
	glance = 50 * time.Millisecond
	// maxDrain bounds the wait for the rest of an abandoned reply.
	maxDrain = 2 * time.Second
	// courtesy bounds the wait for a step that the link can do without, such as taking leave.
	courtesy = 200 * time.Millisecond
)

// transport is one way of moving bytes.
type transport interface {
	// read returns 0 and no error if nothing came within the wait.
	read(p []byte, wait time.Duration) (int, error)
	// write sends one message. It may block until close.
	write(message []byte) error
	// clear tells the device to drop its pending reply, where there is a way.
	clear() error
	close() error
}

// endMarker is a transport that knows where the instrument's messages end.
type endMarker interface {
	// takeEnd reports, once, that the last read reached the end of a message.
	takeEnd() bool
}

// Conn is an open link, for use by one goroutine at a time.
type Conn struct {
	dialer    *Dialer
	transport transport  // nil once closed
	busy      chan error // an operation that was given up on and may still be running
	used      bool       // something was sent since the transport was opened
}

func (c *Conn) open(ctx context.Context) (err error) {
	c.transport, err = c.dialer.open(ctx)
	c.busy = nil
	c.used = err != nil // so that Clear tries again
	return err
}

// Timeout returns the longest silence that an operation puts up with.
func (c *Conn) Timeout() time.Duration { return c.dialer.config.Timeout }

// Received adds an account of a reply to the trace. Only the caller knows
// where a reply ends, and which ones are too bulky to show.
func (c *Conn) Received(account string) { c.dialer.log("< " + account) }

// Write sends one message, which includes its terminator.
func (c *Conn) Write(ctx context.Context, message string) error {
	c.used = true
	c.dialer.log("> " + strings.TrimRight(message, "\r\n"))
	return c.do(ctx, func(t transport) error { return t.write([]byte(message)) })
}

// do runs an operation that the system cannot time out or cancel.
func (c *Conn) do(ctx context.Context, operation func(transport) error) error {
	if err := c.awaitIdle(ctx); err != nil {
		return err
	}
	done := make(chan error, 1)
	t := c.transport
	go func() { done <- operation(t) }()
	c.busy = done
	return c.awaitIdle(ctx)
}

// awaitIdle waits for the operation that is running, if one is.
func (c *Conn) awaitIdle(ctx context.Context) error {
	if c.transport == nil {
		return lost(net.ErrClosed)
	}
	if c.busy == nil {
		return ctx.Err()
	}
	select {
	case err := <-c.busy:
		c.busy = nil
		return lost(err)
	case <-time.After(c.Timeout()):
		return errDeaf(c.Timeout())
	case <-ctx.Done():
		return ctx.Err()
	}
}

// ReadMessage waits for at least one byte or for the end of a message, and
// fails with ErrTimeout after a silence as long as wait. One call never gives
// bytes of two messages. The end may come with the last bytes or after them,
// and never comes on a serial port, a raw socket or a Prologix adapter.
func (c *Conn) ReadMessage(ctx context.Context, p []byte, wait time.Duration) (n int, end bool, err error) {
	n, end, err = c.read(ctx, p, wait)
	// Only the system sees whether a request of its own is slow or silent, and it ends the silent ones.
	r, systemTimed := c.transport.(*requester)
	for n == 0 && !end && err == nil && systemTimed && r.underWay() {
		n, end, err = c.read(ctx, p, glance)
	}
	if n == 0 && !end && err == nil {
		err = errSilent(wait)
	}
	return n, end, err
}

// ReadWithin is for a stream, which has pauses and no messages: it returns 0
// and no error if nothing came within the wait.
func (c *Conn) ReadWithin(ctx context.Context, p []byte, wait time.Duration) (int, error) {
	for {
		n, end, err := c.read(ctx, p, wait)
		if n > 0 || !end {
			return n, err
		}
	}
}

func (c *Conn) read(ctx context.Context, p []byte, wait time.Duration) (n int, end bool, err error) {
	if err := c.awaitIdle(ctx); err != nil {
		return 0, false, err
	}
	marker, marksEnds := c.transport.(endMarker)
	// Silence is counted in glances, not by the clock, so that a program that
	// was suspended does not blame the device for it.
	for ; wait > 0; wait -= glance {
		if err := ctx.Err(); err != nil {
			return 0, false, err
		}
		n, err = c.transport.read(p, min(wait, glance))
		end = marksEnds && marker.takeEnd()
		if n > 0 || end {
			return n, end, nil
		}
		if err != nil {
			return 0, false, lost(err)
		}
	}
	return 0, false, nil
}

// Clear makes sure that the next bytes to arrive answer the next message.
func (c *Conn) Clear(ctx context.Context) error {
	kind := c.dialer.address.kind
	if c.used && (kind == Socket || kind == VICP) {
		// A raw socket has no device clear, but a new one starts empty.
		_ = c.Close()
		if err := c.open(ctx); err != nil {
			return err
		}
	}
	if err := c.do(ctx, transport.clear); err != nil {
		return err
	}
	if kind != Serial && kind != Socket && kind != VICP {
		return nil // the others leave nothing on its way
	}
	junk := make([]byte, 64<<10)
	for end := time.Now().Add(min(maxDrain, c.Timeout())); time.Now().Before(end); {
		if n, err := c.ReadWithin(ctx, junk, glance); n == 0 {
			return err
		}
	}
	return ErrChatter
}

// Close releases the link. It may be called twice.
func (c *Conn) Close() error {
	t := c.transport
	c.transport = nil
	c.used = false
	if t == nil {
		return nil
	}
	return t.close()
}

// briefly runs a step that the link can do without, and leaves it behind if it takes long.
func briefly(step func()) {
	done := make(chan struct{})
	go func() {
		step()
		close(done)
	}()
	select {
	case <-done:
	case <-time.After(courtesy):
	}
}

// endFlag makes a transport an endMarker.
type endFlag struct{ ended bool }

func (f *endFlag) takeEnd() bool {
	ended := f.ended
	f.ended = false
	return ended
}
