package sp80090b

import (
	"context"
	"slices"
)

// frequent is the count from which t-tuple takes a tuple, and below which LRS does.
const frequent = 35

// tupleCounts says how often the overlapping tuples of each length recur among n symbols.
type tupleCounts struct {
	n               int
	longestFrequent int // the greatest length at which some tuple is frequent, or 0
	repeat          Repeat

	// frequentRoot is t-tuple's share. A tuple enters it only at the greatest
	// length for which its count holds, since its root is highest there.
	frequentRoot highestRoot

	// pairs[w] is how many more pairs of tuples are equal at length w than at w+1,
	// for w above longestFrequent. Entries may wrap around, but their sums are under 17 n, which fits.
	pairs []uint32

	open []openGroup // kept for its memory
}

// openGroup is a stretch of sorted suffixes that begin with the same tuple, and whose end is yet to be found.
type openGroup struct {
	length int32
	first  int32
}

func newTupleCounts(n int) *tupleCounts {
	usual := min(n, 1<<16) // longer repeats are rare, and get all the room that they could need at once
	return &tupleCounts{
		n:            n,
		frequentRoot: newHighestRoot(),
		pairs:        make([]uint32, usual),
		open:         make([]openGroup, 0, usual),
	}
}

// addRare counts a tuple that occurs size times, as do its beginnings that are longer than outer.
func (c *tupleCounts) addRare(length, outer, size int) {
	pairs := uint32(size * (size - 1) >> 1)
	c.pairs[length] += pairs
	c.pairs[outer] -= pairs
}

func (c *tupleCounts) addFrequent(length, size int) {
	c.longestFrequent = max(c.longestFrequent, length)
	c.frequentRoot.add(float64(size), float64(c.n-length+1), length)
}

// setRepeat notes a longer repeat than any before, and makes room for its length.
func (c *tupleCounts) setRepeat(a, b, length int) {
	c.repeat = Repeat{Length: length, First: min(a, b), Second: max(a, b)}
	if length >= len(c.pairs) {
		longer := make([]uint32, c.n)
		copy(longer, c.pairs)
		c.pairs = longer
	}
}

// addSuffixes takes sorted suffixes that all follow the same prefix of so many
// symbols. It counts the tuples that begin with that prefix and run on into them.
// Equal tuples are a stretch of the list in which neighbours share that much.
func (c *tupleCounts) addSuffixes(ctx context.Context, sorted []suffix, prefix int) {
	open := c.open[:0] // nested, the shortest first
	var inner openGroup
	for i := 1; i <= len(sorted); i++ {
		if cancelled(ctx, i) {
			return
		}
		var shared int32
		if i < len(sorted) {
			shared = sorted[i].shared
		}
		first := int32(i - 1)
		for inner.length > shared {
			outer := open[len(open)-1]
			open = open[:len(open)-1]
			if size := i - int(inner.first); size < frequent {
				c.addRare(prefix+int(inner.length), prefix+int(max(outer.length, shared)), size)
			} else {
				c.addFrequent(prefix+int(inner.length), size)
				if cancelled(ctx, size) {
					return
				}
			}
			first = inner.first
			inner = outer
		}
		if inner.length < shared {
			if prefix+int(shared) > c.repeat.Length {
				c.setRepeat(int(sorted[i-1].start)-prefix, int(sorted[i].start)-prefix, prefix+int(shared))
			}
			if len(open) == cap(open) {
				open = slices.Grow(open, len(sorted)-i)
			}
			open = append(open, inner)
			inner = openGroup{length: shared, first: first}
		}
	}
	c.open = open
}

func (c *tupleCounts) findings(ctx context.Context) []finding {
	if ctx.Err() != nil {
		return nil
	}
	return []finding{tTuple(c), lrs(ctx, c)}
}

// symbolTuples runs t-tuple and LRS.
func symbolTuples(ctx context.Context, s symbols) []finding {
	sorted := sortSymbolSuffixes(ctx, s)
	if ctx.Err() != nil {
		return nil
	}
	counts := newTupleCounts(s.len())
	counts.addSuffixes(ctx, sorted, 0)
	return counts.findings(ctx)
}
