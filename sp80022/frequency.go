package sp80022

import "math"

// frequency compares the numbers of ones and zeros (section 2.1).
func frequency(params Params) method {
	n := params.BlockBits
	return method{minBits: 100, start: stateless(func(s *sequence, p []float64) {
		p[0] = normalTails(float64(2*s.OnesBefore(n)-n) / math.Sqrt(float64(n)))
	})}
}
