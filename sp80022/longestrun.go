package sp80022

import (
	"math/bits"

	"rbglab/sp80022/internal/kernel"
)

// runClasses sorts sub-blocks of m bits by their longest run of ones. The
// first class is shortest or less, and the last is open-ended too.
type runClasses struct {
	m, shortest int
	reference   []float64 // the probabilities in sts-2.1.2
}

func runClassesFor(n int) runClasses {
	switch {
	case n < 6272:
		return runClasses{8, 1, []float64{0.21484375, 0.3671875, 0.23046875, 0.1875}}
	case n < 750_000:
		return runClasses{128, 4, []float64{0.1174035788, 0.242955959, 0.249363483, 0.17517706, 0.102701071, 0.112398847}}
	}
	return runClasses{10_000, 10, []float64{0.0882, 0.2092, 0.2483, 0.1933, 0.1208, 0.0675, 0.0727}}
}

// longestRun looks at the longest run of ones in each sub-block (section 2.4).
func longestRun(params Params) method {
	n := params.BlockBits
	c := runClassesFor(n)
	probabilities, exact := c.reference, c.exact()
	if params.Corrected {
		probabilities = exact
	}
	return method{minBits: 128, obstacle: coarseConstants(probabilities, exact, n/c.m), start: func() testFunc {
		counts := make([]int, len(probabilities))
		return func(s *sequence, p []float64) {
			clear(counts)
			starts := s.runsOfOnes(c.shortest + 1)
			for end := c.m; end <= n; end += c.m {
				counts[c.classify(s.Bits, starts, end)]++
			}
			p[0] = goodnessOfFit(counts, probabilities)
		}
	}}
}

// classify finds the class of the sub-block before bit end. It measures only
// the runs marked in starts, those too long for the first class.
func (c runClasses) classify(b, starts *kernel.Bits, end int) int {
	class, last := 0, len(c.reference)-1
	for at := starts.NextOne(end-c.m, end); at < end && class < last; {
		run := min(bits.LeadingZeros64(^b.Word(at)), end-at)
		class = max(class, run-c.shortest)
		at = starts.NextOne(at+run, end)
	}
	return min(class, last)
}

// exact computes the probabilities of the classes.
func (c runClasses) exact() []float64 {
	probabilities := make([]float64, len(c.reference))
	last, below := len(probabilities)-1, 0.0
	for class := range last {
		atMost := noRunLongerThan(c.shortest+class, c.m)
		probabilities[class], below = atMost-below, atMost
	}
	probabilities[last] = 1 - below
	return probabilities
}

// noRunLongerThan is the probability that m random bits have no more than
// limit ones in a row.
func noRunLongerThan(limit, m int) float64 {
	// A first run that is too long ends at bit i when limit+1 ones follow a
	// zero, and the bits before that zero have no such run.
	tooLong := 1 / float64(uint64(2)<<limit)
	q := make([]float64, m+1)
	for i := range q {
		switch {
		case i <= limit:
			q[i] = 1
		case i == limit+1:
			q[i] = 1 - tooLong
		default:
			q[i] = q[i-1] - tooLong/2*q[i-limit-2]
		}
	}
	return q[m]
}
