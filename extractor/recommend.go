package extractor

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// MinRecommendSamples is the shortest window for which settings are recommended.
const MinRecommendSamples = 4096

const (
	maxRecommendedOrder = 15
	predictorTaps       = 16

	entropyMargin     = 0.25 // bits a sample left unused
	maxCorrelationSDs = 4
)

// Recommend returns cautious settings for a signal, or false when there are
// too few samples or no setting is good. It is a starting point for a
// test battery, not a substitute.
//
// It takes fewer LSBs than the most-common-value estimate, both of the codes and
// of what a linear predictor leaves of them, and only as many as would still be
// flat and uncorrelated with one more. The [Forecast] must be that they last
// UsualRunBits. They may well be more than the signal's entropy: see [RecommendWithin].
func Recommend(records [][]int32, adc ADC) (Settings, bool) {
	return RecommendWithin(records, adc, maxADCBits)
}

// RecommendWithin is [Recommend], with no more LSBs than the given min-entropy
// of a sample, such as packages sp80090b and dynamics estimate.
func RecommendWithin(records [][]int32, adc ADC, entropy float64) (Settings, bool) {
	c := countCodes(records, adc)
	if c.samples < MinRecommendSamples || c.distinct < 2 {
		return Settings{}, false
	}
	whole := Settings{Order: 0, LSBs: adc.width()}
	if adc.FinishedBits && float64(whole.LSBs) <= entropy && looksRandom(records, whole) {
		return whole, true
	}
	most := int(min(entropy, c.mostCommonEntropy()-entropyMargin, unpredictedEntropy(records, c)-entropyMargin))
	if most < 1 {
		return Settings{}, false
	}
	forecast := Foresee(records, adc)
	planes := newBitPlanes(records, most+1)
	for order := 1; order <= maxRecommendedOrder; order++ {
		planes.differentiate()
		if !mixesAllSamples(order) {
			continue
		}
		for lsbs := planes.uncorrelatedBits(most+1) - 1; lsbs >= 1; lsbs-- {
			s := Settings{Order: order, LSBs: lsbs}
			oneMore := Settings{Order: order, LSBs: lsbs + 1}
			if forecast.Lasts(s, UsualRunBits) && looksRandom(records, s) && looksRandom(records, oneMore) {
				return s, true
			}
		}
	}
	return Settings{}, false
}

// mixesAllSamples is true of the orders 3, 7 and 15. All their binomial coefficients are
// odd, so that even the lowest bit depends on every sample of the derivative.
func mixesAllSamples(order int) bool { return order >= 3 && order&(order+1) == 0 }

func looksRandom(records [][]int32, s Settings) bool {
	var a Analysis
	a.measureSymbols(records, s)
	values := sum(a.Symbols.Counts)
	return values >= MinRecommendSamples/2 && a.Flatness >= minFlatness &&
		math.Abs(a.SerialCorrelation)*math.Sqrt(float64(values)) <= maxCorrelationSDs
}

// unpredictedEntropy is the most-common-value estimate of the error of a linear
// predictor. Whoever knows the earlier samples need guess only that error, so
// this bounds the entropy too, and far more tightly for a smooth or periodic signal.
func unpredictedEntropy(records [][]int32, c *codeCounts) float64 {
	weights := fitPredictor(records, c.meanCode())
	counts := make([]int, len(c.counts))
	samples := 0
	eachCentredTile(records, c.meanCode(), func(signal []float64, _ bool) {
		for t := predictorTaps; t < len(signal); t++ {
			miss := signal[t] - floats.Dot(weights, signal[t-predictorTaps:t])
			counts[int(math.Floor(miss+0.5))&(len(counts)-1)]++ // modulo the range, it still tells the code
			samples++
		}
	})
	return mostCommonValue(slices.Max(counts), samples)
}

// eachCentredTile calls visit with the codes less their mean, a tile at a time.
// Each tile but a record's first begins with the last predictorTaps of the one before.
func eachCentredTile(records [][]int32, mean float64, visit func(signal []float64, first bool)) {
	buffer := make([]float64, predictorTaps+tileSamples)
	for _, record := range records {
		for from := 0; from+predictorTaps < len(record); from += tileSamples {
			codes := record[from:min(len(record), from+len(buffer))]
			for i, code := range codes {
				buffer[i] = float64(code) - mean
			}
			visit(buffer[:len(codes)], from == 0)
		}
	}
}

// fitPredictor solves the Yule-Walker equations for the weights of the samples
// before the predicted one, oldest first. They are zero if there is no solution.
func fitPredictor(records [][]int32, mean float64) []float64 {
	var covariance [predictorTaps + 1]float64
	eachCentredTile(records, mean, func(signal []float64, first bool) {
		for lag := range covariance {
			from := predictorTaps
			if first {
				from = lag
			}
			covariance[lag] += floats.Dot(signal[from:], signal[from-lag:len(signal)-lag])
		}
	})
	system := mat.NewSymDense(predictorTaps, nil)
	target := mat.NewVecDense(predictorTaps, nil)
	for i := range predictorTaps {
		target.SetVec(i, covariance[predictorTaps-i])
		for j := i; j < predictorTaps; j++ {
			system.SetSym(i, j, covariance[j-i])
		}
	}
	var weights mat.VecDense
	if err := weights.SolveVec(system, target); err != nil {
		return make([]float64, predictorTaps)
	}
	return weights.RawVector().Data
}
