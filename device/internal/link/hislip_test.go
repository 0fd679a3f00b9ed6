package link

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"testing"
)

// hs writes a message, given its type, control code and parameter, and its payload.
func hs(header, payload string) string {
	return fmt.Sprintf("'HS' %s %016x %s ", header, len(wireBytes(payload)), payload)
}

// session is the two channels of session 0x42, on a server that takes 6 bytes in a message.
func session(mode string, synchronous, asynchronous []step) [][]step {
	return [][]step{
		append([]step{
			expect(hs("00 00 0100'RB'", "'hislip0'")), send(hs("01"+mode+"0100 0042", "")),
		}, synchronous...),
		append([]step{
			expect(hs("11 00 00000042", "")), send(hs("12 00 0000'XY'", "")),
			expect(hs("0f 00 00000000", "0000000001000000")), send(hs("10 00 00000000", "0000000000000016")),
		}, asynchronous...),
	}
}

func dialHiSLIP(t *testing.T, channels [][]step) *Conn {
	d, _ := script(t, "TCPIP0::scope::hislip0::INSTR", map[string][][]step{"scope:4880": channels})
	return dial(t, d)
}

func TestHiSLIPSynchronized(t *testing.T) {
	conn := dialHiSLIP(t, session("00", []step{
		expect(hs("06 00 ffffff00", "'CURVE?'") + hs("07 00 ffffff02", "'\n'")),
		send(hs("07 00 fffffefe", "'stale'") + hs("0d 00 ffffff02", "") + hs("80 00 00000000", "'vendor'")),
		send(hs("06 00 ffffffff", "'#14a'") + hs("06 00 ffffff02", "") + hs("06 00 ffffff02", "'\nbc'")),
		send(hs("07 00 ffffff02", "")),
		expect(hs("07 01 ffffff04", "'RUN\n'")), // only this one says that the reply was delivered
		expect(hs("07 00 ffffff06", "'A?\n'")), send(hs("07 00 ffffff06", "'1'")),
	}, nil))
	wantReply(t, conn, "CURVE?\n", "#14a\nbc")
	must(t, conn.Write(t.Context(), "RUN\n"))
	wantReply(t, conn, "A?\n", "1")
}

func TestHiSLIPClearsInTheMiddleOfAReply(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	clearing := make(chan struct{})
	conn := dialHiSLIP(t, session("01", []step{
		expect(hs("07 00 ffffff00", "'A?\n'")), send(hs("07 00 12345678", "'overlapped'")),
		expect(hs("07 01 ffffff02", "'B?\n'")), send("'HS' 06 00 1234567a 0000000000000008 'half'"),
		call(cancel), call(func() { <-clearing }), send("'rest'" + hs("07 00 1234567a", "'more'")),
		expect(hs("08 00 00000000", "")), send(hs("09 00 00000000", "")),
		// Now it is synchronized, and numbers start again.
		expect(hs("07 00 ffffff00", "'C?\n'")), send(hs("07 00 1234567c", "'stale'") + hs("07 00 ffffff00", "'fresh'")),
	}, []step{
		send(hs("14 40 00000000", "")), // a service request
		expect(hs("13 00 00000000", "")), call(func() { close(clearing) }), send(hs("17 01 00000000", "")),
	}))
	wantReply(t, conn, "A?\n", "overlapped")
	must(t, conn.Write(t.Context(), "B?\n"))
	if _, err := readAll(ctx, conn); !errors.Is(err, context.Canceled) {
		t.Fatal(err)
	}
	must(t, conn.Clear(t.Context()))
	wantReply(t, conn, "C?\n", "fresh")
}

func TestHiSLIPDoesNotJoinTwoReplies(t *testing.T) {
	for _, voiding := range []string{hs("0d 00 ffffff00", ""), hs("07 00 fffffefe", "'its end'")} {
		conn := dialHiSLIP(t, session("00", []step{
			expect(hs("07 00 ffffff00", "'A?\n'")),
			send(hs("06 00 ffffffff", "'stale'") + voiding + hs("07 00 ffffff00", "'fresh'")),
		}, nil))
		must(t, conn.Write(t.Context(), "A?\n"))
		if got, err := readAll(t.Context(), conn); !errors.Is(err, errInterrupted) {
			t.Errorf("got %q, %v", got, err)
		}
	}
}

func TestHiSLIPClearDiscardsErrors(t *testing.T) {
	complaint := send(hs("03 01 00000000", "'unknown type'"))
	conn := dialHiSLIP(t, session("00", []step{
		complaint, expect(hs("08 00 00000000", "")), send(hs("09 00 00000000", "")),
		expect(hs("07 00 ffffff00", "'A?\n'")), send(hs("07 00 ffffff00", "'1'")),
	}, []step{complaint, expect(hs("13 00 00000000", "")), send(hs("17 00 00000000", ""))}))
	must(t, conn.Clear(t.Context()))
	wantReply(t, conn, "A?\n", "1")
}

func TestHiSLIPFailures(t *testing.T) {
	for want, reply := range map[string]string{
		"no more connections":       hs("02 04 00000000", ""),
		`HiSLIP error 3 ("no?[2J")`: hs("02 03 00000000", "'no\x1b[2J'"),
		"not HiSLIP":                "'SSH-2.0'",
	} {
		d, _ := script(t, "TCPIP0::scope::hislip0::INSTR", map[string][][]step{"scope:4880": {{send(reply)}}})
		_, err := d.Dial(t.Context())
		wantError(t, err, want)
	}
	conn := dialHiSLIP(t, session("00", []step{send("'HS' 07 00 ffffffff ffffffffffffffff 'endless'")}, nil))
	_, err := readAll(t.Context(), conn)
	wantError(t, err, "other end closed")
}

func FuzzHiSLIP(f *testing.F) {
	f.Add(wireBytes(hs("06 00 ffffffff", "'ab'")+hs("07 00 00000001", "'x'")+hs("07 00 00000000", "")), uint8(2))
	f.Add(wireBytes("'HS' 07 00 00000000 ffffffffffffffff 'ab'"), uint8(0))
	f.Fuzz(func(t *testing.T, input []byte, piece uint8) {
		var want []byte
		begun := false
		for rest := input; len(rest) >= 16 && string(rest[:2]) == "HS" && rest[2] != 2 && rest[2] != 3; {
			kind := rest[2]
			id := binary.BigEndian.Uint32(rest[4:])
			length := binary.BigEndian.Uint64(rest[8:])
			payload := rest[16:][:min(length, uint64(len(rest)-16))]
			rest = rest[16+len(payload):]
			if (kind == 6 || kind == 7) && (id == 0 || id == 0xffffffff) {
				want = append(want, payload...)
				begun = kind == 6 && (begun || length > 0)
				if kind == 7 && uint64(len(payload)) == length {
					want = append(want, '|')
				}
			} else if begun && (kind == 6 || kind == 7 || kind == 13) {
				break
			}
		}
		h := &hislip{sync: newHiSLIPChannel(&stutter{input: input, piece: 1 + int(piece)}, 0), nextID: 2}
		if got := transcript(h); string(got) != string(want) {
			t.Errorf("got %q, want %q", got, want)
		}
	})
}
