package sp80022

import "math"

// cumulativeSums measures how far the random walk strays from its start, and
// from its end (section 2.13).
func cumulativeSums(params Params) method {
	n := params.BlockBits
	return method{details: []string{"forward", "backward"}, minBits: 100, start: stateless(func(s *sequence, p []float64) {
		w := s.randomWalk()
		p[0] = strayProbability(n, max(w.highest, -w.lowest))
		p[1] = strayProbability(n, max(w.highest-w.position, w.position-w.lowest))
	})}
}

// strayProbability is the chance that a walk of n steps gets z or more from
// its start. It is the series of section 2.13.4 rearranged into tails, which
// keeps the precision of tiny values.
func strayProbability(n, z int) float64 {
	tail := func(k int) float64 { return normalTails(float64(k*z) / math.Sqrt(float64(n))) }

	// The limits of the standard's two sums, rounded as the reference does.
	last, first := (n/z-1)/4, (-n/z-3)/4
	p := tail(1) + (tail(1)-tail(3))/2
	for k := 1; k <= last && tail(4*k-1) > 0; k++ {
		p += (tail(4*k+1)-tail(4*k+3))/2 - (tail(4*k-1) - tail(4*k+1))
	}
	for k := -1; k >= first && tail(4*k+3) > 0; k-- {
		p += (tail(4*k+3) - tail(4*k+1)) / 2
	}
	return min(max(p, 0), 1)
}
