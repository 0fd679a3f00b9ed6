package sp80022

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	overlapSubBlock = 1032
	overlapClasses  = 6 // 0 to 4 matches, and more
)

// overlappingTemplate counts the places where m ones begin in each sub-block
// (section 2.8).
func overlappingTemplate(params Params) method {
	n, m := params.BlockBits, params.OverlappingTemplate
	probabilities, exact := approximateOverlaps(m), exactOverlaps(m)
	if params.Corrected {
		probabilities = exact
	}
	subBlocks := int(5/slices.Min(probabilities)) + 1 // every class must expect more than 5
	return method{
		minBits:  subBlocks * overlapSubBlock,
		obstacle: coarseConstants(probabilities, exact, n/overlapSubBlock),
		start: stateless(func(s *sequence, p []float64) {
			var counts [overlapClasses]int
			starts := s.runsOfOnes(m)
			for end := overlapSubBlock; end <= n; end += overlapSubBlock {
				matches := starts.OnesBefore(end-m+1) - starts.OnesBefore(end-overlapSubBlock)
				counts[min(matches, overlapClasses-1)]++
			}
			p[0] = goodnessOfFit(counts[:], probabilities)
		}),
	}
}

// approximateOverlaps is the compound Poisson law of section 3.8, which
// sts-2.1.2 uses: η clumps of matches are expected, and each goes on with
// probability 1/2.
func approximateOverlaps(m int) []float64 {
	eta := math.Ldexp(float64(overlapSubBlock-m+1), -m-1)
	p := make([]float64, overlapClasses)
	p[0] = math.Exp(-eta)
	for matches := 1; matches < overlapClasses-1; matches++ {
		for clump := 1; clump <= matches; clump++ { // Panjer's recursion
			p[matches] += eta / float64(matches) * math.Ldexp(float64(clump), -clump) * p[matches-clump]
		}
	}
	p[overlapClasses-1] = 1 - floats.Sum(p)
	return p
}

// exactOverlaps follows, bit by bit, the probability of each class together
// with the length of the current run of ones, counted up to m−1.
func exactOverlaps(m int) []float64 {
	now, next := make([][overlapClasses]float64, m), make([][overlapClasses]float64, m)
	now[0][0] = 1
	for range overlapSubBlock {
		clear(next)
		for run := range now {
			for class, p := range now[run] {
				next[0][class] += p / 2
				if run < m-1 {
					next[run+1][class] += p / 2
				} else {
					next[run][min(class+1, overlapClasses-1)] += p / 2
				}
			}
		}
		now, next = next, now
	}
	p := make([]float64, overlapClasses)
	for run := range now {
		floats.Add(p, now[run][:])
	}
	return p
}
