package sp80022

import (
	"math"
	"sync"

	"rbglab/sp80022/internal/shared"
	"rbglab/sp80022/internal/spectrum"
)

// The squared modulus of a Fourier bin, divided by n, is exponentially
// distributed, so a share of 0.05 lies above ln 20.
const (
	peakShare = 0.05
	peakLevel = 2.995732274 // ln 20, as sts-2.1.2 rounds it
)

// spectral counts the bins of the discrete Fourier transform that stay under
// the level of a peak (section 2.6).
func spectral(params Params) method {
	n := float64(params.BlockBits)
	threshold, mean := math.Sqrt(peakLevel*n), (1-peakShare)*n/2
	deviation := math.Sqrt(peakVariance(params.Corrected) * n / 2)
	plan := sync.OnceValue(func() *spectrum.Plan { return spectrum.NewPlan(params.BlockBits) })
	return method{minBits: 1000, start: func() testFunc {
		counter := plan().NewCounter()
		return func(s *sequence, p []float64) {
			counter.KeepPowers(shared.RoomForPowers(s.work, plan()))
			p[0] = normalTails((float64(counter.Below(s.packed, threshold)) - mean) / deviation)
		}
	}}
}

// peakVariance is what each bin adds to the variance of the count.
//
// Independent bins would add the binomial term, and the reference takes half
// of that. In truth Parseval's theorem fixes the sum of the squared moduli,
// which removes the part of the variance that this sum explains: the square of
// the covariance between a unit exponential and its being a peak. The result
// is n·0.95·0.05/3.79 in all, where the reference divides by 4.
func peakVariance(corrected bool) float64 {
	const binomial, covariance = peakShare * (1 - peakShare), peakShare * peakLevel
	if corrected {
		return binomial - covariance*covariance
	}
	return binomial / 2
}
