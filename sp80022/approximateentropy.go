package sp80022

import "math"

// approximateEntropy asks whether m bits tell anything about the next one
// (section 2.12).
func approximateEntropy(params Params) method {
	n, m := float64(params.BlockBits), params.ApproximateEntropy

	// The standard wants m < ⌊log₂ n⌋ − 5. On good data the statistic is also
	// too large by about 4^m/2n, which is kept under an eighth of its deviation.
	minBits := max(1<<(m+6), int(math.Ceil(math.Exp2(1.5*float64(m+1)))))

	return method{minBits: minBits, patternBits: m + 1, start: stateless(func(s *sequence, p []float64) {
		entropy := (sumXLogX(s.patternCounts(m)) - sumXLogX(s.patternCounts(m+1))) / n
		p[0] = chiSquareTail(2*n*(math.Ln2-entropy), 1<<m)
	})}
}

// sumXLogX takes 0·log 0 as 0.
func sumXLogX(counts []uint32) float64 {
	sum := 0.0
	for _, count := range counts {
		if count > 0 {
			sum += float64(count) * math.Log(float64(count))
		}
	}
	return sum
}
