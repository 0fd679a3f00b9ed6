package sealed

import (
	"bytes"
	"encoding/json"
	"io"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"rbglab/embedding"
	"rbglab/internal/base/bitpack"
	"rbglab/internal/base/testbits"
)

// sealWith seals a frame of any header fields, as only a holder of the secret can.
func sealWith(codec *embedding.Codec, f Frame) []byte {
	sender := testbits.Must(NewSender(codec, secret, strings.NewReader(""), testbits.Stream("a")))
	sender.frame, sender.loaded = f, true
	block := make([]byte, bitpack.Bytes(codec.BlockBits()))
	return testbits.Must(block, sender.Seal(block))
}

func TestNewerFormatIsNamed(t *testing.T) {
	_, _, err := reveal(smallCodec(), secret, [][]byte{sealWith(smallCodec(), Frame{format: 2})})
	if err == nil || !strings.Contains(err.Error(), "format 2") {
		t.Errorf("got %v", err)
	}
}

// The stream must stay readable for ever, and what is written now must equal it.
func TestFormat1(t *testing.T) {
	var fixture struct {
		Key             embedding.Key
		BlockBits       int `json:"block_bits"`
		Secret, Message string
	}
	if err := json.Unmarshal(testbits.Must(os.ReadFile("testdata/format1.json")), &fixture); err != nil {
		t.Fatal(err)
	}
	codec := testbits.Must(embedding.NewCodec(fixture.Key, fixture.BlockBits))
	written := append([][]byte{carrier(codec, "untouched")}, hide(codec, []byte(fixture.Message), "format1")...)
	stored := slices.Collect(slices.Chunk(testbits.Must(os.ReadFile("testdata/format1.bin")), fixture.BlockBits/8))
	messages, outputs, err := reveal(codec, testbits.Must(ParseSecret(fixture.Secret)), stored)
	if err != nil || len(messages) != 1 || !messages[0].Complete() || string(outputs[0].data) != fixture.Message {
		t.Errorf("got %v, %v", messages, err)
	}
	if !reflect.DeepEqual(written, stored) {
		t.Error("the sender no longer writes format 1")
	}
}

type discard struct{}

func (discard) WriteAt(p []byte, _ int64) (int, error) { return len(p), nil }

// FuzzOpen damages a sound block, which must never change its data, and follows
// it with an authentic frame of arbitrary header, which must never panic.
func FuzzOpen(f *testing.F) {
	codec, message := smallCodec(), testbits.Bytes("message-1", 50)
	sound := hide(codec, message, "a")[0]
	f.Add([]byte{}, uint16(0), byte(format), true, uint32(1), uint32(7))
	f.Add([]byte{0x80}, uint16(2000), byte(format), false, uint32(maxIndex), uint32(43))
	f.Add([]byte{1, 2, 3}, uint16(9), byte(format), true, uint32(0), uint32(1<<31))
	f.Fuzz(func(t *testing.T, noise []byte, at uint16, version byte, last bool, index, length uint32) {
		block := bytes.Clone(sound)
		for i, b := range noise {
			block[(int(at)+i)%len(block)] ^= b
		}
		receiver := testbits.Must(NewReceiver(codec, secret))
		assembler := Assembler{Create: func(int) (io.WriterAt, error) { return discard{}, nil }}
		first, ok := receiver.Open(block)
		if ok && (!first.Damaged && !bytes.Equal(first.Data, message[:43]) || assembler.Add(first) != nil) {
			t.Fatalf("got %+v", first)
		}
		forged := Frame{format: version, Message: first.Message, Last: last, Index: int(index), length: int(length)}
		if second, ok := receiver.Open(sealWith(codec, forged)); ok {
			_ = assembler.Add(second)
		}
		for _, m := range assembler.Messages() {
			if m.Complete() && m.Bytes != m.Size {
				t.Fatalf("got %#v", m)
			}
		}
	})
}
