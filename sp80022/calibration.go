package sp80022

import "math"

// The p-values of good data are not quite uniform. Where the cause has a
// formula (an inexact constant, a count that moves in whole steps), the model
// of a row computes its effect. What remains comes from small samples; it is
// covered by allowances that were set at or above the values measured on
// pseudo-random bits, from each test's shortest block upwards.
// docs/battery.md has the check of the result on other bits.

// rowModels describes the p-values of each row for a good source.
func rowModels(params Params, rows []Row) []rowModel {
	models := make([]rowModel, len(rows))
	first := 0 // the first row of the current test
	for i, row := range rows {
		if row.Test != rows[first].Test {
			first = i
		}
		if row.Reason == "" {
			models[i] = modelOfRow(params, row.Test, i-first)
			models[i].weight, models[i].group = relation(params, row.Test, i-first)
		}
	}
	return models
}

// relation says how a row depends on others: see [rowModel].
func relation(params Params, test Test, index int) (weight float64, group int) {
	switch test {
	case Frequency, BlockFrequency:
		return 1, int(Frequency)
	case CumulativeSums:
		return 0.72, int(Frequency)
	case Runs, ApproximateEntropy, Serial:
		return 1, int(Runs)
	case LongestRun, OverlappingTemplate:
		return 1, int(LongestRun)
	case RandomExcursions:
		return 0.92, int(RandomExcursions)
	case RandomExcursionsVariant:
		return 0.45, int(RandomExcursions)
	case NonOverlappingTemplate:
		if params.NonOverlappingTemplate < 9 { // short templates repeat each other
			return 1, int(Runs)
		}
		return 0.96, numTests + index
	}
	return 1, int(test)
}

// modelOfRow models the row with the given index among those of its test.
func modelOfRow(params Params, test Test, index int) rowModel {
	n := float64(params.BlockBits)
	switch test {
	case Frequency:
		return countedRow(n/2, n/4, n/4).allowing(0.1/n, 1/n)
	case BlockFrequency:
		m := float64(params.BlockFrequency)
		subBlocks := math.Floor(n / m)
		return idealRow().allowing(0.03/math.Sqrt(m)/subBlocks, 0.5/(m*m)+60/(m*subBlocks*subBlocks))
	case CumulativeSums:
		return idealRow().allowing(0.015/math.Sqrt(n), 25/n)
	case Runs:
		m := idealRow().allowing(0.015/math.Sqrt(n), 4/n)
		m.zeros = normalTails(4) // blocks that miss the prerequisite
		m.rate += m.zeros
		return m
	case LongestRun:
		c := runClassesFor(params.BlockBits)
		return classifiedRow(params, c.reference, c.exact(), params.BlockBits/c.m)
	case Rank:
		return idealRow().allowing(0, graininess(2, n/1024))
	case FFT:
		return countedRow((1-peakShare)*n/2, peakVariance(true)*n/2, peakVariance(params.Corrected)*n/2).
			allowing(0.05/math.Sqrt(n), 20/n)
	case NonOverlappingTemplate:
		m := params.NonOverlappingTemplate
		matches := math.Ldexp(n/templateSubBlocks, -m)
		return idealRow().allowing(0.027/matches, (0.15+math.Ldexp(320, -2*m))/(matches*matches))
	case OverlappingTemplate:
		m := params.OverlappingTemplate
		return classifiedRow(params, approximateOverlaps(m), exactOverlaps(m), params.BlockBits/overlapSubBlock)
	case Universal:
		return universalRow(params.BlockBits)
	case ApproximateEntropy:
		patterns := 1 << params.ApproximateEntropy
		cells := float64(patterns)
		bias := 0.55 * cells * cells / n // of a likelihood ratio, against χ²
		return distortedRow(patterns, 1, bias).allowing(0.08*cells/n, 20/(n*cells*cells))
	case RandomExcursions:
		states, _ := statesWithin(cycleReach)
		classes := visitProbabilities(states[index])
		typicalCycles := minCycles + 0.4*math.Sqrt(n)
		return idealRow().allowing(sparseness(classes, typicalCycles), 125/n)
	case RandomExcursionsVariant:
		// The end of the block cuts off the longest cycles, which make most visits to far states.
		states, _ := statesWithin(visitReach)
		x := math.Abs(float64(states[index]))
		return rowModel{rate: significance * (1 - 11*(x-1.5)/math.Sqrt(n)), drift: (5*x*x + 30) / n, tailPower: 1 - 0.03*x}
	case Serial:
		freedom := math.Exp2(float64(params.Serial - 1 - index))
		return idealRow().allowing((0.8+0.003*freedom)/n, 400/(n*freedom*freedom*freedom)+0.2/n)
	case LinearComplexity:
		subBlocks := params.BlockBits / params.LinearComplexity
		return classifiedRow(params, complexityProbabilities(false), complexityProbabilities(true), subBlocks)
	}
	panic("sp80022: no model of " + test.String())
}

// universalRow models Maurer's test. Its formula for the variance is too small
// for symbols of 6 to 8 bits, and increasingly too large for longer ones.
func universalRow(blockBits int) rowModel {
	l := minSymbolBits
	for _, scale := range []float64{1.09, 1.047, 1.02} {
		l++
		if blockBits < universalBits(l) {
			return distortedRow(1, scale, 0)
		}
	}
	return idealRow().allowing(0, 1e-4*square(math.Log2(float64(blockBits)/float64(universalBits(l-2)))))
}

// classifiedRow models Pearson's test of trials sorted into classes, whose
// reference probabilities may differ from the exact ones.
func classifiedRow(params Params, reference, exact []float64, trials int) rowModel {
	n, freedom, shift := float64(trials), len(exact)-1, 0.0
	if !params.Corrected {
		for i, used := range reference {
			wrong := exact[i] - used
			shift += (n*wrong + 2) * wrong / used // the 2 is fitted to simulated counts
		}
	}
	sparse := sparseness(exact, n)
	return distortedRow(freedom, 1, max(shift, 0)).allowing(sparse, graininess(freedom, n)+45*sparse*sparse)
}
