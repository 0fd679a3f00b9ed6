package grid

import (
	"math"
	"math/bits"
)

const (
	// minUnevenStep is the smallest step that rounding to integers leaves recognisable.
	minUnevenStep = 3
	// enoughLevels is the fewest different values whose gaps show a habit.
	enoughLevels = 17
)

// Padding reports whether integer words are narrower codes spread over a wider
// range, and on which grid.
//
// Where they are a whole step apart, as code·256 + offset is, a word's code is
// ⌊word/step⌋, so codes keep their sign and their place in the ADC's range, and
// exact is true. Where the step is not whole (17 or 18 on a Rigol DHO), codes
// count from the lowest word. Too few different words prove no padding.
//
// Code allows for rounding. Where exact is true, hold later words to Origin + code·Step.
func Padding(words []float64) (g Grid, exact, ok bool) {
	levels := distinct(words)
	if len(levels) < 2 || math.Abs(levels[0]) > 1<<52 || math.Abs(levels[len(levels)-1]) > 1<<52 {
		return Grid{}, false, false
	}
	var common uint64
	for _, word := range words {
		common = gcd(common, uint64(word-levels[0]))
	}
	if common > 1 {
		// Any one gap is a multiple of itself, so it is evidence only of a power of two.
		witnesses := len(levels) - 2
		if bits.OnesCount64(common) == 1 {
			witnesses++
		}
		step := float64(common)
		g = Grid{
			Origin: levels[0] - step*math.Floor(levels[0]/step),
			Step:   step,
			Levels: int((levels[len(levels)-1]-levels[0])/step) + 1,
		}
		return g, true, math.Pow(step, -float64(witnesses)) <= maxChance && UsualStep(levels) <= step
	}
	g, err := Find(levels)
	return g, false, err == nil && g.Step >= minUnevenStep && len(levels) >= enoughLevels
}

// UsualStep returns the step that all but a few strays among integer words keep to, or 1.
func UsualStep(words []float64) float64 {
	levels := distinct(words)
	if len(levels) < enoughLevels {
		return 1
	}
	gaps := sortedGaps(levels)
	median, strays := gaps[len(gaps)/2], 0
	for _, gap := range gaps {
		if math.Mod(gap, median) != 0 {
			strays++
		}
	}
	if 8*strays > len(gaps) {
		return 1
	}
	return median
}

func gcd(a, b uint64) uint64 {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}
