package sp80022

import (
	"math"
	"sort"

	"gonum.org/v1/gonum/mathext"
)

// A rowModel is how the p-values of one row are distributed for a good source.
type rowModel struct {
	rate      float64 // of p-values below 0.01
	drift     float64 // what each block adds to the mean χ² of the histogram
	tailPower float64 // p-values below x·0.01 come at rate·x^tailPower; ideally 1
	zeros     float64 // rate of p-values that are exactly 0

	weight float64 // the share of the row's failing blocks that related rows do not repeat
	group  int     // the same for related rows, whose misses count as one
}

// idealRow has uniform p-values.
func idealRow() rowModel { return rowModel{rate: significance, tailPower: 1} }

// discount scales down very long runs, which would otherwise find the errors of the
// model rather than those of the source: none counts as more than 300,000 blocks.
func discount(tested int) float64 { return 1 / (1 + float64(tested)/300_000) }

// tailOfFailures is how often at least the given number of blocks fail.
func (m rowModel) tailOfFailures(failed, tested int) float64 {
	k := discount(tested)
	return mathext.RegIncBeta(k*float64(failed-1)+1, k*float64(tested-failed)+1, m.rate)
}

// tailOfUnevenness is how often the histogram's χ² is at least the given one.
func (m rowModel) tailOfUnevenness(unevenness float64, tested int) float64 {
	shift := m.drift * float64(tested)
	if excess := unevenness - shift; excess > 25 {
		// Few blocks in a bin make the far tail heavier than that of χ². The
		// correction is fitted to the exact multinomial tail.
		excess /= 1 + (excess-25)/(1.5*float64(tested)+155)
		unevenness = shift + 25 + discount(tested)*(excess-25)
	}
	return noncentralTail(histogramBins-1, shift, unevenness)
}

// tailOfSmallest is how often some block has a p-value of at most p, which is below 0.01.
func (m rowModel) tailOfSmallest(p float64, tested int) float64 {
	one := max(m.zeros, m.rate*math.Pow(p/significance, m.tailPower))
	return -math.Expm1(float64(tested) * math.Log1p(-one))
}

// tailOfCounts is the smaller tail of the figures that make a row miss, and
// which figure that is.
func (m rowModel) tailOfCounts(c *rowCounts) (float64, symptom) {
	tail := math.Inf(1)
	if c.tooManyFailed() {
		tail = m.tailOfFailures(c.failed, c.tested)
	}
	if c.tooUneven() {
		if other := m.tailOfUnevenness(c.unevenness(), c.tested); other < tail {
			return other, byUnevenness
		}
	}
	return tail, byFailures
}

// missChance is how often the row is not good.
func (m rowModel) missChance(tested int) float64 { return m.reaches(1, tested) }

// reaches is how often the row misses with a tail of at most the given one.
func (m rowModel) reaches(tail float64, tested int) float64 {
	allowed := allowedFailures(tested)
	failures := largestTail(tail, allowed+1, tested, func(n int) float64 { return m.tailOfFailures(n, tested) })
	other := 0.0
	switch {
	case allowed == 0 && tail >= m.tailOfSmallest(0, tested):
		// Both need a failing block; given that, they are taken as independent.
		miss := m.tailOfFailures(1, tested)
		return failures + min(tail, miss)*(1-failures/miss)
	case tested >= uniformityBlocks:
		other = min(tail, m.tailOfUnevenness(maxUnevenness, tested))
	}
	return failures + other - failures*other
}

// largestTail returns the largest tail(n), for n from first to last, that is at
// most the limit: how often a count reaches a tail that small. The search
// gallops, as the answer is usually near the start.
func largestTail(limit float64, first, last int, tail func(int) float64) float64 {
	for step := 1; first <= last; first, step = first+step, 2*step {
		end := min(first+step-1, last)
		if tail(end) <= limit {
			return tail(first + sort.Search(end-first, func(i int) bool { return tail(first+i) <= limit }))
		}
	}
	return 0
}

// noncentralTail is the upper tail of the noncentral χ² distribution, by
// Pearson's approximation: the central one that has the same three moments.
func noncentralTail(freedom, shift, x float64) float64 {
	scale := (freedom + 3*shift) / (freedom + 2*shift)
	matched := (freedom + 2*shift) / (scale * scale)
	return mathext.GammaIncRegComp(matched/2, max(matched+(x-freedom-shift)/scale, 0)/2)
}
