package lab

import (
	"context"
	"os"

	"rbglab/internal/base/textio"
	"rbglab/internal/format/bitfile"
)

// Input is a stream of bits, read from a file or extracted from samples.
type Input interface {
	// Origin is safe to call while another goroutine reads.
	Origin() Origin
	Close() error
	// read fills dst with n bits, or returns fewer and the cause. Cancelling it loses none.
	read(ctx context.Context, dst []byte, n int) (int, error)
	// length returns the number of bits in all, if that is known without reading them.
	length() (int64, bool)
	// measure returns what lay behind the bits read since it was last called.
	measure() totals
}

// endless reports whether an input runs for as long as it is read.
func endless(in Input) bool {
	if s, ok := in.(*bitFileInput); ok {
		return s.device
	}
	return !in.Origin().Device.Finite
}

// bitFileInput is an Input from a file of bits.
type bitFileInput struct {
	name   string
	bits   *bitfile.Reader
	pipe   *os.File // under bits, when the file is a pipe or a device
	device bool     // such as /dev/hwrng
}

func (s *bitFileInput) Origin() Origin {
	return Origin{Name: textio.Printable(s.name), Encoding: s.bits.Description(), Reading: s.bits.Advice()}
}

func (s *bitFileInput) Close() error {
	if s.pipe != nil {
		_ = s.pipe.Close()
	}
	return s.bits.Close()
}

func (s *bitFileInput) read(ctx context.Context, dst []byte, n int) (int, error) {
	if err := ctx.Err(); err != nil {
		return 0, err
	}
	return s.bits.ReadBits(dst, n)
}

func (s *bitFileInput) measure() totals { return totals{} }

func (s *bitFileInput) length() (int64, bool) { return s.bits.Bits() }
