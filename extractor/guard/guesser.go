package guard

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// weighedCodes is how many earlier codes the linear guess rests on. A tone takes two.
const weighedCodes = 8

// guesser guesses the lowest 8 bits of each code, which are what SP 800-90B assesses, in three ways:
// as the commonest, as the last plus the commonest step, and as what last followed the same two codes.
// A fourth way weighs the last codes, and sees a laser that has left chaos for a few tones.
type guesser struct {
	followers [1 << 16]byte
	centred   []float64
}

// entropy is −log₂ of the share that the best of them gets right.
func (g *guesser) entropy(codes []int32) float64 {
	clear(g.followers[:])
	var values, steps [256]int32
	var followed int32
	var context uint16
	for _, code := range codes {
		value := byte(code)
		values[value]++
		steps[value-byte(context)]++
		if g.followers[context] == value {
			followed++
		}
		g.followers[context] = value
		context = context<<8 | uint16(value)
	}
	right := max(slices.Max(values[:]), slices.Max(steps[:]), followed)
	return -math.Log2(max(float64(right)/float64(len(codes)), g.linearShare(codes)))
}

// linearShare is how often the best weighted sum of the last codes is exact, if its errors are normal.
// Levinson's recursion gives their variance from the autocorrelation.
func (g *guesser) linearShare(codes []int32) float64 {
	x := slices.Grow(g.centred[:0], len(codes))[:len(codes)]
	g.centred = x
	for i, code := range codes {
		x[i] = float64(code)
	}
	floats.AddConst(-floats.Sum(x)/float64(len(x)), x)
	var products, weights [weighedCodes + 1]float64
	for lag := range products {
		products[lag] = floats.Dot(x[lag:], x[:len(x)-lag]) / float64(len(x))
	}

	variance := products[0]
	for order := 1; order <= weighedCodes && variance > 0; order++ {
		unexplained := products[order]
		for i := 1; i < order; i++ {
			unexplained -= weights[i] * products[order-i]
		}
		reflection := unexplained / variance
		before := weights
		for i := 1; i < order; i++ {
			weights[i] -= reflection * before[order-i]
		}
		weights[order] = reflection
		variance *= 1 - reflection*reflection
	}
	return math.Erf(0.5 / math.Sqrt(2*max(0, variance)))
}
