package sp80022

import (
	"math"

	"rbglab/sp80022/internal/kernel"
)

// serial asks whether all m-bit patterns are equally frequent (section 2.11).
func serial(params Params) method {
	n, m := float64(params.BlockBits), params.Serial
	return method{
		details:     []string{"first difference", "second difference"},
		minBits:     1 << (m + 3), // m < ⌊log₂ n⌋ − 2
		patternBits: m,
		start: stateless(func(s *sequence, p []float64) {
			var psi2 [3]float64 // ψ² for m, m−1 and m−2 bits
			for i := range psi2 {
				psi2[i] = math.Ldexp(float64(kernel.SumSquares(s.patternCounts(m-i))), m-i)/n - n
			}
			p[0] = chiSquareTail(psi2[0]-psi2[1], 1<<(m-1))
			p[1] = chiSquareTail(psi2[0]-2*psi2[1]+psi2[2], 1<<(m-2))
		}),
	}
}
