package audit

import (
	"math"
	"math/bits"
	"slices"
)

// The paper's own rules are simple: a run of bits (scheme 1), or three bits
// (scheme 2). There are few enough of them to try one by one, which needs fewer
// rows than elimination and, unlike it, survives a message that is only biased.

// family is size rules that differ by sliding some of their columns along: rule
// i is the XOR of the fixed columns and of the sliding ones plus i.
type family struct {
	fixed, sliding []int // at most two slide
	size           int
	run            bool // its two columns are of the prefix stream, and bound a run
}

// runsFrom has the runs that start at first, of up to longest bits.
func runsFrom(first, longest int) family {
	return family{fixed: []int{first}, sliding: []int{first + 1}, size: longest, run: true}
}

// runsOf has the runs of k bits at every phase.
func runsOf(k, period int) family {
	return family{sliding: []int{0, k}, size: period, run: true}
}

// triples has the rules of the bits first and last, and one between them.
func triples(first, last int) family {
	return family{fixed: []int{first, last}, sliding: []int{first + 1}, size: last - first - 1}
}

// pairsTo has the rules of the bit last and one before it.
func pairsTo(last int) family {
	return family{fixed: []int{last}, sliding: []int{0}, size: last}
}

// columns returns the columns of rule i in ascending order.
func (f family) columns(i int) []int {
	columns := slices.Clone(f.fixed)
	for _, c := range f.sliding {
		columns = append(columns, c+i)
	}
	slices.Sort(columns)
	return columns
}

func (f family) pattern(period, i int) pattern {
	columns := f.columns(i)
	if f.run {
		columns = run(columns[0], columns[1])
	}
	return patternAt(period, 0, columns)
}

// width is the number of columns that the family reads.
func (f family) width() int {
	width := f.sliding[len(f.sliding)-1] + f.size
	for _, c := range f.fixed {
		width = max(width, c+1)
	}
	return width
}

// fixedRows is how many rows a rule must survive to be proposed.
const fixedRows = 36

// fixedIn appends the rules that are fixed over the first rows from start. It tries
// 64 at a time, and chance rules them all out within about eight rows.
func (f family) fixedIn(found []pattern, b *block, period, start, stride int) []pattern {
	if f.size < 1 || foldOf(start, b.n, stride, f.width()).rows < fixedRows {
		return found
	}
	source := b.bits
	if f.run {
		source = b.prefix
	}
	// Each row's fixed columns give one bit, which is XORed onto all the sliding ones.
	var fixed [fixedRows]uint64
	for _, c := range f.fixed {
		for row := range fixed {
			fixed[row] ^= source.spread(start + row*stride + c)
		}
	}
	for i := 0; i < f.size; i += 64 {
		first, apart := start+f.sliding[0]+i, f.sliding[len(f.sliding)-1]-f.sliding[0]
		if alive := source.unchanging(first, apart, stride, &fixed) &^ (math.MaxUint64 >> min(f.size-i, 64)); alive != 0 {
			return append(found, f.pattern(period, i+bits.LeadingZeros64(alive)))
		}
	}
	return found
}

// unchanging marks the places that are the same in all rows. A row is the XOR of its
// fixed word, the word at its start and, unless apart is 0, the word that much later.
func (s stream) unchanging(at, apart, stride int, fixed *[fixedRows]uint64) uint64 {
	const firstCheck = 10 // stopping sooner would cost more in mispredicted branches
	always, ever := uint64(math.MaxUint64), uint64(0)
	for row := range fixed {
		word := fixed[row] ^ s.word(at)
		if apart != 0 {
			word ^= s.word(at + apart)
		}
		always, ever, at = always&word, ever|word, at+stride
		if row >= firstCheck && always|^ever == 0 {
			break
		}
	}
	return always | ^ever
}
