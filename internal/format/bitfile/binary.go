package bitfile

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"math/bits"

	"rbglab/internal/advice"
	"rbglab/internal/base/textio"
	"rbglab/internal/format/word"
)

// pieceSize is how many bytes a decoder takes at a time.
const pieceSize = 64 << 10

// symbolDecoder takes the low bits of each byte, whose other bits must be zero.
func symbolDecoder(r io.Reader, width uint, lsbFirst bool) decoder {
	buf := make([]byte, pieceSize)
	var done int64
	return func(out *sink) error {
		n, err := textio.Fill(r, buf)
		rest := buf[:n]
		for width == 1 && len(rest) >= 8 && binary.LittleEndian.Uint64(rest)&^eachByte == 0 {
			out.put(gather(binary.LittleEndian.Uint64(rest)), 8)
			rest = rest[8:]
		}
		for width == 8 && lsbFirst && len(rest) >= 4 {
			out.put(uint64(bits.Reverse32(binary.LittleEndian.Uint32(rest))), 32)
			rest = rest[4:]
		}
		done += int64(n - len(rest))
		for _, symbol := range rest {
			done++
			if symbol>>width != 0 {
				return advice.Errorf("byte %d is %d, too large for a %d-bit symbol", done, symbol, width).
					Try("check %v and %v; %v", advice.BitFormat, advice.SymbolBits, useExtract)
			}
			if lsbFirst {
				symbol = bits.Reverse8(symbol) >> (8 - width)
			}
			out.put(uint64(symbol), width)
		}
		return err
	}
}

// elementDecoder takes a symbol from each number of an array. Floating-point numbers must be whole.
func elementDecoder(r io.Reader, format word.Format, s symbols) decoder {
	buf := make([]byte, pieceSize)
	exactBelow := float64(1 << 53) // from here on a float has lost its low bits
	if format.Size == 4 {
		exactBelow = 1 << 24
	}
	var done int64
	return func(out *sink) error {
		n, err := textio.Fill(r, buf)
		for rest := buf[:n]; len(rest) >= format.Size; rest = rest[format.Size:] {
			done++
			v := format.Value(rest)
			exact := uint64(int64(v))
			if format.Size == 8 && !format.Float {
				exact = format.Bits(rest)
			}
			if format.Float && (v != math.Trunc(v) || math.Abs(v) >= exactBelow) || !s.put(exact, v < 0, out) {
				return s.misfit(fmt.Sprintf("number %d, %g,", done, v))
			}
		}
		if n%format.Size != 0 && errors.Is(err, io.EOF) {
			return errors.New("the file ends in the middle of a number: copy or save it again")
		}
		return err
	}
}
