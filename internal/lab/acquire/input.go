package acquire

import (
	"context"
	"io"
	"os"

	"rbglab/device/connect"
	"rbglab/internal/base/interrupt"
	"rbglab/internal/base/textio"
	"rbglab/internal/format/bitfile"
	"rbglab/internal/lab/history"
)

// Input is a stream of bits, read from a file or extracted from samples.
type Input interface {
	// Origin is safe to call while another goroutine reads.
	Origin() Origin
	Close() error
	// ReadBits fills dst with n bits, or returns fewer and the cause. Cancelling it loses none.
	ReadBits(ctx context.Context, dst []byte, n int) (int, error)
	// Length returns the number of bits in all, if that is known without reading them.
	Length() (int64, bool)
	// Measure returns what lay behind the bits read since it was last called.
	Measure() history.Totals
}

// bitFile is an Input from a file of bits.
type bitFile struct {
	name string
	kind connect.Kind
	bits *bitfile.Reader
	pipe *os.File // under bits, when the file is a pipe or a device
}

// OpenBits opens a file of bits in any encoding; "-" is stdin.
func OpenBits(ctx context.Context, path string, stdin io.Reader, o bitfile.Options) (Input, error) {
	in := &bitFile{name: path, kind: connect.KindOf(path)}
	var err error
	switch {
	case path == "-":
		in.name = "standard input"
		in.bits, err = bitfile.New(interrupt.Reader(ctx, stdin), in.name, o)
	case in.kind == connect.File:
		in.bits, err = bitfile.Open(path, o)
	default:
		in.pipe, err = interrupt.Call(ctx, func() (*os.File, error) { return textio.Open(path) })
		if err != nil {
			return nil, err
		}
		if in.bits, err = bitfile.New(interrupt.Reader(ctx, in.pipe), path, o); err != nil {
			_ = in.pipe.Close()
		}
	}
	if err != nil {
		return nil, err
	}
	return in, nil
}

func (f *bitFile) Origin() Origin {
	return Origin{Name: textio.Printable(f.name), Kind: f.kind, Encoding: f.bits.Description(), Reading: f.bits.Advice()}
}

func (f *bitFile) Close() error {
	if f.pipe != nil {
		_ = f.pipe.Close()
	}
	return f.bits.Close()
}

func (f *bitFile) ReadBits(ctx context.Context, dst []byte, n int) (int, error) {
	if err := ctx.Err(); err != nil {
		return 0, err
	}
	return f.bits.ReadBits(dst, n)
}

func (f *bitFile) Measure() history.Totals { return history.Totals{} }

func (f *bitFile) Length() (int64, bool) { return f.bits.Bits() }
