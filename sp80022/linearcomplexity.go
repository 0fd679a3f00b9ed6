package sp80022

import "rbglab/sp80022/internal/kernel"

// linearComplexity finds the shortest shift register that generates each
// sub-block of m bits (section 2.10).
func linearComplexity(params Params) method {
	m := params.LinearComplexity
	probabilities := complexityProbabilities(params.Corrected)
	return method{minBits: 200 * m, start: func() testFunc {
		registers := kernel.NewComplexities(m)
		return func(s *sequence, p []float64) {
			var counts [7]int
			for length, subBlocks := range registers.Count(s.Bits) {
				// The standard's statistic T is this integer, to within 2^−m.
				t := length - m/2
				if m%2 == 1 {
					t = 1 - t
				}
				counts[3+min(max(t, -3), 3)] += subBlocks
			}
			p[0] = goodnessOfFit(counts[:], probabilities)
		}
	}}
}

// complexityProbabilities are those of T ≤ −3, T = −2, …, T ≥ 3. Away from
// zero each value of T is a quarter as likely as the one before (section
// 3.10), so a tail adds up to a third of its neighbour.
func complexityProbabilities(corrected bool) []float64 {
	if corrected {
		return []float64{1.0 / 32 / 3, 1.0 / 32, 1.0 / 8, 1.0 / 2, 1.0 / 4, 1.0 / 16, 1.0 / 16 / 3}
	}
	return []float64{0.01047, 0.03125, 0.125, 0.5, 0.25, 0.0625, 0.020833} // the first is a slip for 0.010417
}
