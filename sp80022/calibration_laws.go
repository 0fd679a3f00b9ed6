package sp80022

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

// sparseness is what rare classes add to the rejection rate of Pearson's test.
// It follows the variance of the statistic, which they raise.
func sparseness(classes []float64, trials float64) float64 {
	k := float64(len(classes))
	variance := 2 - 2*k - k*k
	for _, p := range classes {
		variance += 1 / p
	}
	return (0.0055*max(variance, 0) + 0.07) / trials
}

// graininess is the drift of a χ² statistic that lives on a lattice.
func graininess(freedom int, trials float64) float64 {
	d := float64(freedom)
	return 60 / (d * d * d) * math.Pow(trials, -2*d/(d+1))
}

// distortedRow models a statistic that is taken for χ², but is really scale
// times a χ² whose mean is too large by shift.
func distortedRow(freedom int, scale, shift float64) rowModel {
	return rowWith(func(p float64) float64 {
		return noncentralTail(float64(freedom), shift, chiSquareQuantile(p, freedom)/scale)
	})
}

// countedRow models a whole number that is near normal, and is judged on both
// sides against an assumed variance.
func countedRow(mean, variance, assumed float64) rowModel {
	beyond := func(distance float64) float64 { return normalTails(distance/math.Sqrt(variance)) / 2 }
	return rowWith(func(p float64) float64 {
		reach := math.Sqrt(chiSquareQuantile(p, 1) * assumed)
		return beyond(math.Floor(mean+reach)+0.5-mean) + beyond(math.Ceil(mean-reach)-0.5-mean)
	})
}

func chiSquareQuantile(tail float64, freedom int) float64 {
	return 2 * mathext.GammaIncRegCompInv(float64(freedom)/2, tail)
}

// rowWith builds a model from the rate of p-values below any level.
func rowWith(below func(p float64) float64) rowModel {
	const far = 1e-3 // of the significance level: where the far tail is gauged
	m := rowModel{rate: below(significance)}
	m.tailPower = min(math.Log(below(far*significance)/m.rate)/math.Log(far), 1)
	lower := 0.0
	for bin := 1; bin <= histogramBins; bin++ {
		upper := 1.0
		if bin < histogramBins {
			upper = below(float64(bin) / histogramBins)
		}
		m.drift += square((upper-lower)*histogramBins-1) / histogramBins
		lower = upper
	}
	return m
}

// allowing adds allowances for a small sample. What raises the rate at 0.01
// raises the far tail much more.
func (m rowModel) allowing(rate, drift float64) rowModel {
	m.tailPower *= m.rate / (m.rate + 2*rate)
	m.rate += rate
	m.drift = square(math.Sqrt(m.drift) + math.Sqrt(drift))
	return m
}
