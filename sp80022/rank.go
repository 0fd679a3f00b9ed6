package sp80022

import (
	"math"

	"rbglab/sp80022/internal/kernel"
)

// rank sorts 32×32 binary matrices into full rank, one less, and the rest
// (section 2.5).
func rank(params Params) method {
	const side = kernel.MatrixSide
	full, oneLess := rankProbability(side, side), rankProbability(side, side-1)
	probabilities := []float64{full, oneLess, 1 - full - oneLess}
	return method{minBits: 38 * side * side, start: func() testFunc {
		ranker := new(kernel.Ranker)
		return func(s *sequence, p []float64) {
			var counts [3]int
			for r, matrices := range ranker.Count(s.packed[:params.BlockBits/8]) {
				counts[min(side-r, 2)] += matrices
			}
			p[0] = goodnessOfFit(counts[:], probabilities)
		}
	}}
}

// rankProbability is the chance that a random square matrix has rank r (section 3.5).
func rankProbability(side, r int) float64 {
	p := math.Ldexp(1, -(side-r)*(side-r))
	for i := range r {
		p *= square(1-math.Ldexp(1, i-side)) / (1 - math.Ldexp(1, i-r))
	}
	return p
}
