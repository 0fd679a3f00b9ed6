package bitpack

import (
	"io"
	"slices"

	"rbglab/internal/base/textio"
)

// Reader cuts a packed stream into runs of any number of bits.
type Reader struct {
	r     io.Reader
	last  byte // the byte read last
	spare int  // how many of its low bits are not yet handed out
	buf   []byte
}

// NewReader reads bits from r, never more bytes than a call needs.
func NewReader(r io.Reader) *Reader { return &Reader{r: r} }

// ReadBits fills dst with the next n bits. When it gets fewer it returns their
// number with the cause, which is io.EOF at the end of the stream.
func (r *Reader) ReadBits(dst []byte, n int) (int, error) {
	if r.spare == 0 && n&7 == 0 {
		got, err := textio.Fill(r.r, dst[:n/8])
		return 8 * got, err
	}
	need := Bytes(max(n-r.spare, 0))
	r.buf = slices.Grow(r.buf[:0], 1+need)[:1+need]
	r.buf[0] = r.last
	got, err := textio.Fill(r.r, r.buf[1:])
	have := r.spare + 8*got
	n = min(n, have)
	Copy(dst, r.buf[:1+got], 8-r.spare, n)
	r.last, r.spare = r.buf[got], have-n
	return n, err
}

// Writer joins runs of bits into a packed stream with no padding between them.
type Writer struct {
	w       io.Writer
	partial byte // bits that do not yet fill a byte, left-aligned
	held    int  // their number
	buf     []byte
}

// NewWriter writes whole bytes to w as they fill.
func NewWriter(w io.Writer) *Writer { return &Writer{w: w} }

// WriteBits appends the first n bits of src.
func (w *Writer) WriteBits(src []byte, n int) error {
	if n == 0 {
		return nil
	}
	out := src
	if w.held > 0 {
		head := min(8-w.held, n)
		w.buf = slices.Grow(w.buf[:0], 1+Bytes(n))[:1+Bytes(n)]
		w.buf[0] = w.partial | src[0]>>w.held
		Copy(w.buf[1:], src, head, n-head)
		out, n = w.buf, n+w.held
	}
	w.held, w.partial = n&7, 0
	if w.held > 0 {
		w.partial = out[n/8] &^ (0xff >> w.held)
	}
	_, err := w.w.Write(out[:n/8])
	return err
}

// Flush writes a last partial byte, padded with zeros.
func (w *Writer) Flush() error {
	return w.WriteBits([]byte{0}, -w.held&7)
}
