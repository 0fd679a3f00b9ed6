package audit

import (
	"cmp"
	"math/bits"
)

// pattern is a hypothesis: the XOR of the bits first + j·period + offsets is
// not uniform over j.
type pattern struct {
	period  int
	first   int   // below period
	offsets []int // ascending from 0; never changed, so patterns may share them
}

// patternAt makes a pattern of ascending bit positions, counted from start.
func patternAt(period, start int, positions []int) pattern {
	p := pattern{period: period, first: (start + positions[0]) % period}
	for _, position := range positions {
		p.offsets = append(p.offsets, position-positions[0])
	}
	return p
}

// run returns the positions from first up to, but without, end.
func run(first, end int) []int {
	positions := make([]int, end-first)
	for i := range positions {
		positions[i] = first + i
	}
	return positions
}

// setBits returns the numbers of the bits that are 1, counting from the lowest of the first word.
func setBits(words []uint64) (positions []int) {
	for i, word := range words {
		for ; word != 0; word &= word - 1 {
			positions = append(positions, 64*i+bits.TrailingZeros64(word))
		}
	}
	return positions
}

func (p pattern) span() int   { return p.offsets[len(p.offsets)-1] + 1 }
func (p pattern) last() int   { return p.first + p.span() - 1 }
func (p pattern) isRun() bool { return len(p.offsets) == p.span() }

// shifted moves the pattern by any number of bits, of either sign.
func (p pattern) shifted(by int) pattern {
	p.first = ((p.first+by)%p.period + p.period) % p.period
	return p
}

// every returns the pattern at another period.
func (p pattern) every(period int) pattern {
	p.period = period
	return p.shifted(0)
}

// simplerFirst orders patterns by span, and then by weight.
func simplerFirst(p, q pattern) int {
	return cmp.Or(p.span()-q.span(), len(p.offsets)-len(q.offsets))
}

// parities returns the pattern's XOR in each of the rows of b: what it decodes to.
func (p pattern) parities(b *block) (decoded stream, rows int) {
	mask := make([]uint64, roundUp(p.span())/64)
	for _, offset := range p.offsets {
		mask[offset/64] |= 1 << (63 - offset%64)
	}
	rows = foldOf(p.first, b.n, p.period, p.span()).rows
	decoded = make(stream, rows/64+1)
	for row, at := 0, p.first; row < rows; row, at = row+1, at+p.period {
		var sum uint64
		for i, m := range mask {
			sum ^= b.bits.word(at+64*i) & m
		}
		decoded[row>>6] |= parity(sum) << (63 - row&63)
	}
	return decoded, rows
}
