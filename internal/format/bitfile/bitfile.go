// Package bitfile reads bits in the forms in which people keep them: packed,
// ASCII 0/1, hex, base64, finished numbers, one bit to a byte, NumPy and MATLAB arrays, any
// of them gzipped or in a column of a table. It tells the form by content and streams it in constant memory.
package bitfile

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"sync/atomic"

	"rbglab/internal/advice"
	"rbglab/internal/base/bitpack"
	"rbglab/internal/base/textio"
	"rbglab/internal/format/input"
)

// Options overrule or complete what the content shows.
type Options struct {
	Format     string // one of Formats; empty means auto
	LSBFirst   bool   // the lowest bit of each byte or symbol comes first
	SymbolBits int    // each byte or number holds this many low bits; 0 means as Format says
	Channel    int    // the column of a table, from 1; 0 means the only one that could be meant
	// DecimalBytes says that the input is a generator's output, so decimal numbers that need 8 bits are its bytes.
	DecimalBytes bool
}

// Formats returns the values that Options.Format may have.
func Formats() []string {
	return []string{"auto", "packed", "ascii", "hex", "bytes", "decimal", "base64"}
}

func (o *Options) check() error {
	if o.Format == "auto" {
		o.Format = ""
	}
	switch {
	case o.Format != "" && !slices.Contains(Formats(), o.Format):
		return fmt.Errorf("unknown format %s: use one of %s", textio.Quote([]byte(o.Format)), strings.Join(Formats(), ", "))
	case o.SymbolBits < 0 || o.SymbolBits > 64:
		return advice.Errorf("a number cannot hold %d bits", o.SymbolBits).Try("give %v from 1 to 64", advice.SymbolBits)
	case o.SymbolBits != 0 && (o.Format == "ascii" || o.Format == "packed" && o.SymbolBits != 8):
		return advice.Errorf("%v contradicts %v", advice.SymbolBits, advice.BitFormat.To(o.Format)).
			Try("leave one of them out")
	}
	return nil
}

var errNoBits = errors.New("the input holds no bits: check what wrote it")

// unknown is the length of a stream that has to be read to be measured.
const unknown = -1

// Reader hands out the bits of a file.
type Reader struct {
	name      string
	bits      *bitpack.Reader
	decoded   *stream // nil if the input is packed as it stands
	delivered int64
	total     int64
	in        *input.Input // if New made it

	words, later []advice.Text // the description: the form, and then where in the input it was found
	footer       atomic.Pointer[string]
	heading      atomic.Pointer[string]
	single       bool
	doubtful     bool
	evidence     Evidence
	alone        bool // the input has no other column of data, unless the user has chosen
}

// Open opens the file at path and finds out what it holds.
func Open(path string, o Options) (*Reader, error) {
	f, err := textio.Open(path)
	if err != nil {
		return nil, err
	}
	r, err := New(f, path, o)
	if err != nil {
		f.Close()
		return nil, err
	}
	r.in.Own(f)
	return r, nil
}

// New is Open for standard input or any other reader, which it does not close.
func New(r io.Reader, name string, o Options) (*Reader, error) {
	if err := o.check(); err != nil {
		return nil, err
	}
	in := input.New(r, name)
	var reader *Reader
	err := textio.Named(name, in.Identify())
	if err == nil {
		reader, err = FromInput(in, o)
	}
	if err != nil {
		in.Close()
		return nil, err
	}
	in.LastPass()
	reader.in = in
	return reader, nil
}

// FromInput is New for an input that has been identified, and that the caller may read again.
func FromInput(in *input.Input, o Options) (*Reader, error) {
	if err := o.check(); err != nil {
		return nil, err
	}
	r, err := detect(in, o)
	if u, ok := errors.AsType[*unsettled](err); ok {
		err = u.advise(in, o)
	}
	if err != nil && hasLongHeader(in, o.Channel) {
		err = errLongHeader
	}
	return r, textio.Named(in.Name, err)
}

// content is a stream whose first bytes are known.
type content struct {
	io.Reader
	head []byte
	size int64
}

func (r *Reader) say(format string, args ...any) {
	r.words = append(r.words, advice.Textf(format, args...))
}

func (r *Reader) doubt(format string, args ...any) {
	r.doubtful = true
	r.say("although "+format, args...)
}

func (r *Reader) sayLater(format string, args ...any) {
	r.later = append(r.later, advice.Textf(format, args...))
}

// decodeWith makes a decoder the source of the bits.
func (r *Reader) decodeWith(d decoder) {
	r.decoded = &stream{decode: d}
	r.bits = bitpack.NewReader(r.decoded)
}

// ReadBits fills dst with the next n bits. When it gets fewer it returns their
// number with the cause, which is io.EOF at the end of the input.
func (r *Reader) ReadBits(dst []byte, n int) (int, error) {
	got, err := r.bits.ReadBits(dst, n)
	// The last byte of a decoded stream may be padded.
	if s := r.decoded; s != nil && s.err != nil && r.delivered+int64(got) > s.bits {
		got = int(s.bits - r.delivered)
		err = s.err
	}
	if got == n {
		err = nil // it comes again with the next call
	}
	r.delivered += int64(got)
	return got, textio.Named(r.name, err)
}

// Description says how the input is being read, such as "ASCII 0/1 text, UTF-16, gzip".
func (r *Reader) Description() string { return r.Advice().String() }

// Advice is the Description, for a program to word in its own terms. It names what the reading has left out.
func (r *Reader) Advice() advice.Text {
	parts := slices.Concat(r.words, r.later)
	if heading := r.heading.Load(); heading != nil {
		parts = append(parts, advice.Textf("without headings such as %s", *heading))
	}
	if footer := r.footer.Load(); footer != nil {
		parts = append(parts, advice.Textf("above the footer %s", *footer))
	}
	return listed(parts)
}

// Place is the part of the description that says where in the input the bits are, if there is one.
func (r *Reader) Place() (advice.Text, bool) { return listed(r.later), len(r.later) > 0 }

func listed(parts []advice.Text) advice.Text {
	var words []any
	for _, text := range parts {
		words = append(words, text)
	}
	return advice.Textf(strings.TrimPrefix(strings.Repeat(", %v", len(words)), ", "), words...)
}

// HasSingleBits reports whether the input writes each bit by itself, so that they make no bytes or
// symbols of their own.
func (r *Reader) HasSingleBits() bool { return r.single || r.evidence == TwoLevels }

// Bits returns the length of the whole input, if that is known without reading it.
func (r *Reader) Bits() (int64, bool) { return max(r.total, 0), r.total != unknown }

// Close closes the file that Open opened. It may be called twice.
func (r *Reader) Close() error {
	if r.in == nil {
		return nil
	}
	return r.in.Close()
}
