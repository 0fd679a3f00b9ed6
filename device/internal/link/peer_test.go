package link

import (
	"bytes"
	"context"
	"encoding/hex"
	"errors"
	"io"
	"net"
	"os"
	"strings"
	"sync"
	"testing"
	"time"
)

func must(t testing.TB, errs ...error) {
	t.Helper()
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
}

// newDialer returns a dialer that does not time out on a busy machine.
func newDialer(t testing.TB, name string) *Dialer {
	d, err := NewDialer(Config{Address: name, Timeout: time.Minute})
	must(t, err)
	return d
}

func dial(t testing.TB, d *Dialer) *Conn {
	t.Helper()
	conn, err := d.Dial(t.Context())
	must(t, err)
	t.Cleanup(func() { conn.Close() })
	return conn
}

// readAll reads to the end of a message, a few bytes at a time.
func readAll(ctx context.Context, conn *Conn) (string, error) {
	var message []byte
	piece := make([]byte, 5)
	for {
		n, end, err := conn.ReadMessage(ctx, piece, conn.Timeout())
		message = append(message, piece[:n]...)
		if end || err != nil {
			return string(message), err
		}
	}
}

func wantReply(t *testing.T, conn *Conn, query, want string) {
	t.Helper()
	must(t, conn.Write(t.Context(), query))
	if got, err := readAll(t.Context(), conn); got != want || err != nil {
		t.Fatalf("%s gives %q (%v), want %q", query, got, err, want)
	}
}

func wantError(t *testing.T, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		t.Errorf("got %v, want %q", err, text)
	}
}

// wireBytes reads hexadecimal digits, with text between single quotes.
func wireBytes(script string) (data []byte) {
	for i, part := range strings.Split(script, "'") {
		if i%2 == 1 {
			data = append(data, part...)
			continue
		}
		decoded, err := hex.DecodeString(strings.Join(strings.Fields(part), ""))
		if err != nil {
			panic(script)
		}
		data = append(data, decoded...)
	}
	return data
}

// step is what a scripted peer does next on its connection.
type step func(t *testing.T, conn net.Conn)

func expect(script string) step {
	return func(t *testing.T, conn net.Conn) {
		want := wireBytes(script)
		got := make([]byte, len(want))
		if _, err := io.ReadFull(conn, got); err != nil || !bytes.Equal(got, want) {
			t.Errorf("the peer got\n%x (%v), want\n%x", got, err, want)
			conn.Close()
		}
	}
}

// send writes a byte at a time.
func send(script string) step {
	return func(_ *testing.T, conn net.Conn) {
		for _, b := range wireBytes(script) {
			_, _ = conn.Write([]byte{b})
		}
	}
}

func call(f func()) step { return func(*testing.T, net.Conn) { f() } }

// scriptedHost stands in for the network. Each host:port has a script for each
// connection in turn, and refuses any more.
type scriptedHost struct {
	t       *testing.T
	mu      sync.Mutex
	scripts map[string][][]step
	dialled []string
	peers   sync.WaitGroup
}

func script(t *testing.T, name string, scripts map[string][][]step) (*Dialer, *scriptedHost) {
	host := &scriptedHost{t: t, scripts: scripts}
	t.Cleanup(host.peers.Wait)
	d := newDialer(t, name)
	d.config.Dial = host.dial
	return d, host
}

func (h *scriptedHost) dial(_ context.Context, _, hostPort string) (net.Conn, error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.dialled = append(h.dialled, hostPort)
	if len(h.scripts[hostPort]) == 0 {
		return nil, errors.New("connection refused")
	}
	steps := h.scripts[hostPort][0]
	h.scripts[hostPort] = h.scripts[hostPort][1:]
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return nil, err
	}
	defer listener.Close()
	near, err := net.Dial("tcp", listener.Addr().String())
	if err != nil {
		return nil, err
	}
	far, err := listener.Accept()
	if err != nil {
		return nil, err
	}
	h.peers.Go(func() {
		defer far.Close()
		for _, step := range steps {
			step(h.t, far)
		}
		// Closing with something unread would take back what was sent.
		_ = far.(*net.TCPConn).CloseWrite()
		_, _ = io.Copy(io.Discard, far)
	})
	return unhurried{near}, nil
}

// unhurried ignores the deadlines of writes. Some are short, and a busy machine must not use them up.
type unhurried struct{ net.Conn }

func (unhurried) SetWriteDeadline(time.Time) error { return nil }

// stutter is a connection that delivers its input in pieces, with a timeout before each.
type stutter struct {
	net.Conn
	input  []byte
	piece  int
	paused bool
}

func (s *stutter) Read(p []byte) (int, error) {
	s.paused = !s.paused
	if s.paused {
		return 0, os.ErrDeadlineExceeded
	}
	if len(s.input) == 0 {
		return 0, io.EOF
	}
	n := copy(p[:min(len(p), s.piece)], s.input)
	s.input = s.input[n:]
	return n, nil
}

func (s *stutter) Write(p []byte) (int, error)      { return len(p), nil }
func (s *stutter) SetReadDeadline(time.Time) error  { return nil }
func (s *stutter) SetWriteDeadline(time.Time) error { return nil }

// transcript reads a transport until it fails, and writes | for the end of a message.
func transcript(t interface {
	transport
	endMarker
}) (got []byte) {
	buffer := make([]byte, 7)
	for {
		n, err := t.read(buffer, 0)
		got = append(got, buffer[:n]...)
		if t.takeEnd() {
			got = append(got, '|')
		}
		if err != nil {
			return got
		}
	}
}
