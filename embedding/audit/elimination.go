package audit

import (
	"math/bits"
	"slices"
)

// window returns the widest fold, up to width rounded up to words, for which the
// bits from start to end have enough rows. Its width is 0 if there is none.
func window(start, end, stride, width int) fold {
	for width = roundUp(width); width > 0; width -= 64 {
		if f := foldOf(start, end, stride, width); f.rows >= width+spareRows {
			return f
		}
	}
	return fold{}
}

// eliminationSearch proposes every rule, with any taps, that is fixed over the first rows of
// f and lies within its width.
func (s *scratch) eliminationSearch(b *block, period int, f fold) []pattern {
	return s.dependencies(period, part{b.bits, f.head(f.width + spareRows)})
}

// dependencies returns the sets of columns whose XOR is constant over all rows of
// the parts. They are the basis of shortest spans, which is the form of a key's
// own rules: a sum of two of them is longer than either.
func (s *scratch) dependencies(period int, parts ...part) []pattern {
	width := parts[0].width
	if width == 0 || s.independent(parts) {
		return nil
	}
	// A vector is a column's bits in all rows, and then the set of columns that it sums.
	vectors := make([][]uint64, width)
	for _, p := range parts {
		for t, plane := range p.bits.columns(p.fold, &s.columns) {
			present := ^uint64(0) << max(64*(t+1)-p.rows, 0)
			for c := range vectors {
				vectors[c] = append(vectors[c], plane[c]^parts[0].bits.spread(parts[0].start+c)&present)
			}
		}
	}
	rowBits := 64 * len(vectors[0])
	// Reducing on past the rows, into the set, gives each dependency its own first
	// column as well as its own last one, and that makes the spans shortest.
	byLowest := make([][]uint64, rowBits+width)
	var found []pattern
	for c, v := range vectors {
		v = append(v, make([]uint64, width/64)...)
		v[(rowBits+c)/64] = 1 << (c % 64)
		lowest := lowestBit(v, 0)
		for ; byLowest[lowest] != nil; lowest = lowestBit(v, lowest) {
			for i := lowest / 64; i < len(v); i++ {
				v[i] ^= byLowest[lowest][i]
			}
		}
		byLowest[lowest] = v
		if lowest >= rowBits {
			found = append(found, patternAt(period, parts[0].start, setBits(v[rowBits/64:])))
		}
	}
	slices.SortStableFunc(found, simplerFirst)
	return found
}

// lowestBit returns the number of the lowest 1 in v, which has one and none below from.
func lowestBit(v []uint64, from int) int {
	i := from / 64
	for v[i] == 0 {
		i++
	}
	return 64*i + bits.TrailingZeros64(v[i])
}
