package bitfile

import (
	"encoding/binary"
	"strings"

	"rbglab/internal/format/sniff"
)

// A character's class is 0 for a separator, or made of these.
const (
	isOne   = 1
	isBit   = 2
	isOther = 4
)

var classes = func() (classes [256]byte) {
	for c := range classes {
		if strings.IndexByte(sniff.Separators, byte(c)) < 0 {
			classes[c] = isOther
		}
	}
	classes['0'], classes['1'] = isBit, isBit|isOne
	return classes
}()

// scanDigits is the syntax of the characters 0 and 1, with any separators.
func scanDigits(text []byte, _ bool, out *sink) (int, error) {
	rest := text
	for ; len(rest) >= 16; rest = rest[16:] {
		a := binary.LittleEndian.Uint64(rest) ^ '0'*eachByte
		b := binary.LittleEndian.Uint64(rest[8:]) ^ '0'*eachByte
		if (a|b)&^eachByte == 0 {
			out.put(gather(a)<<8|gather(b), 16)
			continue
		}
		// No branch depends on a character, because neither bits nor line lengths can be predicted.
		var bits, count, seen uint64
		for _, c := range rest[:16] {
			class := uint64(classes[c])
			n := class >> 1 & 1
			bits = bits<<n | class&isOne
			count += n
			seen |= class
		}
		if seen&isOther != 0 {
			break
		}
		out.put(bits, uint(count))
	}
	for ; len(rest) > 0 && classes[rest[0]] != isOther; rest = rest[1:] {
		class := classes[rest[0]]
		out.put(uint64(class&isOne), uint(class>>1))
	}
	return len(text) - len(rest), nil
}
