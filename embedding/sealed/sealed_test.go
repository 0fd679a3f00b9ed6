package sealed

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"pgregory.net/rapid"

	"rbglab/embedding"
	"rbglab/internal/base/bitpack"
	"rbglab/internal/base/testbits"
)

var secret = Secret(testbits.Bytes("secret-1", 32))

// smallCodec has 1003 segments: 43 bytes of payload and 3 spare bits.
func smallCodec() *embedding.Codec {
	return testbits.Must(embedding.NewCodec(embedding.Key{{K: 20, G: 5}}, 25*1003))
}

func paperCodec() *embedding.Codec {
	return testbits.Must(embedding.NewCodec(embedding.Key{{K: 55, G: 5}}, 1_000_000))
}

func carrier(codec *embedding.Codec, label string) []byte {
	return testbits.Bytes(label, bitpack.Bytes(codec.BlockBits()))
}

// hide returns the blocks that carry message. The label seeds carrier and nonces.
func hide(codec *embedding.Codec, message []byte, label string) (blocks [][]byte) {
	reader := iotest.DataErrReader(bytes.NewReader(message))
	sender := testbits.Must(NewSender(codec, secret, reader, testbits.Stream(label)))
	for testbits.Must(sender.Next()) {
		block := carrier(codec, fmt.Sprint(label, len(blocks)))
		blocks = append(blocks, testbits.Must(block, sender.Seal(block)))
	}
	return blocks
}

// memory is an io.WriterAt that refuses writes after it is done.
type memory struct {
	data []byte
	done bool
}

func (m *memory) WriteAt(p []byte, at int64) (int, error) {
	if m.done {
		return 0, os.ErrClosed
	}
	m.data = append(m.data, make([]byte, max(int(at)+len(p)-len(m.data), 0))...)
	return copy(m.data[at:], p), nil
}

func reveal(codec *embedding.Codec, secret Secret, blocks [][]byte) ([]Message, []*memory, error) {
	var outputs []*memory
	assembler := Assembler{
		Create: func(number int) (io.WriterAt, error) {
			outputs = append(outputs, new(memory))
			return outputs[number-1], nil
		},
		Done: func(number int) error { outputs[number-1].done = true; return nil },
	}
	receiver := testbits.Must(NewReceiver(codec, secret))
	for _, block := range blocks {
		if frame, ok := receiver.Open(block); ok {
			if err := assembler.Add(frame); err != nil {
				return nil, nil, err
			}
		}
	}
	return assembler.Messages(), outputs, nil
}

func TestShuffledMessagesComeBackWhole(t *testing.T) {
	testbits.Check(t, func(t *rapid.T) {
		k := rapid.IntRange(2, 80).Draw(t, "K")
		base := embedding.Scheme{K: k, G: rapid.IntRange(1-k, 9).Draw(t, "G")}
		steps := rapid.IntRange(1, 4).Draw(t, "steps")
		key := testbits.Must(embedding.RandomSchedule(testbits.Stream(base.String()), base, steps))
		segments := rapid.IntRange(700, 900).Draw(t, "segments")
		codec := testbits.Must(embedding.NewCodec(key, 100+key.Period()*(segments/len(key))))
		blocks := [][]byte{carrier(codec, "untouched")}
		var sent, got []string
		for i := range rapid.IntRange(1, 3).Draw(t, "messages") {
			whole := rapid.IntRange(0, 6).Draw(t, "frames")
			size := max(0, Payload(codec)*whole+rapid.IntRange(-2, 2).Draw(t, "more bytes"))
			message := testbits.Bytes(fmt.Sprint("message", i), size)
			frames := hide(codec, message, fmt.Sprint(i))
			if len(frames) != Frames(codec, int64(size)) {
				t.Fatalf("%d bytes took %d frames, Frames says %d", size, len(frames), Frames(codec, int64(size)))
			}
			blocks = append(append(blocks, frames...), rapid.SampledFrom(frames).Draw(t, "duplicate"))
			sent = append(sent, string(message))
		}
		messages, outputs, err := reveal(codec, secret, rapid.Permutation(blocks).Draw(t, "order"))
		for i, m := range messages {
			if !m.Complete() || !outputs[i].done || m.Duplicates != 1 || m.Size != m.Bytes {
				t.Fatalf("got %#v", m)
			}
			got = append(got, string(outputs[i].data))
		}
		slices.Sort(sent)
		slices.Sort(got)
		if err != nil || !slices.Equal(got, sent) {
			t.Fatalf("got %q, %v; want %q", got, err, sent)
		}
	})
}

