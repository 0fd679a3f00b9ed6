package sp80090b

import (
	"context"
	"math"
	"slices"
)

// frequent is the count from which t-tuple takes a tuple, and below which LRS does.
const frequent = 35

// tupleCounts says how often the overlapping tuples of each length recur among n symbols.
type tupleCounts struct {
	n               int
	longestFrequent int // the greatest length at which some tuple is frequent, or 0
	repeat          Repeat

	// frequentRoot takes each frequent tuple at the greatest length for which its count holds, where its root is highest.
	frequentRoot highestRoot

	// pairs[w] is how many more pairs of tuples are equal at length w than at w+1,
	// for w above longestFrequent. No tuple is frequent there, so the sums fit.
	pairs []int32

	open []openGroup
}

// openGroup is a stretch of sorted suffixes that begin with the same tuple, and whose end is yet to be found.
type openGroup struct {
	length int32
	first  int32
}

func newTupleCounts(n int) *tupleCounts {
	return &tupleCounts{n: n, frequentRoot: newHighestRoot(), pairs: make([]int32, 256)}
}

// addGroup counts a tuple that occurs size times, as do its beginnings that are longer than outer.
func (c *tupleCounts) addGroup(length, outer, size int) {
	if size >= frequent {
		c.addFrequent(length, size)
		return
	}
	pairs := int32(size * (size - 1) >> 1)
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
		longer := make([]int32, min(8*length, c.n))
		copy(longer, c.pairs)
		c.pairs = longer
	}
}

// addSuffixes counts the tuples that are longer than prefix symbols and begin
// some sorted suffixes, once a common prefix of that length is put before each.
func (c *tupleCounts) addSuffixes(ctx context.Context, sorted []suffix, prefix int) {
	open := c.open[:0] // nested, the shortest first
	var inner openGroup
	for i := 1; i <= len(sorted); i++ {
		if i%checkEvery == 0 && ctx.Err() != nil {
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
			c.addGroup(prefix+int(inner.length), prefix+int(max(outer.length, shared)), i-int(inner.first))
			first = inner.first
			inner = outer
		}
		if inner.length < shared {
			if prefix+int(shared) > c.repeat.Length {
				c.setRepeat(int(sorted[i-1].start)-prefix, int(sorted[i].start)-prefix, prefix+int(shared))
			}
			if len(open) == cap(open) {
				open = slices.Grow(open, len(open))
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

// bitTuples runs t-tuple and LRS, having sorted only the suffixes at which the
// bits fall from 1 to 0. Every other is one of those with ones before it, or with
// zeros and then ones, and suffixes with the same bits before them stay in order.
func bitTuples(ctx context.Context, b bitstring) []finding {
	falls := sortFallSuffixes(ctx, b)
	if ctx.Err() != nil {
		return nil
	}
	rises := make([]suffix, 0, len(falls)+spareSuffixes)
	empty := suffix{start: int32(b.n)} // it follows the last run, and shares nothing
	if b.bit(b.n-1) == 1 {
		falls = append(falls, empty)
	} else {
		rises = append(rises, empty)
	}
	counts := newTupleCounts(b.n)
	rises = counts.addRuns(ctx, b, 1, falls, rises)
	counts.addRuns(ctx, b, 0, rises, falls[:0])
	return counts.findings(ctx)
}

// addRuns counts the tuples that begin with a value. It is given the sorted
// suffixes that follow each run of that value, and uses them up. To whole it
// appends the suffixes that begin with all of such a run and follow the other
// value: shorter runs first, which serves as sorted.
func (c *tupleCounts) addRuns(ctx context.Context, b bitstring, value uint64, sorted, whole []suffix) []suffix {
	occurs := b.ones() // how often the value occurs run times in a row
	if value == 0 {
		occurs = b.n - occurs
	}
	lastRun := 0 // that of the last suffix in whole
	for run := 1; len(sorted) > 0 && ctx.Err() == nil; run++ {
		if occurs > 1 {
			if run > c.repeat.Length {
				first := int(sorted[0].start) - run
				second := first - 1
				if len(sorted) > 1 {
					second = int(sorted[1].start) - run
				}
				c.setRepeat(first, second, run)
			}
			c.addGroup(run, run-1, occurs)
		}
		occurs -= len(sorted)
		c.addSuffixes(ctx, sorted, run)

		before := len(whole)
		sorted, whole = splitByRun(ctx, b, value, run, sorted, whole)
		if len(whole) > before {
			whole[before].shared = int32(lastRun)
			lastRun = run
		}
	}
	return whole
}

// splitByRun keeps the suffixes whose run is longer than given, and appends the
// others to whole, moved back over their run. To spare a branch that would be
// mispredicted, it writes each to both and moves on in one.
func splitByRun(ctx context.Context, b bitstring, value uint64, run int, sorted, whole []suffix) (_, _ []suffix) {
	kept, ended := 0, len(whole)
	whole = whole[:cap(whole)]
	var sinceKept, sinceEnded int32 // the least that neighbours have shared since the last of each kind
	for batch := range slices.Chunk(sorted, 64) {
		if ctx.Err() != nil {
			return nil, nil
		}
		// Looked up apart from the rest, the scattered bits are fetched side by side.
		var before uint64
		for _, s := range slices.Backward(batch) {
			before = 2*before + b.bit(max(int(s.start)-run-1, 0))
		}
		before ^= -value
		for _, s := range batch {
			ends := int32(before & 1)
			before >>= 1
			sinceKept = min(sinceKept, s.shared)
			sinceEnded = min(sinceEnded, s.shared)
			if s.start == int32(run) {
				continue // nothing comes before this run
			}
			sorted[kept] = suffix{start: s.start, shared: sinceKept}
			whole[ended] = suffix{start: s.start - int32(run), shared: sinceEnded + int32(run)}
			kept += int(1 - ends)
			ended += int(ends)
			sinceKept |= (ends - 1) & math.MaxInt32
			sinceEnded |= -ends & math.MaxInt32
		}
	}
	return sorted[:kept], whole[:ended]
}
