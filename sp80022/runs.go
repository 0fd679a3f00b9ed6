package sp80022

import "math"

// runs counts the runs of equal bits (section 2.3).
func runs(params Params) method {
	n := float64(params.BlockBits)
	return method{minBits: 100, start: stateless(func(s *sequence, p []float64) {
		ones := float64(s.OnesBefore(s.Len())) / n
		if isTooBiasedForRuns(ones, n) {
			p[0] = 0
			return
		}
		change := 2 * ones * (1 - ones)
		p[0] = normalTails((float64(s.Changes()+1) - n*change) / (change * math.Sqrt(n)))
	})}
}

// isTooBiasedForRuns is the standard's prerequisite, which one good block in 16,000 misses.
func isTooBiasedForRuns(shareOfOnes, n float64) bool {
	return math.Abs(shareOfOnes-0.5) > 2/math.Sqrt(n)
}
