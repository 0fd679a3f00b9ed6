package emulator

import (
	"bytes"
	"context"
	"errors"
	"io"
	"slices"
	"testing"
	"time"

	"rbglab/device/connect"
	"rbglab/device/internal/link"
)

func eachProtocol(t *testing.T, test func(t *testing.T, protocol string)) {
	for _, protocol := range []string{"vxi11", "hislip"} {
		t.Run(protocol, func(t *testing.T) {
			t.Parallel()
			test(t, protocol)
		})
	}
}

func TestCodesAreExactAcrossADroppedConnection(t *testing.T) {
	const points = 5000
	records := slices.Collect(slices.Chunk(firstRecords(t, points, 4), points))
	want := slices.Concat(records[0], records[2], records[3]) // the link drops in the second
	eachProtocol(t, func(t *testing.T, protocol string) {
		server := start(t, Config{Protocol: protocol, Seed: 1, Points: points, Faults: []string{"dropped-link"}})
		config := connect.Config{Address: server.Address(), Timeout: time.Minute}
		source, err := connect.Open(t.Context(), config, connect.Options{})
		if err != nil {
			t.Fatal(err)
		}
		defer source.Close()
		var got []byte
		for len(got) < len(want) {
			chunk, err := source.Read(t.Context())
			if err != nil || chunk.First != (len(got)%points == 0) {
				t.Fatalf("after %d codes, a record starts: %v (%v)", len(got), chunk.First, err)
			}
			for _, code := range chunk.Codes {
				got = append(got, byte(code))
			}
		}
		if status := source.Status(); !bytes.Equal(got, want) || status.Reconnects != 1 {
			t.Errorf("the codes differ, or the status is %+v", status)
		}
	})
}

func dial(t testing.TB, server *Server) *link.Conn {
	dialer, err := link.NewDialer(link.Config{Address: server.Address(), Timeout: time.Minute})
	if err != nil {
		t.Fatal(err)
	}
	conn, err := dialer.Dial(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { conn.Close() })
	return conn
}

// ask returns the reply to a query, in the room of buffer.
func ask(ctx context.Context, conn *link.Conn, query string, buffer []byte) ([]byte, error) {
	if err := conn.Write(ctx, query+"\n"); err != nil {
		return nil, err
	}
	for have := 0; ; {
		n, end, err := conn.ReadMessage(ctx, buffer[have:], conn.Timeout())
		have += n
		if end || err != nil || have == len(buffer) {
			return buffer[:have], err
		}
	}
}

func TestDeviceClearEndsAnyExchange(t *testing.T) {
	eachProtocol(t, func(t *testing.T, protocol string) {
		conn := dial(t, start(t, Config{Kind: "tektronix", Protocol: protocol, Points: 20_000}))
		clearAndAsk := func(want string) {
			t.Helper()
			if err := conn.Clear(t.Context()); err != nil {
				t.Fatal(err)
			}
			if got, err := ask(t.Context(), conn, "*ESR?", make([]byte, 16)); string(got) != want {
				t.Fatalf("*ESR? gives %q (%v), want %q", got, err, want)
			}
		}
		if _, err := ask(t.Context(), conn, "DATA:STOP 20000;:CURVE?", make([]byte, 100)); err != nil {
			t.Fatal(err)
		}
		clearAndAsk("0\n")
		if got, err := ask(t.Context(), conn, "*ESR?", make([]byte, 16)); string(got) != "0\n" {
			t.Fatalf("the scope saw an interrupted query: %q (%v)", got, err)
		}

		if err := conn.Write(t.Context(), "*OPC\n"); err != nil {
			t.Fatal(err)
		}
		ctx, cancel := context.WithTimeout(t.Context(), 100*time.Millisecond)
		defer cancel()
		if _, _, err := conn.ReadMessage(ctx, make([]byte, 1), time.Minute); !errors.Is(err, context.DeadlineExceeded) {
			t.Fatalf("waiting for no reply: %v", err)
		}
		clearAndAsk("0\n")
	})
}

// BenchmarkLinks reads records over loopback. The time is that of both ends, but
// not of the laser: the records are those of an empty channel.
func BenchmarkLinks(b *testing.B) {
	const points = 4_000_000
	for _, protocol := range []string{"vxi11", "hislip"} {
		b.Run(protocol, func(b *testing.B) {
			conn := dial(b, start(b, Config{Kind: "tektronix", Protocol: protocol, Points: points}))
			buffer := make([]byte, 2*points)
			b.SetBytes(points)
			for b.Loop() {
				reply, err := ask(b.Context(), conn, "HEAD 0;:DATA:SOURCE CH2;STOP 4e6;:CURVE?", buffer)
				if len(reply) != len("#74000000\n")+points {
					b.Fatal(len(reply), err)
				}
			}
		})
	}
}

// FuzzProtocols gives the servers any input, which they must come through with the scope free again.
func FuzzProtocols(f *testing.F) {
	const rpcHeader = "\x00\x00\x00\x01\x00\x00\x00\x00\x00\x00\x00\x02\x00\x06\x07\xaf\x00\x00\x00\x01\x00\x00\x00"
	zeros := func(n int) string { return string(make([]byte, n)) }
	f.Add([]byte("\x80\x00\x00\x40" + rpcHeader + "\x0a" + zeros(31) + "\x05inst0" + zeros(3) +
		"\x80\x00\x00\x44" + rpcHeader + "\x0b" + zeros(19) + "\x01" + zeros(11) + "\x08\x00\x00\x00\x05*IDN?" + zeros(3)))
	f.Add([]byte("HS" + zeros(13) + "\x07hislip0HS\x07" + zeros(12) + "\x05*IDN?"))
	f.Add([]byte("HS\x11" + zeros(13) + "HS\x0f" + zeros(12) + "\x08" + zeros(8)))
	c := Config{Points: 20}
	s := newRigol(c).scope
	f.Fuzz(func(t *testing.T, input []byte) {
		m := newMessageScope(s)
		h := &hislip{messageScope: m}
		h.current.Store(new(hislipSession))
		for _, served := range []instrument{&vxi11{messageScope: m}, h} {
			_ = served.serve(t.Context(), struct {
				io.Reader
				io.Writer
			}{bytes.NewReader(input), io.Discard})
			if len(m.turn) > 0 {
				t.Fatalf("%T keeps the scope", served)
			}
		}
	})
}
