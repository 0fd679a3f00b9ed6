package audit

import "math/bits"

// matches proposes fixed rules of the paper's two schemes at any phase, however
// long, from the 64 rows of f. Equal columns are found by hashing: a run lies
// between two equal prefix columns, and a pair or a triple has a column equal to
// the XOR of its others. Triples must have a gap G of at most maxGap either way.
func (s *scratch) matches(b *block, period int, f fold, maxGap int) (found []pattern) {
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
		for first, word := range index.columns[:period] {
			last := first + k - 1
			if between := int(*index.slot(word ^ index.columns[last])) - 1; first < between && between < last {
				propose(first, between, last)
			}
		}
	}
	return found
}

// columnIndex is an open hash table of columns. It is several times as fast as a
// map because it is nearly empty and is cleared at once.
type columnIndex struct {
	columns []uint64
	slots   []int32 // a column's number plus 1, or 0
	shift   int
}

func (s *scratch) newIndex(columns []uint64) columnIndex {
	size := bits.Len(uint(len(columns))) + 4
	slots := resize(&s.slots, 1<<size)
	clear(slots)
	return columnIndex{columns, slots, 64 - size}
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
	slot := x.slot(x.columns[c])
	equal := int(*slot) - 1
	*slot = int32(c + 1)
	return equal
}
