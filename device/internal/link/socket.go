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
	dialer := net.Dialer{Timeout: d.config.Timeout}
	conn, err := dialer.DialContext(ctx, "tcp", d.address.target)
	var lookup *net.DNSError
	var system *os.SyscallError
	switch {
	case err == nil:
		return socket{conn}, nil
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case errors.As(err, &lookup):
		return nil, errors.New("unknown host: check its name, or give its IP address")
	case errors.As(err, &system):
		err = system.Err
	case os.IsTimeout(err):
		err = fmt.Errorf("%w after %v", ErrTimeout, d.config.Timeout)
	}
	return nil, fmt.Errorf("%w: check the host, that its socket server is on, and the port (%s)", err, socketPorts)
}

func (s socket) read(p []byte, wait time.Duration) (int, error) {
	if err := s.conn.SetReadDeadline(time.Now().Add(wait)); err != nil {
		return 0, err
	}
	n, err := s.conn.Read(p)
	if errors.Is(err, os.ErrDeadlineExceeded) {
		err = nil
	}
	return n, err
}

func (s socket) write(message []byte) error {
	_, err := s.conn.Write(message)
	return err
}

func (s socket) clear() error { return nil }
func (s socket) close() error { return s.conn.Close() }
