package bitpack

import (
	"bytes"
	"errors"
	"io"
	"testing"
	"testing/iotest"

	"pgregory.net/rapid"

	"rbglab/internal/base/testbits"
)

func TestCuttingAndJoiningLosesNoBit(t *testing.T) {
	testbits.Check(t, func(t *rapid.T) {
		data := rapid.SliceOfN(rapid.Byte(), 0, 200).Draw(t, "data")
		var joined bytes.Buffer
		r, w := NewReader(iotest.OneByteReader(bytes.NewReader(data))), NewWriter(&joined)
		for at := 0; ; {
			n := rapid.IntRange(1, 150).Draw(t, "n")
			run := bytes.Repeat([]byte{0xff}, Bytes(n))
			got, err := r.ReadBits(run, n)
			for i := range 8 * Bytes(got) {
				if i < got && Bit(run, i) != Bit(data, at+i) || i >= got && Bit(run, i) != 0 {
					t.Fatalf("bit %d of the run at %d is wrong", i, at)
				}
			}
			at += got
			if err := w.WriteBits(run, got); err != nil {
				t.Fatal(err)
			}
			if (got < n) != errors.Is(err, io.EOF) {
				t.Fatalf("%d of %d bits with error %v", got, n, err)
			}
			if err != nil {
				break
			}
		}
		if !bytes.Equal(joined.Bytes(), data) {
			t.Fatalf("joined %x, want %x", joined.Bytes(), data)
		}
	})
}

func TestFlushPadsWithZeros(t *testing.T) {
	var out bytes.Buffer
	w := NewWriter(&out)
	if err := errors.Join(w.WriteBits([]byte{0xff}, 3), w.WriteBits([]byte{0x7f}, 2), w.Flush(), w.Flush()); err != nil {
		t.Fatal(err)
	}
	if want := []byte{0b1110_1000}; !bytes.Equal(out.Bytes(), want) {
		t.Errorf("got %08b, want %08b", out.Bytes(), want)
	}
}

func TestTruncationIsNotTheEnd(t *testing.T) {
	_, err := NewReader(iotest.ErrReader(io.ErrUnexpectedEOF)).ReadBits(make([]byte, 1), 8)
	if !errors.Is(err, io.ErrUnexpectedEOF) {
		t.Errorf("got %v, want the reader's own error", err)
	}
}
