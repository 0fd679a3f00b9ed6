package bitfile

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math/bits"

	"rbglab/internal/npy"
	"rbglab/internal/textio"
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
			if done++; symbol>>width != 0 {
				return fmt.Errorf("byte %d is %d, too large for a %d-bit symbol: check --format and --symbol-bits, or take low bits with `rbglab extract`",
					done, symbol, width)
			}
			if lsbFirst {
				symbol = bits.Reverse8(symbol) >> (8 - width)
			}
			out.put(uint64(symbol), width)
		}
		return err
	}
}

// elementDecoder takes a bit from each number, which must be 0 or 1.
func elementDecoder(r io.Reader, word npy.Type) decoder {
	buf := make([]byte, pieceSize)
	var done int64
	return func(out *sink) error {
		n, err := textio.Fill(r, buf)
		for rest := buf[:n]; len(rest) >= word.Size; rest = rest[word.Size:] {
			v := word.Value(rest)
			if done++; v*(v-1) != 0 {
				return fmt.Errorf("number %d is %g, not 0 or 1: if these are samples, %s", done, v, useExtract)
			}
			out.put(uint64(int(v)), 1)
		}
		if n%word.Size != 0 && errors.Is(err, io.EOF) {
			return errArrayCut
		}
		return err
	}
}