func TestLossesAreNamed(t *testing.T) {
	codec, message := smallCodec(), testbits.Bytes("message-1", 5*43+7)
	flip := func(frame, segment int) func([][]byte) [][]byte {
		return func(b [][]byte) [][]byte { bitpack.Flip(b[frame-1], 25*segment+3); return b }
	}
	drop := func(first, last int) func([][]byte) [][]byte {
		return func(b [][]byte) [][]byte { return slices.Delete(b, first-1, last) }
	}
	for want, harm := range map[string]func([][]byte) [][]byte{
		"frame 1 (43 bytes at offset 0)":                        drop(1, 1),
		"frames 3 to 4 (86 bytes at offset 86)":                 drop(3, 4),
		"frame 5 and any after it (everything from offset 172)": drop(5, 6),
		"frame 2 (43 bytes at offset 43)":                       flip(2, 10),
		"frame 2 (43 bytes at offset 43); 1 arrived damaged":    flip(2, 600),
		"frame 6 (7 bytes at offset 215); 1 arrived damaged":    flip(6, 600),
	} {
		messages, outputs, err := reveal(codec, secret, harm(hide(codec, message, "a")))
		if err != nil || len(messages) != 1 || messages[0].String() != "message 1 lacks "+want || outputs[0].done {
			t.Fatalf("got %v, %v; want it to lack %s", messages, err, want)
		}
		gap, partial := messages[0].Missing[0], bytes.Clone(message)
		if gap.LastFrame == Unknown || gap.End == int64(len(message)) {
			partial = partial[:gap.Offset]
		} else {
			clear(partial[gap.Offset:gap.End])
		}
		if !bytes.Equal(outputs[0].data, partial) {
			t.Errorf("without %s: wrong bytes were written", want)
		}
	}
}

func TestEveryEmbeddedBitIsAuthenticated(t *testing.T) {
	codec := smallCodec()
	block, receiver := hide(codec, []byte("x"), "a")[0], testbits.Must(NewReceiver(codec, secret))
	for start := range codec.Segments() {
		bitpack.Flip(block, start)
		frame, ok := receiver.Open(block)
		if inBody := start/25 >= 8*bodyStart; ok != inBody || frame.Damaged != inBody || frame.Data != nil {
			t.Fatalf("bit %d flipped: got %+v, %v", start, frame, ok)
		}
		bitpack.Flip(block, start)
	}
}

func TestWrongSecretFindsNothing(t *testing.T) {
	wrong := secret
	wrong[31] ^= 1
	messages, _, err := reveal(smallCodec(), wrong, hide(smallCodec(), []byte("x"), "a"))
	if len(messages) != 0 || err != nil {
		t.Errorf("got %v, %v", messages, err)
	}
}

// One frame of zeros, sealed again and again, is the least random input there is.
func TestEveryEmbeddedBitIsUnbiased(t *testing.T) {
	const seals = 2000
	codec := smallCodec()
	sender := testbits.Must(NewSender(codec, secret, bytes.NewReader(make([]byte, 5)), testbits.Stream("nonces")))
	testbits.Must(sender.Next())
	block, bits := carrier(codec, "a"), make([]byte, bitpack.Bytes(codec.Capacity()))
	ones := make([]float64, codec.Capacity())
	for range seals {
		codec.Decode(testbits.Must(block, sender.Seal(block)), bits)
		for i := range ones {
			ones[i] += float64(bitpack.Bit(bits, i))
		}
	}
	for i, n := range ones {
		if math.Abs(2*n-seals) > 5*math.Sqrt(seals) {
			t.Errorf("embedded bit %d was 1 in %v of %d frames", i, n, seals)
		}
	}
}

