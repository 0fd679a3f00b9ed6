package audit

import (
	"cmp"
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
	for i := 0; i < f.size; i += 64 {
		alive := ^uint64(0) << max(i+64-f.size, 0)
		var origin uint64
		for row, at := 0, start; row < fixedRows && alive != 0; row, at = row+1, at+stride {
			var sum uint64
			for _, c := range f.fixed {
				sum ^= source.spread(at + c)
			}
			for _, c := range f.sliding {
				sum ^= source.word(at + c + i)
			}
			if row == 0 {
				origin = sum
			}
			alive &^= sum ^ origin
		}
		if alive != 0 {
			return append(found, f.pattern(period, i+bits.LeadingZeros64(alive)))
		}
	}
	return found
}

const (
	// minScore is a χ² of 8 degrees of freedom that chance reaches once in 2·10^11.
	minScore = 68
	// maxSieveRows bounds the rows taken for each bit of a byte.
	maxSieveRows = 4096
)

// sieve proposes the rules of the families that are most biased, the best first.
// Each of the eight bits of a message byte may have a bias of its own.
func (s *scratch) sieve(b *block, period int, families []family) []pattern {
	families = slices.DeleteFunc(families, func(f family) bool { return f.size < 1 })
	width := 0
	for _, f := range families {
		width = max(width, f.width())
	}
	bytes := foldOf(0, b.n, 8*period, 7*period+width).head(maxSieveRows)
	if bytes.rows < 8 {
		return nil
	}
	plain := b.bits.columns(bytes, &s.columns)
	prefix := s.prefixColumns(plain)

	// Keep the best rule for each last column: no two steps of a key share one.
	type scored struct {
		score  float32
		family family
		i      int
	}
	var best []scored
	for _, f := range families {
		source := plain
		if f.run {
			source = prefix
		}
		for i, score := range s.score(f, source, period, bytes.rows, b.floor) {
			if score < minScore {
				continue
			}
			if best == nil {
				best = make([]scored, period)
			}
			last := slices.Max(f.columns(i))
			if f.run {
				last--
			}
			if score > best[last%period].score {
				best[last%period] = scored{score, f, i}
			}
		}
	}
	slices.SortStableFunc(best, func(x, y scored) int { return cmp.Compare(y.score, x.score) })
	var found []pattern
	for _, rule := range best {
		if rule.score > 0 {
			found = append(found, rule.family.pattern(period, rule.i))
		}
	}
	return found
}

// prefixColumns returns planes whose column c is the XOR of the columns before c.
func (s *scratch) prefixColumns(plain planes) planes {
	prefix, width := make(planes, len(plain)), len(plain[0])
	words := resize(&s.prefixes, len(plain)*width)
	for t, plane := range plain {
		out := words[t*width:][:len(plane)]
		var sum uint64
		for c, word := range plane {
			out[c] = sum
			sum ^= word
		}
		prefix[t] = out
	}
	return prefix
}

// score returns each rule's χ² over the eight bits of a byte, beyond a bias of floor.
func (s *scratch) score(f family, source planes, period, rows int, floor float64) []float32 {
	scores, ones := resize(&s.scores, f.size), resize(&s.ones, f.size)
	clear(scores)
	allowed, scale := int32(floor*float64(rows)), 1/float32(rows)
	for bit := range 8 {
		for _, plane := range source {
			plane = plane[bit*period:]
			var sum uint64
			for _, c := range f.fixed {
				sum ^= plane[c]
			}
			if len(f.sliding) == 1 {
				countAgainst(ones, plane[f.sliding[0]:], sum)
			} else {
				countBetween(ones, plane[f.sliding[0]:], plane[f.sliding[1]:])
			}
		}
		for i, n := range ones {
			excess := float32(max(2*n-int32(rows)-allowed, int32(rows)-2*n-allowed, 0))
			scores[i] += excess * excess * scale
			ones[i] = 0
		}
	}
	return scores
}

// The two inner loops are kept out of line, where their values stay in registers.

//go:noinline
func countAgainst(ones []int32, columns []uint64, fixed uint64) {
	for i, word := range columns[:len(ones)] {
		ones[i] += int32(bits.OnesCount64(word ^ fixed))
	}
}

//go:noinline
func countBetween(ones []int32, left, right []uint64) {
	right = right[:len(ones)]
	for i, word := range left[:len(ones)] {
		ones[i] += int32(bits.OnesCount64(word ^ right[i]))
	}
}
