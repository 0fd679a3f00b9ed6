package sp80090b

import (
	"context"
	"math/bits"
	"slices"
)

// tupleCounts says how often the overlapping tuples of each length recur among
// n symbols. The slices are indexed by length, up to that of the longest repeat.
type tupleCounts struct {
	n         int
	commonest []int32 // the count of the commonest tuple
	pairs     []int64 // how many pairs of tuples are equal
	repeat    Repeat
}

// longestFrequent returns the greatest length at which some tuple is frequent, or 0.
func (c tupleCounts) longestFrequent() int {
	length := 0
	for length < c.repeat.Length && c.commonest[length+1] >= frequent {
		length++
	}
	return length
}

func countSymbolTuples(ctx context.Context, s symbols) tupleCounts {
	suffixes := make([]int32, s.len())
	sortSuffixes(ctx, s.ranks, s.distinct, suffixes)
	return countTuples(ctx, packSamples(s.ranks, 8), 3, suffixes)
}

func countBitTuples(ctx context.Context, b bitstring) tupleCounts {
	return countTuples(ctx, b, 0, sortBitSuffixes(ctx, b))
}

// countTuples takes the sorted suffixes of a text whose symbols have 1<<logWidth bits, and overwrites them.
// Equal tuples begin neighbouring suffixes, so each group of them is a stretch
// in which neighbours share at least that many symbols.
func countTuples(ctx context.Context, text bitstring, logWidth int, suffixes []int32) tupleCounts {
	if ctx.Err() != nil {
		return tupleCounts{}
	}
	repeat := (&matcher{text: text, logWidth: logWidth}).replaceBySharedLengths(ctx, suffixes)
	if ctx.Err() != nil {
		return tupleCounts{}
	}
	counts := tupleCounts{
		n:         len(suffixes),
		commonest: make([]int32, repeat.Length+1),
		pairs:     make([]int64, repeat.Length+1),
		repeat:    repeat,
	}
	type group struct{ length, first int32 }
	open := []group{{}} // nested, the shortest outermost
	for i, shared := range suffixes {
		if i%checkEvery == 0 && ctx.Err() != nil {
			return tupleCounts{}
		}
		first := int32(i)
		for open[len(open)-1].length > shared {
			g := open[len(open)-1]
			open = open[:len(open)-1]
			size := int32(i) + 1 - g.first
			pairs := int64(size) * int64(size-1) / 2
			counts.commonest[g.length] = max(counts.commonest[g.length], size)
			// The group is one for every length down to that of the group around it.
			counts.pairs[g.length] += pairs
			counts.pairs[max(shared, open[len(open)-1].length)] -= pairs
			first = g.first
		}
		if open[len(open)-1].length < shared {
			open = append(open, group{length: shared, first: first})
		}
	}
	for length := repeat.Length - 1; length > 0; length-- {
		counts.commonest[length] = max(counts.commonest[length], counts.commonest[length+1])
		counts.pairs[length] += counts.pairs[length+1]
	}
	return counts
}

// matcher measures how many symbols two suffixes share.
type matcher struct {
	text     bitstring
	logWidth int
}

// shared returns the length of the common start of suffixes a and b, which is known to be at least atLeast.
func (m *matcher) shared(a, b, atLeast int) int {
	a <<= m.logWidth & 3
	b <<= m.logWidth & 3
	limit := m.text.n - max(a, b)
	for length := atLeast << (m.logWidth & 3); length < limit; length += 64 {
		if differs := m.text.window(a+length) ^ m.text.window(b+length); differs != 0 {
			limit = min(limit, length+bits.LeadingZeros64(differs))
			break
		}
	}
	return limit >> (m.logWidth & 3)
}

// replaceBySharedLengths replaces each sorted suffix by the length that it shares
// with the next, and returns the longest.
//
// A suffix shares at most one symbol less than the suffix one place before it
// in the text. So the lengths of every 32nd, found in the order of the text,
// bound the others, and long repeats are not compared again and again
// (Kärkkäinen, Manzini and Puglisi's sparse permuted LCP array).
func (m *matcher) replaceBySharedLengths(ctx context.Context, suffixes []int32) (longest Repeat) {
	const stride = 32
	n := len(suffixes)
	sampled := slices.Repeat([]int32{int32(n)}, (n+stride-1)/stride) // the next suffix at first, then the length
	for i, suffix := range suffixes[:n-1] {
		if suffix%stride == 0 {
			sampled[suffix/stride] = suffixes[i+1]
		}
	}
	length := 0
	for i, next := range sampled {
		length = m.shared(i*stride, int(next), max(length-stride, 0))
		sampled[i] = int32(length)
	}
	for i := range n - 1 {
		if i%checkEvery == 0 && ctx.Err() != nil {
			break
		}
		a, b := int(suffixes[i]), int(suffixes[i+1])
		length := m.shared(a, b, max(int(sampled[a/stride])-a%stride, 0))
		if length > longest.Length {
			longest = Repeat{Length: length, First: min(a, b), Second: max(a, b)}
		}
		suffixes[i] = int32(length)
	}
	suffixes[n-1] = 0
	return longest
}
