package sp80022

import (
	"fmt"
	"math"
)

const (
	// minCycles is the standard's max(500, 0.005√n) at any allowed length.
	minCycles = 500

	// Below this length hardly one good block in ten has enough cycles, and
	// those that do are not typical.
	minExcursionBits = 100_000
)

func needsCycles(test Test) bool { return test == RandomExcursions || test == RandomExcursionsVariant }

// randomExcursions sorts the cycles of the random walk by their number of
// visits to each of the states ±1 to ±4 (section 2.14).
func randomExcursions(Params) method {
	states, details := statesWithin(cycleReach)
	probabilities := make([][]float64, len(states))
	for row, x := range states {
		probabilities[row] = visitProbabilities(x)
	}
	return method{details: details, minBits: minExcursionBits, start: stateless(func(s *sequence, p []float64) {
		w := s.randomWalk()
		if w.cycles < minCycles {
			return
		}
		for row, x := range states {
			p[row] = goodnessOfFit(w.cyclesByVisits(x), probabilities[row])
		}
	})}
}

// visitProbabilities are the chances that a cycle visits x 0 to 4 times, or
// more (section 3.14).
func visitProbabilities(x int) []float64 {
	escape := 1 / (2 * math.Abs(float64(x))) // of reaching x from zero, or zero from x
	p := make([]float64, visitClasses)
	atLeast := 1.0
	for k, again := 0, escape; k < visitClasses-1; k, again = k+1, 1-escape {
		p[k] = atLeast * (1 - again)
		atLeast *= again
	}
	p[visitClasses-1] = atLeast
	return p
}

// statesWithin lists the states from −reach to reach, zero aside, with their labels.
func statesWithin(reach int) (states []int, labels []string) {
	for x := -reach; x <= reach; x++ {
		if x != 0 {
			states, labels = append(states, x), append(labels, fmt.Sprintf("x=%+d", x))
		}
	}
	return states, labels
}
