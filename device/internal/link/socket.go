package link

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"time"
)

// socket is a raw TCP connection.
type socket struct{ conn net.Conn }

func (d *Dialer) openSocket(ctx context.Context) (transport, error) {
	conn, err := d.connect(ctx, d.address.target)
	switch {
	case err == nil:
		return socket{conn}, nil
	case d.Kind() == Prologix:
		return nil, unreachable(err, "check the adapter's address, and that no other program is connected to it")
	}
	return nil, unreachable(err, "check the host, that its socket server is on, and the port ("+socketPorts+")")
}

func (d *Dialer) connect(ctx context.Context, hostPort string) (net.Conn, error) {
	within := d.config.Timeout
	if d.probing {
		within = min(within, probeWait)
	}
	ctx, cancel := context.WithTimeout(ctx, within)
	defer cancel()
	conn, err := d.config.Dial(ctx, "tcp", hostPort)
	if _, isLookup := errors.AsType[*net.DNSError](err); !isLookup && os.IsTimeout(err) {
		return nil, fmt.Errorf("%w after %v", ErrTimeout, within)
	}
	return conn, err
}

// connectAnd connects, and then runs a protocol's opening exchange within the timeout.
// If the context ends, the exchange still gets a moment: what it has reserved must be given back.
func (d *Dialer) connectAnd(ctx context.Context, hostPort string, greet func(net.Conn) error) error {
	conn, err := d.connect(ctx, hostPort)
	if err != nil {
		return err
	}
	greeted := make(chan struct{})
	defer close(greeted)
	defer context.AfterFunc(ctx, func() {
		select {
		case <-greeted:
		case <-time.After(grace):
			_ = conn.Close()
		}
	})()
	_ = conn.SetDeadline(time.Now().Add(d.config.Timeout)) // it fails only where greet will
	if err := greet(conn); err != nil {
		_ = conn.Close()
		return err
	}
	return nil
}

// readWithin runs a read of a connection, for which silence is no error.
func readWithin(conn net.Conn, wait time.Duration, read func() (int, error)) (int, error) {
	if err := conn.SetReadDeadline(time.Now().Add(wait)); err != nil {
		return 0, err
	}
	n, err := read()
	if errors.Is(err, os.ErrDeadlineExceeded) {
		err = nil
	}
	return n, err
}

// writeWithin sends data whole, or fails in a way that readWithin does not take for silence.
func writeWithin(conn net.Conn, wait time.Duration, data []byte) error {
	if err := conn.SetWriteDeadline(time.Now().Add(wait)); err != nil {
		return err
	}
	_, err := conn.Write(data)
	if errors.Is(err, os.ErrDeadlineExceeded) {
		return errDeaf(wait)
	}
	return err
}

func (s socket) read(p []byte, wait time.Duration) (int, error) {
	return readWithin(s.conn, wait, func() (int, error) { return s.conn.Read(p) })
}

func (s socket) write(message []byte) error {
	_, err := s.conn.Write(message)
	return err
}

func (s socket) clear() error { return nil }
func (s socket) close() error { return s.conn.Close() }
