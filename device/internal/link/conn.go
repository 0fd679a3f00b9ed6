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
	// courtesy bounds the wait for a step that the link can do without, such as taking leave.
	courtesy = 200 * time.Millisecond
	// grace is how late the other end may be with an answer that it times itself. pyvisa-py allows as much.
	grace = time.Second
	// emptyPause is the rest after an empty message, with which some servers say that they have nothing yet.
	emptyPause = 10 * time.Millisecond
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

// requestingTransport is one that has to ask for each piece of a reply. The other end
// times a request, and serves nothing else until it has answered.
type requestingTransport interface {
	// allow sets the time that the next request may take, where it can be set.
	allow(patience time.Duration)
	// underWay reports whether a request awaits an answer that is not overdue.
	underWay() bool
	// finishRequest gives up the request, if there is one, and waits until the other end has done so too.
	finishRequest(ctx context.Context)
}

// Conn is an open link, for use by one goroutine at a time.
type Conn struct {
	dialer    *Dialer
	transport transport  // nil once closed
	busy      chan error // an operation that was given up on and may still be running
	used      bool       // something was sent since the transport was opened
	begun     bool       // bytes have come since the last end of a message

	running time.Duration // see Now
	looked  time.Time     // when it was last brought up to date
}

func (c *Conn) open(ctx context.Context) (err error) {
	c.transport, err = c.dialer.open(ctx)
	c.busy = nil
	c.begun = false
	c.used = err != nil // so that Clear tries again
	return err
}

// Timeout returns the longest silence that an operation puts up with.
func (c *Conn) Timeout() time.Duration { return c.dialer.config.Timeout }

// Now reads the clock by which waits are measured. It advances by little more
// than a glance between two readings, so that a program that was suspended does
// not blame the device for it.
func (c *Conn) Now() time.Duration {
	now := time.Now()
	c.running += min(now.Sub(c.looked), 2*glance)
	c.looked = now
	return c.running
}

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
	if err := c.Finish(ctx); err != nil {
		return err
	}
	c.allow(ctx, c.Timeout())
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
	limit := c.Timeout()
	if c.Kind() == VXI11 {
		limit += 2 * grace // its calls end by themselves
	}
	select {
	case err := <-c.busy:
		c.busy = nil
		return lost(err)
	case <-time.After(limit):
		return errDeaf(c.Timeout())
	case <-ctx.Done():
		return ctx.Err()
	}
}

// allow keeps the next request within the caller's patience and the context's
// deadline, since it cannot always be taken back.
func (c *Conn) allow(ctx context.Context, patience time.Duration) {
	if deadline, ok := ctx.Deadline(); ok {
		patience = min(patience, time.Until(deadline))
	}
	if r, ok := c.transport.(requestingTransport); ok {
		r.allow(max(patience, glance))
	}
}

// Finish waits for the end of a request that was given up on, because the
// instrument can be told nothing before. That can take as long as the timeout.
// It fails only with its context, and can then be called again.
func (c *Conn) Finish(ctx context.Context) error {
	if c.Kind() == VXI11 {
		_ = c.awaitIdle(ctx) // nobody waits for its result any more
	}
	if r, ok := c.transport.(requestingTransport); ok && c.busy == nil {
		r.finishRequest(ctx)
	}
	return ctx.Err()
}

// ReadMessage waits for at least one byte or for the end of a message, and
// fails with ErrTimeout after a silence as long as wait. A message without
// bytes is silence. One call never gives bytes of two messages. The end may come
// with the last bytes or after them, and never comes on a serial port, a raw
// socket or a Prologix adapter.
func (c *Conn) ReadMessage(ctx context.Context, p []byte, wait time.Duration) (n int, end bool, err error) {
	if err := c.awaitIdle(ctx); err != nil {
		return 0, false, err
	}
	r, requests := c.transport.(requestingTransport)
	for until := c.Now() + wait; n == 0 && !end && err == nil; {
		left := until - c.Now()
		switch {
		case left > 0:
			c.allow(ctx, left)
		case requests && r.underWay():
			left = glance // only the other end sees whether a request is slow or silent
		default:
			return 0, false, errSilent(wait)
		}
		n, end, err = c.read(ctx, p, left)
	}
	return n, end, err
}

// ReadWithin is for a stream, which has pauses and no messages: it returns 0
// and no error if nothing came within the wait.
func (c *Conn) ReadWithin(ctx context.Context, p []byte, wait time.Duration) (n int, err error) {
	if err := c.awaitIdle(ctx); err != nil {
		return 0, err
	}
	c.allow(ctx, c.Timeout())
	until := c.Now() + wait
	for left := wait; left > 0 && n == 0 && err == nil; left = until - c.Now() {
		n, _, err = c.read(ctx, p, left)
	}
	return n, err
}

// read waits for a glance at most.
func (c *Conn) read(ctx context.Context, p []byte, wait time.Duration) (n int, end bool, err error) {
	if err := ctx.Err(); err != nil {
		return 0, false, err
	}
	n, err = c.transport.read(p, min(wait, glance))
	if marker, ok := c.transport.(endMarker); ok {
		end = marker.takeEnd()
	}
	switch {
	case n > 0 || end && c.begun:
		c.begun = !end
		return n, end, nil
	case end:
		time.Sleep(min(wait, emptyPause))
	}
	return 0, false, lost(err)
}

// Close releases the link. It may be called twice.
func (c *Conn) Close() error {
	if c.Kind() == VXI11 {
		_ = c.Finish(context.Background()) // or the link could not be destroyed
	}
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
