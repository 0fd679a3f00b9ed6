package sp80022

import "math"

// randomExcursionsVariant counts the visits of the whole random walk to each
// of the states ±1 to ±9 (section 2.15).
func randomExcursionsVariant(Params) method {
	states, details := statesWithin(visitReach)
	return method{details: details, minBits: minExcursionBits, start: stateless(func(s *sequence, p []float64) {
		w := s.randomWalk()
		if w.cycles < minCycles {
			return
		}
		for row, x := range states {
			p[row] = visitsPValue(x, w.visitsTo(x), w.cycles)
		}
	})}
}

// visitsPValue judges the visits to x, of which each cycle makes one on average.
func visitsPValue(x, visits, cycles int) float64 {
	variance := float64(cycles) * (4*math.Abs(float64(x)) - 2)
	return normalTails(float64(visits-cycles) / math.Sqrt(variance))
}
