package link

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"io"
	"os"
	"testing"
	"time"

	"go.uber.org/goleak"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// playback is a transport that delivers its input a few bytes at a time.
type playback struct {
	input []byte
	piece int
	sent  bytes.Buffer
}

func (p *playback) read(b []byte, _ time.Duration) (int, error) {
	if len(p.input) == 0 {
		return 0, io.EOF
	}
	n := copy(b[:min(len(b), p.piece)], p.input)
	p.input = p.input[n:]
	return n, nil
}

func (p *playback) write(b []byte) error { p.sent.Write(b); return nil }
func (p *playback) clear() error         { return nil }
func (p *playback) close() error         { return nil }

func FuzzVICP(f *testing.F) {
	f.Add([]byte("\x80\x01\x01\x00\x00\x00\x00\x02ab\x88\x01\x01\x00\x00\x00\x00\x011"+
		"\x81\x01\x01\x00\x00\x00\x00\x00"), uint8(2))
	f.Add([]byte("\x81\x01\x01\x00\xff\xff\xff\xffab"), uint8(0))
	f.Add([]byte("Welcome to the scope"), uint8(9))
	f.Fuzz(func(t *testing.T, input []byte, piece uint8) {
		var want []byte
		for rest := input; len(rest) >= 8 && rest[1] == 1; {
			flags, length := rest[0], int(binary.BigEndian.Uint32(rest[4:]))
			payload := rest[8:min(8+length, len(rest))]
			rest = rest[8+len(payload):]
			if flags&0x88 == 0x80 {
				want = append(want, payload...)
				if flags&1 != 0 && len(payload) == length {
					want = append(want, '\n')
				}
			}
		}
		var got []byte
		v, buffer := &vicp{socket: &playback{input: input, piece: 1 + int(piece)}}, make([]byte, 7)
		for err := error(nil); err == nil; {
			var n int
			n, err = v.read(buffer, time.Hour)
			got = append(got, buffer[:n]...)
			if v.takeEnd() {
				got = append(got, '\n')
			}
		}
		if !bytes.Equal(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	})
}

func TestPrologixEscapesAndAsksAgain(t *testing.T) {
	adapter := &playback{input: []byte("\n1\n"), piece: 1}
	g := &prologix{adapter: adapter, ready: true}
	if err := g.write([]byte("LEV +1\x1b\r\nX?\r\n")); err != nil {
		t.Fatal(err)
	}
	for range 3 {
		if _, err := g.read(make([]byte, 1), glance); err != nil {
			t.Fatal(err)
		}
		g.asked = g.asked.Add(-2 * prologixPatience)
	}
	// The line feed left by an earlier reply is no sign that this one has begun.
	if got, want := adapter.sent.String(), "LEV \x1b+1\x1b\x1b\x1b\r\x1b\nX?\n++read eoi\n++read eoi\n"; got != want {
		t.Errorf("the adapter got %q, want %q", got, want)
	}
}

// fakeNode behaves as the kernel's driver is documented to: each read is one
// request, which gets one reply or times out.
type fakeNode struct {
	replies chan string
	clears  int
}

func (n *fakeNode) Read(p []byte) (int, error) {
	switch reply := <-n.replies; reply {
	case "timeout":
		return 0, os.ErrDeadlineExceeded
	case "":
		return 0, io.EOF
	default:
		return copy(p, reply), nil
	}
}

func (n *fakeNode) Write(p []byte) (int, error) { return len(p), nil }
func (n *fakeNode) Close() error                { close(n.replies); return nil }
func (n *fakeNode) clear() error                { n.clears++; return nil }

func TestUSBTMC(t *testing.T) {
	node := &fakeNode{replies: make(chan string, 4)}
	conn := &Conn{dialer: &Dialer{config: Config{Timeout: time.Minute}, address: address{kind: USBTMC}}, transport: &usbtmc{node: node}}
	defer conn.Close()
	read := func(size int, want string) {
		t.Helper()
		p := make([]byte, size)
		if n, err := conn.Read(t.Context(), p); err != nil || string(p[:n]) != want {
			t.Fatalf("read %q (%v), want %q", p[:n], err, want)
		}
	}

	// A page is fetched in one request, however it is read.
	page := string(bytes.Repeat([]byte("x"), 500_000))
	node.replies <- "timeout"
	node.replies <- ""
	node.replies <- "#6" + page
	read(2, "#6")
	read(len(page), page)

	ctx, cancel := context.WithTimeout(t.Context(), 10*time.Millisecond)
	defer cancel()
	if _, err := conn.Read(ctx, make([]byte, 1)); !errors.Is(err, context.DeadlineExceeded) {
		t.Fatalf("a cancelled read: %v", err)
	}
	if conn.transport.(*usbtmc).request != nil {
		node.replies <- "late\n"
	}
	if err := conn.Clear(t.Context()); err != nil || node.clears != 1 {
		t.Fatalf("%d clears: %v", node.clears, err)
	}
	node.replies <- "fresh\n"
	read(16, "fresh\n")
}
