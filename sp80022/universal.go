package sp80022

import (
	"math"

	"rbglab/sp80022/internal/kernel"
)

const minSymbolBits = 6

// maurerMoments has the mean and variance of log₂ of the distance between
// equal symbols, for symbols of 6 to 16 bits (section 2.9.4).
var maurerMoments = [...]struct{ mean, variance float64 }{
	{5.2177052, 2.954}, {6.1962507, 3.125}, {7.1836656, 3.238}, {8.1764248, 3.311},
	{9.1723243, 3.356}, {10.170032, 3.384}, {11.168765, 3.401}, {12.168070, 3.410},
	{13.167693, 3.416}, {14.167488, 3.419}, {15.167379, 3.421},
}

// universalBits is the length that symbols of l bits need: 10·2^l of them to
// warm up and 1000·2^l to test.
func universalBits(l int) int { return 1010 * l << l }

// universal is Maurer's test: how far back each symbol last occurred, a
// measure of how well the block would compress (section 2.9).
func universal(params Params) method {
	l := minSymbolBits
	for params.BlockBits >= universalBits(l+1) {
		l++
	}
	warmUp, symbols := 10<<l, params.BlockBits/l
	tested := float64(symbols - warmUp)
	moments := maurerMoments[l-minSymbolBits]
	c := 0.7 - 0.8/float64(l) + (4+32/float64(l))*math.Pow(tested, -3/float64(l))/15
	deviation := c * math.Sqrt(moments.variance/tested)

	return method{minBits: universalBits(minSymbolBits), start: func() testFunc {
		distances := kernel.NewDistances(l)
		return func(s *sequence, p []float64) {
			p[0] = normalTails((distances.SumLog2(s.packed, warmUp, symbols)/tested - moments.mean) / deviation)
		}
	}}
}