func TestCapacityAtThePapersSetting(t *testing.T) {
	codec := paperCodec()
	if share := float64(8*Payload(codec)) / float64(codec.Capacity()); share < 0.95 || Frames(codec, 1<<20) > 1000 {
		t.Errorf("payload is %.3f of capacity; 1 MB needs %d blocks", share, Frames(codec, 1<<20))
	}
}

func TestRefusals(t *testing.T) {
	tiny := testbits.Must(embedding.NewCodec(embedding.Key{{K: 4096, G: 5}}, 1_000_000))
	if _, err := NewReceiver(tiny, secret); err == nil || Payload(tiny) != 0 || Frames(tiny, 1) != 0 {
		t.Error("243 segments were taken to hold a frame")
	}
	if _, err := NewReceiver(smallCodec(), Secret{}); err == nil {
		t.Error("an empty secret was accepted")
	}
	truncated := io.MultiReader(strings.NewReader("abc"), iotest.ErrReader(io.ErrUnexpectedEOF))
	sender := testbits.Must(NewSender(smallCodec(), secret, truncated, testbits.Stream("a")))
	for range 2 {
		if more, err := sender.Next(); more || !errors.Is(err, io.ErrUnexpectedEOF) {
			t.Errorf("a truncated message gave %v, %v", more, err)
		}
	}
	if sender.Seal(carrier(smallCodec(), "a")) == nil {
		t.Error("sealed without a frame")
	}
	// The same seed gives two messages the same ID.
	twins := append(hide(smallCodec(), make([]byte, 50), "a"), hide(smallCodec(), make([]byte, 100), "a")...)
	if _, _, err := reveal(smallCodec(), secret, twins); err == nil {
		t.Error("frames that disagree on the length were accepted")
	}
}

func TestSecretIsNotPrinted(t *testing.T) {
	holder := struct{ Secret Secret }{secret}
	for _, text := range []string{
		fmt.Sprintf("%v %+v %#v %x %d %s", holder, holder, holder, secret, &secret, secret),
		string(testbits.Must(json.Marshal(holder))),
	} {
		if strings.ContainsAny(text, "0123456789") || !strings.Contains(text, redacted) {
			t.Errorf("printed %s", text)
		}
	}
	if testbits.Must(ParseSecret(secret.Hex())) != secret {
		t.Error("Hex and ParseSecret disagree")
	}
	for _, bad := range []string{"", secret.Hex()[2:], secret.Hex() + "00", "z" + secret.Hex()[1:]} {
		if _, err := ParseSecret(bad); err == nil {
			t.Errorf("%q was accepted", bad)
		}
	}
}

func BenchmarkStream(b *testing.B) {
	codec := paperCodec()
	block := carrier(codec, "carrier-1")
	sender := testbits.Must(NewSender(codec, secret, testbits.Stream("message-1"), testbits.Stream("nonces")))
	receiver := testbits.Must(NewReceiver(codec, secret))
	run := func(name string, op func() bool) {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				if !op() {
					b.Fatal("failed")
				}
			}
			b.ReportMetric(float64(b.N*codec.BlockBits())/1e9/b.Elapsed().Seconds(), "Gb/s")
		})
	}
	seal := func() bool { return testbits.Must(sender.Next()) && sender.Seal(block) == nil }
	seal()
	run("Seal", seal)
	run("Open", func() bool { frame, _ := receiver.Open(block); return frame.Data != nil })
}

func TestAHandMadeFrameIsToldSo(t *testing.T) {
	err := new(Assembler).Add(Frame{Last: true, Data: []byte("x")})
	if err == nil || !strings.Contains(err.Error(), "Receiver.Open") {
		t.Errorf("got %v", err)
	}
}
