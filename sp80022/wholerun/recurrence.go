package wholerun

import (
	"math"
	"math/bits"
)

// recurrenceBits show a rule of just under half as many. The Mersenne Twister's has 19,937.
const recurrenceBits = 44_000

// recurrenceStrides are multiples of the widths in which generators give their bits, so
// that the bits taken all have the same place in their words.
var recurrenceStrides = [...]int64{1, 64, 64 * 15}

// recurrenceTest asks whether the start of the run obeys a linear rule modulo 2. It
// takes n bits, one of every stride, and finds the length L of their shortest rule.
// Of all sequences of n bits, under 2^(2L+1) have one no longer than that.
type recurrenceTest struct {
	samples [len(recurrenceStrides)]sample
}

type sample struct {
	words []uint64 // first bit lowest
	n     int

	complexity, solved int // that of the first so many bits
}

func (t *recurrenceTest) add(s stretch) {
	for i, stride := range recurrenceStrides {
		b := &t.samples[i]
		for ; b.n < recurrenceBits && int64(b.n)*stride < s.endBit(); b.n++ {
			if b.n%64 == 0 {
				b.words = append(b.words, 0)
			}
			b.words[b.n/64] |= s.word(int64(b.n)*stride) >> 63 << (b.n % 64)
		}
	}
}

func (t *recurrenceTest) looks() []look {
	var looks []look
	for i, stride := range recurrenceStrides {
		b := &t.samples[i]
		if b.solved != b.n {
			b.complexity, b.solved = linearComplexity(b.words, b.n), b.n
		}
		at := Fault{Test: Recurrence, Period: int(stride), Span: int64(b.complexity)}
		logP := min(float64(2*b.complexity+1-b.n)*math.Ln2, 0)
		looks = append(looks, look{Fault: at, logP: logP, among: float64(len(recurrenceStrides))})
	}
	return looks
}

// linearComplexity is the Berlekamp-Massey algorithm. In place of the current and the
// previous connection polynomial it keeps their products with the sequence, in which
// each discrepancy is simply the next bit.
func linearComplexity(sequence []uint64, n int) int {
	current, previous, spare := make([]uint64, len(sequence)+2), make([]uint64, len(sequence)+2), []uint64(nil)
	copy(current[1:], sequence) // a word of zeros on either side
	copy(previous[1:], sequence)
	previous[0] = 1 << 63 // the discrepancy before the first bit
	length, grewAt := 0, -1
	for at := nextOne(current[1:], 0); at < n; at = nextOne(current[1:], at+1) {
		from, gap := 1+at/64, at-grewAt
		grows := 2*length <= at
		if grows {
			spare = append(spare[:0], current...)
		}
		xorShifted(current[from:len(current)-1], previous, 64*from-gap)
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

// xorShifted XORs dst with the bits of src from the given one on.
func xorShifted(dst, src []uint64, from int) {
	low, shift := src[from/64], uint(from)%64
	for i, high := range src[from/64+1:][:len(dst)] {
		dst[i] ^= low>>shift | high<<1<<(63-shift)
		low = high
	}
}
