package sp80022

import "math"

// frequency compares the numbers of ones and zeros (section 2.1).
func frequency(params Params) method {
	n := params.BlockBits
	return method{minBits: 100, start: stateless(func(s *sequence, p []float64) {
		p[0] = frequencyPValue(s.OnesBefore(n), n)
	})}
}

func frequencyPValue(ones, n int) float64 {
	return normalTails(float64(2*ones-n) / math.Sqrt(float64(n)))
}
