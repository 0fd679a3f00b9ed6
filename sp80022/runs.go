package sp80022

import "math"

// runs counts the runs of equal bits (section 2.3).
func runs(params Params) method {
	n := float64(params.BlockBits)
	return method{minBits: 100, start: stateless(func(s *sequence, p []float64) {
		ones := float64(s.OnesBefore(s.Len())) / n
		if math.Abs(ones-0.5) > 2/math.Sqrt(n) {
			p[0] = 0 // the standard's prerequisite: too biased to go on
			return
		}
		change := 2 * ones * (1 - ones)
		p[0] = normalTails((float64(s.Changes()+1) - n*change) / (change * math.Sqrt(n)))
	})}
}
