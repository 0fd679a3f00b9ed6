package link

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"net"
	"slices"
	"testing"
)

// record puts the mark of a last fragment before a script.
func record(script string) string {
	return fmt.Sprintf("%08x", 1<<31|len(wireBytes(script))) + script
}

// coreHeader begins a call to program 395183, version 1, without credentials.
const coreHeader = "%08x 00000000 00000002 000607af 00000001 %08x 00000000 00000000 00000000 00000000"

func coreCall(xid, procedure int, arguments string) step {
	return expect(record(fmt.Sprintf(coreHeader, xid, procedure) + arguments))
}

func accepted(xid int) string {
	return fmt.Sprintf("%08x 00000001 00000000 00000000 00000000 00000000", xid)
}

func coreReply(xid int, results string) step { return send(record(accepted(xid) + results)) }

const aMinute = "0000ea60"

// coreRead is a device_read on link 9, whose timeout is whatever is left of a minute.
func coreRead(xid int) step {
	return func(t *testing.T, conn net.Conn) {
		expect(fmt.Sprintf("80000040"+coreHeader+"00000009 00100000", xid, 12))(t, conn)
		var ms uint32
		if err := binary.Read(conn, binary.BigEndian, &ms); err != nil || ms < 50_000 || ms > 60_000 {
			t.Errorf("a read may take %d ms (%v)", ms, err)
		}
		expect("00000000 00000000 00000000")(t, conn)
	}
}

// mapperSays is a port mapper that is asked for the core channel over TCP.
func mapperSays(port string) [][]step {
	return [][]step{{
		expect(record("00000001 00000000 00000002 000186a0 00000002 00000003 00000000 00000000 00000000 00000000" +
			"000607af 00000001 00000006 00000000")),
		coreReply(1, port),
	}}
}

// linkTo gives link 9, an abort channel on port 1025, and room for 8 bytes in a write.
func linkTo(device string, then ...step) [][]step {
	return [][]step{append([]step{
		coreCall(1, 10, "00000000 00000000 00000000"+device),
		coreReply(1, "00000000 00000009 00000401 00000008"),
	}, then...)}
}

const inst0 = "00000005 'inst0' 000000"

func TestVXI11BehindAGateway(t *testing.T) {
	d, _ := script(t, "TCPIP0::gate::gpib0,7::INSTR", map[string][][]step{
		"gate:111": mapperSays("00000400"),
		"gate:1024": linkTo("00000007 'gpib0,7' 00",
			coreCall(2, 15, "00000009 00000000 00000000"+aMinute), coreReply(2, "00000008"), // not supported
			// The message goes in two pieces, of which the first is taken only in part.
			coreCall(3, 11, "00000009"+aMinute+"00000000 00000000 00000008 ':WAV:DAT'"), coreReply(3, "00000000 00000006"),
			coreCall(4, 11, "00000009"+aMinute+"00000000 00000008 00000005 'ATA?\n' 000000"),
			coreReply(4, "00000000 00000005"),
			// A timeout without data, then one with, and then the rest in three fragments with a verifier.
			coreRead(5), coreReply(5, "0000000f 00000000 00000000"),
			coreRead(6), coreReply(6, "0000000f 00000000 00000003 '#17' 00"),
			coreRead(7), send("00000006 00000007 0000 00000000"),
			send("00000025 0001 00000000 00000001 00000002 abcd0000 00000000 00000000 00000004 00000007 'a\nb'"),
			send("80000005 'cdef' 00"),
			coreCall(8, 23, "00000009"), coreReply(8, "00000000"),
		),
	})
	conn := dial(t, d)
	must(t, conn.Clear(t.Context()))
	wantReply(t, conn, ":WAV:DATA?\n", "#17a\nbcdef")
	if conn.Kind() != VXI11 {
		t.Error(conn.Kind())
	}
}

