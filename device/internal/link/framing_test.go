package link

import (
	"bytes"
	"encoding/binary"
	"io"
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
