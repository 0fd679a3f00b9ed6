package connect_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"net"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"
)

// The scopes of these tests are on a network in memory, so that they can run on
// synctest's clock, by which waiting takes no time.

// onFakeClock runs a subtest on that clock.
func onFakeClock(t *testing.T, name string, test func(t *testing.T)) {
	t.Run(name, func(t *testing.T) { synctest.Test(t, test) })
}

// ports has what a host does with a connection to each of its ports.
type ports map[string]func(net.Conn)

type host struct {
	ports    ports
	handlers sync.WaitGroup
}

var (
	hosts     sync.Map // by IP address
	hostCount atomic.Int32
)

// newHost puts a host on the network, and returns its IP address.
func newHost(t *testing.T, p ports) string {
	n := hostCount.Add(1)
	ip := fmt.Sprintf("127.1.%d.%d", n/256, n%256)
	h := &host{ports: p}
	hosts.Store(ip, h)
	t.Cleanup(h.handlers.Wait)
	return ip
}

// serve handles one client after another on a raw socket, and returns its address.
func serve(t *testing.T, handle func(net.Conn)) string {
	turn := make(chan struct{}, 1)
	inTurn := func(conn net.Conn) {
		turn <- struct{}{}
		handle(conn)
		<-turn
	}
	return "tcp://" + newHost(t, ports{"5025": inTurn}) + ":5025"
}

// dial reaches a host in memory, or else the emulator on loopback.
func dial(ctx context.Context, network, hostPort string) (net.Conn, error) {
	ip, port, _ := net.SplitHostPort(hostPort)
	found, inMemory := hosts.Load(ip)
	if !inMemory {
		return new(net.Dialer).DialContext(ctx, network, hostPort)
	}
	h := found.(*host)
	handle := h.ports[port]
	if handle == nil {
		return nil, errors.New("connection refused")
	}
	nearIn, farOut := net.Pipe()
	farIn, nearOut := net.Pipe()
	h.handlers.Go(func() {
		far := newBufferedConn(farIn, farOut)
		defer far.Close()
		handle(far)
	})
	return newBufferedConn(nearIn, nearOut), nil
}

// bufferedConn is one end of a connection. As on a socket, a write does not
// wait for its reader, and what was written outlasts Close.
type bufferedConn struct {
	net.Conn // for reading
	writes   chan []byte
	closed   context.Context
	close    context.CancelFunc
}

func newBufferedConn(in, out net.Conn) *bufferedConn {
	c := &bufferedConn{Conn: in, writes: make(chan []byte, 256)}
	c.closed, c.close = context.WithCancel(context.Background())
	go func() {
		defer out.Close()
		for c.closed.Err() == nil || len(c.writes) > 0 {
			select {
			case data := <-c.writes:
				if _, err := out.Write(data); err != nil {
					c.close()
				}
			case <-c.closed.Done():
			}
		}
	}()
	return c
}

func (c *bufferedConn) Write(p []byte) (int, error) {
	if c.closed.Err() != nil {
		return 0, net.ErrClosed
	}
	if len(p) > 0 {
		c.writes <- bytes.Clone(p)
	}
	return len(p), nil
}

// SetReadDeadline hides that a pipe refuses a deadline once its other end is closed, which a socket does not.
func (c *bufferedConn) SetReadDeadline(t time.Time) error {
	_ = c.Conn.SetReadDeadline(t)
	return nil
}

func (c *bufferedConn) Close() error {
	c.close()
	return c.Conn.Close()
}

func (c *bufferedConn) SetWriteDeadline(time.Time) error { return nil }