func TestVXI11AbortsAReadThatWasCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	aborted := make(chan struct{})
	d, host := script(t, "TCPIP0::scope,1024::INSTR", map[string][][]step{
		"scope:1024": linkTo(inst0,
			coreRead(2), call(cancel), call(func() { <-aborted }),
			coreReply(2, "00000017 00000000 00000004 'late'"),
			coreCall(3, 15, "00000009 00000000 00000000"+aMinute), coreReply(3, "00000000"),
			coreRead(4), coreReply(4, "00000000 00000004 00000004 'next'"),
		),
		"scope:1025": {{
			expect(record("00000001 00000000 00000002 000607b0 00000001 00000001" +
				"00000000 00000000 00000000 00000000 00000009")),
			call(func() { close(aborted) }), coreReply(1, "00000000"),
		}},
	})
	// The abort has little time, which a busy machine must not use up.
	d.config.Dial = func(_ context.Context, network, hostPort string) (net.Conn, error) {
		conn, err := host.dial(t.Context(), network, hostPort)
		if hostPort == "scope:1025" && err == nil {
			conn = closedLate{conn, aborted}
		}
		return conn, err
	}
	conn := dial(t, d)
	if _, err := readAll(ctx, conn); !errors.Is(err, context.Canceled) {
		t.Fatal(err)
	}
	must(t, conn.Clear(t.Context()))
	if got, err := readAll(t.Context(), conn); got != "next" {
		t.Errorf("read %q (%v)", got, err)
	}
}

type closedLate struct {
	net.Conn
	after chan struct{}
}

func (c closedLate) Close() error {
	<-c.after
	return c.Conn.Close()
}

func TestVXI11Refusals(t *testing.T) {
	const noLink = "00000000 00000000 00000000"
	for want, reply := range map[string]string{
		"no such device":      record(accepted(1) + "00000003" + noLink),
		"no more connections": record(accepted(1) + "00000009" + noLink),
		"in use":              record(accepted(1) + "0000000b" + noLink),
		"shorter than":        record(accepted(1) + "00000000"),
		"denied":              record("00000001 00000001 00000001 00000001 00000005"),
		"RPC status 1":        record("00000001 00000001 00000000 00000000 00000000 00000001"),
		"is not VXI-11: ":     record("00000001 00000001 00000000 00000000 7fffffff"),
		"not VXI-11: check":   "'HTTP/1.1 400 Bad Request'",
		"other end closed":    "ffffffff 00000001",
	} {
		d, _ := script(t, "TCPIP0::scope,1024::INSTR", map[string][][]step{"scope:1024": {{send(reply)}}})
		_, err := d.Dial(t.Context())
		wantError(t, err, want)
	}
	d, _ := script(t, "TCPIP0::scope::INSTR", map[string][][]step{"scope:111": mapperSays("00000000")})
	_, err := d.Dial(t.Context())
	wantError(t, err, "runs no VXI-11 server")
}

func TestVXI11ReplyThatIsCutShortIsNoEnd(t *testing.T) {
	for want, reply := range map[string]string{
		"shorter than":     record(accepted(2) + "00000000 00000004 7fffffff 'some'"),
		"other end closed": "ffffffff" + accepted(2) + "00000000 00000004 7fffffff 'some'",
	} {
		d, _ := script(t, "TCPIP0::scope,1024::INSTR", map[string][][]step{"scope:1024": linkTo(inst0, send(reply))})
		_, err := readAll(t.Context(), dial(t, d))
		wantError(t, err, want)
	}
}

// FuzzVXI11 reads any input, and any data that is framed properly, in pieces of any size.
func FuzzVXI11(f *testing.F) {
	f.Add(wireBytes(record(accepted(1)+"00000000 00000004 00000002 'ab' 0000")), uint8(2), uint8(5))
	f.Add(wireBytes("ffffffff"+accepted(1)+"00000000 00000000 ffffffff 'ab'"), uint8(0), uint8(0))
	f.Fuzz(func(t *testing.T, input []byte, piece, fragment uint8) {
		read := func(input []byte, piece int) []byte {
			return transcript(&vxi11{core: newRPCClient(&stutter{input: input, piece: piece}, coreProgram, 1, 0)})
		}
		if whole, split := read(input, 1<<20), read(input, 1+int(piece)); !bytes.Equal(whole, split) {
			t.Errorf("read whole it is %q, in pieces %q", whole, split)
		}

		reply := wireBytes(fmt.Sprintf("%s 00000000 00000004 %08x %x", accepted(1), len(input), input))
		var framed []byte
		for part := range slices.Chunk(reply, 1+int(fragment)) {
			framed = append(binary.BigEndian.AppendUint32(framed, uint32(len(part))), part...)
		}
		framed = append(framed, 0x80, 0, 0, 0)
		if got := read(framed, 1+int(piece)); string(got) != string(input)+"|" {
			t.Errorf("got %q, want %q", got, input)
		}
	})
}
