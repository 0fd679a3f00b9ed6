package kernel

import "math/bits"

// Complexity finds the linear complexity of one long sequence of n bits, packed first
// bit lowest. As in masseyGo, it keeps the products of the two polynomials with the sequence.
func Complexity(sequence []uint64, n int) int {
	// A word comes before the sequence, and room for the last whole vector after it.
	size := 1 + len(sequence) + vector + 1
	current, previous, spare := make([]uint64, size), make([]uint64, size), make([]uint64, size)
	copy(current[1:], sequence)
	copy(previous[1:], sequence)
	previous[0] = 1 << 63 // the discrepancy before the first bit
	length, grewAt := 0, -1
	for at := nextOne(current[1:], 0); at < n; at = nextOne(current[1:], at+1) {
		word, grows := 1+at/64, 2*length <= at
		if grows {
			copy(spare[word-1:], current[word-1:])
		}
		from := 64*word - (at - grewAt)
		rest := current[word:][:roundUp(1+len(sequence)-word, vector)]
		fastest.xorShifted(rest, previous[from/64:][:len(rest)+1], from%64)
		if grows {
			length, grewAt = at+1-length, at
			previous, spare = spare, previous
		}
	}
	return length
}

// nextOne finds the first one from a bit on, or returns the bit past the end.
func nextOne(words []uint64, at int) int {
	for ; at < 64*len(words); at = (at | 63) + 1 {
		rest := words[at/64] >> (at % 64)
		if rest != 0 {
			return at + bits.TrailingZeros64(rest)
		}
	}
	return at
}

// xorShiftedGo XORs dst with src, which is one word longer, moved down by under 64 bits.
func xorShiftedGo(dst, src []uint64, shift int) {
	low, down := src[0], uint(shift)%64
	for i, high := range src[1:][:len(dst)] {
		dst[i] ^= low>>down | high<<1<<(63-down)
		low = high
	}
}
