package sp80090b

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// Every estimator allows for chance, and so marks down even samples that are independent
// and uniform. This file works out by how much. It is no part of the standard.

// IdealScore returns what ideal samples of that number and width, from 1 to 8
// bits, are typically assessed at: the median, to within about 3 % of the width.
func IdealScore(samples, bits int) float64 { return idealQuantile(samples, bits, 0.5) }

// LooksIdeal reports whether ideal samples of the same number and width may be
// assessed as low. It is false for fewer than 1 in 100 sets of them.
func (a Assessment) LooksIdeal() bool { return a.Assessed >= idealQuantile(a.Samples, a.Bits, 0.0005) }

// idealQuantile returns the lowest figure that any estimator gives ideal samples with the given chance.
// Markov, t-Tuple and the predictors' global estimates are left out, since they are seldom the lowest.
func idealQuantile(samples, bits int, chance float64) float64 {
	samples = max(samples, MinSamples)
	bits = min(max(bits, 1), 8)
	n := samples * bits
	deviations := -distuv.UnitNormal.Quantile(chance)
	perBit := min(idealCollision(n, deviations), idealCompression(n, deviations), idealRuns(n, 1, chance))
	return min(float64(bits)*perBit, idealMCV(samples, bits, chance), idealRuns(samples, bits, chance))
}

// idealCollision rests on times of 2 and 3 bits being equally likely.
func idealCollision(bits int, deviations float64) float64 {
	const mean, deviation = 2.5, 0.5
	return minEntropy(collisionChance(mean - (z+deviations)*deviation/math.Sqrt(float64(bits)/mean)))
}

func idealCompression(bits int, deviations float64) float64 {
	// Maurer's variance of log₂ distance for blocks of 6 bits (SP 800-22, section 2.9.4).
	const variance = 2.954
	blocks := bits / blockBits
	if blocks < fewestBlocks {
		return 1
	}
	model := newDistanceModel(blocks)
	tested := float64(blocks - trainingBlocks)
	// The standard's correction holds for many distances. A few are all but independent.
	scatter := min(1, distanceCorrection+3/math.Sqrt(tested))
	margin := (z*distanceCorrection + deviations*scatter) * math.Sqrt(variance/tested)
	return minEntropy(model.commonestChance(blockValues*model.meanLog(1.0/blockValues)-margin)) / blockBits
}

func idealMCV(samples, bits int, chance float64) float64 {
	values := math.Exp2(float64(bits))
	counts := distuv.Binomial{N: float64(samples), P: 1 / values}
	most := bisect(0, counts.N, func(count float64) bool { return math.Pow(counts.CDF(count), values) < 1-chance })
	return mcv(int(math.Round(most)), samples).entropy
}

// idealRuns covers the estimates that rest on one event: the longest repeat, and the
// longest run of right guesses by any of the four predictors.
func idealRuns(samples, bits int, chance float64) float64 {
	longest := func(starts float64) float64 { return math.Floor(math.Log2(starts/chance) / float64(bits)) }
	n := float64(samples)
	pairs := n * n / 2
	const localAlarm = 0.01 // the chance that the local estimate leaves to a longer run
	return min(math.Log2(pairs/(1+z))/longest(pairs), math.Log2(n/localAlarm)/(longest(4*n)+1))
}
