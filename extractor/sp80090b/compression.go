package sp80090b

import (
	"context"
	"fmt"
	"math"
)

const (
	blockBits      = 6
	blockValues    = 1 << blockBits
	trainingBlocks = 1000
	fewestBlocks   = trainingBlocks + 2 // a deviation needs two distances

	distanceCorrection = 0.5907 // of the deviation, since distances depend on each other
)

// compression is the estimate of section 6.3.4, after Maurer's universal statistic.
func compression(ctx context.Context, b bitstring) finding {
	blocks := b.n / blockBits
	if blocks < fewestBlocks {
		return finding{estimator: Compression, skipped: fmt.Sprintf("it needs %d bits", fewestBlocks*blockBits)}
	}
	tested := float64(blocks - trainingBlocks)
	sum, squares := sumLogDistances(ctx, b, blocks)
	mean := sum / tested
	deviation := distanceCorrection * math.Sqrt(squares/(tested-1)-mean*mean)
	lowMean := mean - z*deviation/math.Sqrt(tested)
	p := newDistanceModel(blocks).commonestChance(lowMean)
	return finding{
		estimator: Compression,
		entropy:   minEntropy(p) / blockBits,
		steps:     steps{"X-bar": mean, "sigma-hat": deviation, "X-bar'": lowMean, "p": p},
	}
}

// sumLogDistances sums log₂ of the distance from each tested block back to its last equal, and its square.
func sumLogDistances(ctx context.Context, b bitstring, blocks int) (sum, squares float64) {
	add := func(distance, times int) {
		log := math.Log2(float64(distance))
		sum += float64(times) * log
		squares += float64(times) * log * log
	}
	var lastSeen [blockValues]int
	var short [4096]int // how often each short distance occurs, to take its logarithm once
	for i := 1; i <= blocks; i++ {
		if cancelled(ctx, i) {
			break
		}
		value := b.window((i-1)*blockBits) >> (64 - blockBits)
		distance := i - lastSeen[value]
		lastSeen[value] = i
		switch {
		case i <= trainingBlocks:
		case distance < len(short):
			short[distance]++
		default:
			add(distance, 1)
		}
	}
	for distance := 2; distance < len(short); distance++ {
		add(distance, short[distance])
	}
	return sum, squares
}

// distanceModel is the standard's function G, a sum over all distances.
type distanceModel struct {
	blocks float64
	terms  []distanceTerm
}

type distanceTerm struct {
	distance float64
	weight   float64 // log₂ distance, times the number of distances that it stands for
}

// newDistanceModel takes short distances one by one. Further out the summand is
// smooth, so each stretch of a thousandth of the distance is replaced by the two
// points that sum any cubic exactly (Gauss's rule). That errs by under 10⁻¹².
func newDistanceModel(blocks int) distanceModel {
	model := distanceModel{blocks: float64(blocks)}
	add := func(distance, standsFor float64) {
		model.terms = append(model.terms, distanceTerm{distance: distance, weight: standsFor * math.Log2(distance)})
	}
	for first := 2; first <= blocks; {
		stretch := min(first/1024, blocks-first+1)
		if stretch <= 2 {
			add(float64(first), 1)
			first++
			continue
		}
		n := float64(stretch)
		centre := float64(first) + (n-1)/2
		offset := math.Sqrt((n*n - 1) / 12)
		add(centre-offset, n/2)
		add(centre+offset, n/2)
		first += stretch
	}
	return model
}

// commonestChance returns the p that gives a mean, if one value has probability p
// and the others share the rest. The mean falls as p rises.
func (m distanceModel) commonestChance(mean float64) float64 {
	tooLow := func(p float64) bool { return m.meanLog(p)+(blockValues-1)*m.meanLog((1-p)/(blockValues-1)) > mean }
	if !tooLow(1.0 / blockValues) {
		return 1.0 / blockValues
	}
	return bisect(1.0/blockValues, 1, tooLow)
}

// meanLog returns what a value of probability p adds to the expected mean of log₂ distance.
func (m distanceModel) meanLog(p float64) float64 {
	logAbsent := math.Log1p(-p)
	sum := 0.0
	for _, term := range m.terms {
		absent := math.Exp(logAbsent * (term.distance - 1))
		if absent < 1e-22 {
			break
		}
		ways := p * p * (m.blocks - max(term.distance, trainingBlocks))
		if term.distance > trainingBlocks {
			ways += p // the value's first occurrence
		}
		sum += term.weight * absent * ways
	}
	return sum / (m.blocks - trainingBlocks)
}
