package audit

import "math/bits"

// hashingSearch proposes fixed rules of the paper's two schemes at any phase, however
// long, from the 64 rows of f. Equal columns are found by hashing: a run lies
// between two equal prefix columns, and a pair or a triple has a column equal to
// the XOR of its others. Triples must have a gap G of at most maxGap either way.
func (s *scratch) hashingSearch(b *block, period int, f fold) (found []pattern) {
	if f.rows < 64 {
		return nil
	}
	plain := b.bits.columns(f, &s.columns)
	for c, word := range plain[0] {
		plain[0][c] ^= -(word >> 63) // subtracting the first row removes the constant
	}
	propose := func(positions ...int) { found = append(found, patternAt(period, f.start, positions)) }

	index := s.newIndex(s.prefixColumns(plain)[0][:f.width])
	for c := range index.columns {
		if equal := index.add(c); equal >= 0 && equal < period {
			propose(run(equal, c)...)
		}
	}
	index = s.newIndex(plain[0][:f.width])
	for c := range index.columns {
		if equal := index.add(c); equal >= 0 && equal < period {
			propose(equal, c)
		}
	}
	for k := max(period-maxGap, 3); k <= min(period+maxGap, f.width-period) && found == nil; k++ {
		for first := index.nextTriple(0, period, k-1); first < period; first = index.nextTriple(first+1, period, k-1) {
			last := first + k - 1
			if between := int(*index.slot(plain[0][first] ^ plain[0][last])) - 1; first < between && between < last {
				propose(first, between, last)
			}
		}
	}
	return found
}

// columnIndex is an open hash table of columns. Nearly every look-up misses, and a
// filter small enough for the fastest cache answers those, which a map cannot do.
type columnIndex struct {
	columns []uint64
	slots   []int32 // a column's number plus 1, or 0
	shift   int
	filter  *columnFilter
}

// columnFilter has a bit for each value of a column's low bits.
type columnFilter [1 << 11]uint64

func (s *scratch) newIndex(columns []uint64) columnIndex {
	size := bits.Len(uint(len(columns))) + 2
	slots := resize(&s.slots, 1<<size)
	clear(slots)
	clear(s.filter[:])
	return columnIndex{columns, slots, 64 - size, &s.filter}
}

// nextTriple returns the first column from c up to end whose XOR with the one
// distance later may be in the index, or else end.
func (x *columnIndex) nextTriple(c, end, distance int) int {
	left, right, filter := x.columns[:end], x.columns[distance:][:end], x.filter
	for ; c < end; c++ {
		if word := left[c] ^ right[c]; filter[word>>6%uint64(len(filter))]>>(word&63)&1 != 0 {
			break
		}
	}
	return c
}

// slot returns where word is, or where it would go.
func (x *columnIndex) slot(word uint64) *int32 {
	i := int(word * 0x9e3779b97f4a7c15 >> (x.shift & 63))
	for x.slots[i] != 0 && x.columns[x.slots[i]-1] != word {
		i = (i + 1) & (len(x.slots) - 1)
	}
	return &x.slots[i]
}

// add enters column c, and returns the latest earlier one that equals it, or −1.
func (x *columnIndex) add(c int) int {
	word := x.columns[c]
	x.filter[word>>6%uint64(len(x.filter))] |= 1 << (word & 63)
	slot := x.slot(word)
	equal := int(*slot) - 1
	*slot = int32(c + 1)
	return equal
}
