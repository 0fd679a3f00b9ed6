package link

import (
	"context"
	"time"
)

// maxDrain bounds the wait for the rest of an abandoned reply.
const maxDrain = 2 * time.Second

// HasDeviceClear reports whether the link can tell the instrument to drop what
// it is doing and its reply (IEEE 488.2, 5.8). That hangs some instruments.
func (c *Conn) HasDeviceClear() bool {
	kind := c.Kind()
	return kind != Serial && kind != Socket && kind != VICP
}

// Clear makes sure that the next bytes to arrive answer the next message, by a
// device clear where the link has one.
func (c *Conn) Clear(ctx context.Context) error {
	if err := c.reconnect(ctx); err != nil {
		return err
	}
	return c.ClearDevice(ctx)
}

// ClearDevice is Clear for a link on which no reply was cut short, and which so need not be opened again.
func (c *Conn) ClearDevice(ctx context.Context) error {
	if err := c.do(ctx, transport.clear); err != nil {
		return err
	}
	if c.HasDeviceClear() && c.Kind() != Prologix {
		return nil // it leaves nothing on its way
	}
	return c.drain(ctx)
}

// Flush is Clear as far as it can be done without a device clear.
func (c *Conn) Flush(ctx context.Context) error {
	if _, requests := c.transport.(requestingTransport); requests {
		return nil // nothing comes unasked
	}
	if err := c.reconnect(ctx); err != nil {
		return err
	}
	return c.drain(ctx)
}

// reconnect replaces a socket that was used, since a new one starts empty.
func (c *Conn) reconnect(ctx context.Context) error {
	kind := c.dialer.address.kind
	if !c.used || kind != Socket && kind != VICP {
		return nil
	}
	_ = c.Close()
	return c.open(ctx)
}

// drain discards what comes until the link falls silent.
func (c *Conn) drain(ctx context.Context) error {
	junk := make([]byte, 64<<10)
	for end := time.Now().Add(min(maxDrain, c.Timeout())); time.Now().Before(end); {
		if n, err := c.ReadWithin(ctx, junk, glance); n == 0 {
			return err
		}
	}
	return ErrChatter
}
