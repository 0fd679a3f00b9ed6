package emulator

import (
	"context"
	"fmt"
	"io"
	"net"
	"net/netip"
	"strings"

	"rbglab/device/internal/link"
)

func listen(address string) (listener, error) {
	if address == "pty" {
		return listenPty()
	}
	hostPort := strings.TrimPrefix(address, "tcp://")
	if port, ok := strings.CutPrefix(hostPort, "localhost:"); ok {
		hostPort = "127.0.0.1:" + port
	}
	at, err := netip.ParseAddrPort(hostPort)
	if err != nil || !at.Addr().IsLoopback() {
		return nil, fmt.Errorf("cannot listen on %q: use pty or a loopback address, such as 127.0.0.1:5555", address)
	}
	l, err := net.ListenTCP("tcp", net.TCPAddrFromAddrPort(at))
	if err != nil {
		return nil, fmt.Errorf("cannot listen on %s (%w): choose another port, or 0 for any", at, link.Reason(err))
	}
	return tcpListener{l}, nil
}

type tcpListener struct{ net.Listener }

func (l tcpListener) address() string { return "tcp://" + l.Addr().String() }

func (l tcpListener) accept(ctx context.Context) (io.ReadWriteCloser, error) {
	defer context.AfterFunc(ctx, func() { _ = l.Listener.Close() })()
	conn, err := l.Accept()
	if err != nil {
		return nil, err
	}
	return closeWith(ctx, conn), nil
}

func (l tcpListener) Close() error {
	_ = l.Listener.Close() // an accept that was cut short has closed it already
	return nil
}

// closeWith ties a link to a context, to end a read or write that is waiting.
func closeWith(ctx context.Context, conn io.ReadWriteCloser) io.ReadWriteCloser {
	return tiedLink{conn, context.AfterFunc(ctx, func() { _ = conn.Close() })}
}

type tiedLink struct {
	io.ReadWriteCloser
	untie func() bool
}

func (l tiedLink) Close() error {
	l.untie()
	return l.ReadWriteCloser.Close()
}
