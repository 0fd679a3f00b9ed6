package audit

import (
	"math"
	"math/bits"
	"math/rand/v2"
)

const (
	informationSetRows     = 256
	maxInformationSetWidth = 96
	// maxCheckOnes passes nine in ten rules that fail a fifth of the rows, and 1 in
	// 10,000 other sums.
	maxCheckOnes = 17
)

// columnSum is an XOR of columns.
type columnSum struct {
	pool  [3]uint64 // its bits in the rows that pivots are drawn from
	check uint64    // its bits in 64 other rows
	taps  [2]uint64 // which columns
}

// add XORs other onto v where mask, which is all ones or all zeros, says so.
func (v *columnSum) add(other *columnSum, mask uint64) {
	v.pool[0] ^= other.pool[0] & mask
	v.pool[1] ^= other.pool[1] & mask
	v.pool[2] ^= other.pool[2] & mask
	v.check ^= other.check & mask
	v.taps[0] ^= other.taps[0] & mask
	v.taps[1] ^= other.taps[1] & mask
}

// informationSetSearch proposes a rule, with any taps within the width of f, that holds in most
// of its rows but not in all, as the top bit does in UTF-8 text.
//
// This is information set decoding, after Lee and Brickell. Reduce the columns so
// that each has a 1 in just one of a set of pivot rows. If the rule fails in two
// of those rows or fewer, it is the sum of two columns or fewer, and shows by having
// few ones in the other rows. Each round exchanges some of the pivot rows.
func (s *scratch) informationSetSearch(b *block, period int, f fold, rounds int) []pattern {
	if f.rows < informationSetRows {
		return nil
	}
	p := b.bits.columns(f.head(informationSetRows), &s.columns)
	sums := make([]columnSum, f.width+1)
	for c := range f.width {
		sums[c] = columnSum{pool: [3]uint64{p[0][c], p[1][c], p[2][c]}, check: p[3][c]}
		sums[c].taps[c/64] = 1 << (c % 64)
	}
	const ones = math.MaxUint64 // the constant term, for a rule that is mostly 1
	sums[f.width] = columnSum{pool: [3]uint64{ones, ones, ones}, check: ones}

	random := rand.NewPCG(uint64(b.number), uint64(f.start)) // the same input gives the same result
	for c := range sums {
		repivot(sums, c, random.Uint64())
	}
	free := float64(informationSetRows - len(sums))
	limit := int(free/2 - 3*math.Sqrt(free)) // six standard deviations
	for range rounds {
		if taps := lightSum(sums, limit); taps != nil {
			return []pattern{patternAt(period, f.start, taps)}
		}
		for range len(sums)/8 + 1 {
			draw := random.Uint64()
			repivot(sums, int(draw>>32)%len(sums), draw)
		}
	}
	return nil
}

// repivot gives sums[c] a pivot row, picked by draw among those where it has a 1,
// and clears that row in all the others.
func repivot(sums []columnSum, c int, draw uint64) {
	pivot, word, turn := sums[c], draw>>6%3, int(draw&63)
	if pivot.pool[word] == 0 {
		return
	}
	row := uint(bits.TrailingZeros64(bits.RotateLeft64(pivot.pool[word], -turn))+turn) & 63
	for i := range sums {
		sums[i].add(&pivot, -(sums[i].pool[word] >> row & 1))
	}
	sums[c] = pivot
}

// lightSum returns the taps of a sum of one or two with at most limit ones, if there is one.
func lightSum(sums []columnSum, limit int) []int {
	var checks [maxInformationSetWidth + 2]uint64 // checks[0] is the empty sum
	for i := range sums {
		checks[i+1] = sums[i].check
	}
	for i := range sums {
		earlier, check := checks[:i+1], checks[i+1]
		for j := nextNear(earlier, 0, check); j <= i; j = nextNear(earlier, j+1, check) {
			v := sums[i]
			if j > 0 {
				v.add(&sums[j-1], math.MaxUint64)
			}
			weight := bits.OnesCount64(v.check)
			for _, word := range v.pool {
				weight += bits.OnesCount64(word)
			}
			if weight <= limit {
				return setBits(v.taps[:])
			}
		}
	}
	return nil
}

// nextNear returns the first of checks from j on that differs from check in few
// bits, or len(checks). It is kept out of line, where its values stay in registers.
//
//go:noinline
func nextNear(checks []uint64, j int, check uint64) int {
	for i, other := range checks[j:] {
		if bits.OnesCount64(other^check) <= maxCheckOnes {
			return j + i
		}
	}
	return len(checks)
}
