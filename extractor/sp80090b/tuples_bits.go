package sp80090b

import (
	"context"
	"math"
)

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
	counts.addRuns(ctx, b, 0, rises, nil)
	return counts.findings(ctx)
}

// addRuns counts the tuples that begin with a value. It is given the sorted
// suffixes that follow each run of that value, and uses them up. To whole,
// unless nil, it appends the suffixes that begin with all of such a run and
// follow the other value: shorter runs first, which serves as sorted.
func (c *tupleCounts) addRuns(ctx context.Context, b bitstring, value uint64, sorted, whole []suffix) []suffix {
	occurs := b.ones() // how often the value occurs run times in a row
	if value == 0 {
		occurs = b.n - occurs
	}
	lastRun := 0 // that of the last suffix in whole
	for run := 1; len(sorted) > 0 && ctx.Err() == nil; run++ {
		if occurs > 1 && run > c.repeat.Length {
			first := int(sorted[0].start) - run
			second := first - 1
			if len(sorted) > 1 {
				second = int(sorted[1].start) - run
			}
			c.setRepeat(first, second, run)
		}
		if occurs >= frequent {
			c.addFrequent(run, occurs)
		} else if occurs > 1 {
			c.addRare(run, run-1, occurs)
		}
		occurs -= len(sorted)
		if len(sorted) == 1 && occurs > 0 {
			continue // one run is left, and it goes on
		}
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

// splitByRun keeps the suffixes whose run is longer than given. It appends the
// others to whole, unless that is nil, moved back over their run.
func splitByRun(ctx context.Context, b bitstring, value uint64, run int, sorted, whole []suffix) (_, _ []suffix) {
	longer := selection{list: sorted[:0]}
	ended := selection{list: whole}
	for from := 0; from < len(sorted) && ctx.Err() == nil; from += 64 {
		batch := sorted[from:min(from+64, len(sorted))]
		ones, first := bitsBefore(b, batch, run)
		differs := ones ^ -value
		if whole != nil {
			ended.take(batch, differs&^first, int32(run))
		}
		longer.take(batch, ^differs&^first, 0)
	}
	return longer.list, ended.list
}

// bitsBefore returns the bit that comes before the run of each suffix, the first
// lowest, and marks a run that begins the bits. This loop stands alone so that the
// processor can fetch these scattered bits side by side.
func bitsBefore(b bitstring, batch []suffix, run int) (ones, first uint64) {
	for i := len(batch) - 1; i >= 0; i-- {
		ones *= 2
		if place := int(batch[i].start) - run - 1; place >= 0 {
			ones += b.bit(place)
		} else {
			first = 1 << (i & 63)
		}
	}
	return ones, first
}

// selection is some of a sorted list of suffixes.
type selection struct {
	list   []suffix
	shared int32 // the least that neighbours have shared since the last was taken
}

// take appends the chosen suffixes of a batch, moved back by a prefix that they have in common.
// To spare a branch that would be mispredicted, it writes each and moves on only if it is chosen.
func (s *selection) take(batch []suffix, chosen uint64, prefix int32) {
	list, n := s.list[:cap(s.list)], len(s.list)
	shared := s.shared
	for _, next := range batch {
		shared = min(shared, next.shared)
		list[n] = suffix{start: next.start - prefix, shared: shared + prefix}
		n += int(chosen & 1)
		shared |= -int32(chosen&1) & math.MaxInt32
		chosen >>= 1
	}
	s.list = list[:n]
	s.shared = shared
}
