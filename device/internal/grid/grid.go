// Package grid recovers ADC codes from what instruments make of them: volts,
// and narrow codes spread over 16-bit words.
package grid

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

const (
	// MaxLevels is the number of codes of the widest ADC.
	MaxLevels = 1 << 16
	// tolerance is how far a value may lie from its level, in steps. Printed
	// digits and a scope's own integer arithmetic both move values a little.
	tolerance = 0.25
	// maxChance bounds the probability that unrelated values fit an accepted grid.
	maxChance = 1e-3
	// maxSmallestGap is how many steps apart the closest two values may be. In a
	// short trace from a wide ADC no two need be neighbours.
	maxSmallestGap = 8
)

// ErrNoGrid means that values are not the evenly spaced levels of an ADC.
var ErrNoGrid = errors.New("the values lie on no grid of ADC codes")

// Grid is a set of evenly spaced levels: code c stands for Origin + c·Step.
type Grid struct {
	Origin float64
	Step   float64
	Levels int // from the lowest value seen to the highest, unused levels included
}

// Code returns the code of the level nearest to v, and whether v lies on that
// level. The grid is endless: the caller checks the code against its ADC's range.
func (g Grid) Code(v float64) (int32, bool) {
	steps := (v - g.Origin) / g.Step
	code := math.Floor(steps + 0.5)
	if !(math.Abs(code) <= math.MaxInt32) {
		return 0, false
	}
	return int32(code), math.Abs(steps-code) <= tolerance
}

// Find returns the coarsest grid that holds all values, the lowest as code 0,
// or ErrNoGrid. The values may repeat and come in any order; they are not changed.
func Find(values []float64) (Grid, error) {
	levels := distinct(values)
	switch len(levels) {
	case 0:
		return Grid{}, ErrNoGrid
	case 1:
		return Grid{Origin: levels[0], Step: 1, Levels: 1}, nil
	}
	gaps := sortedGaps(levels)
	for parts := 1.0; parts <= maxSmallestGap; parts++ {
		g, worst := fit(levels, estimateStep(gaps, parts))
		// About Levels grids are no finer than this one, any value may anchor them,
		// and all but two values fall this near one by luck with probability 2·worst each.
		chance := float64(g.Levels) * float64(len(levels)) * math.Pow(2*worst, float64(len(levels)-2))
		if worst <= tolerance && (chance <= maxChance || len(levels) == 2) {
			return g, nil
		}
	}
	return Grid{}, ErrNoGrid
}

// distinct sorts the values and drops those that differ only by floating-point
// rounding. It returns nil if their span is not finite.
func distinct(values []float64) []float64 {
	if len(values) == 0 {
		return nil
	}
	sorted := slices.Sorted(slices.Values(values))
	span := sorted[len(sorted)-1] - sorted[0]
	if math.IsNaN(span) || math.IsInf(span, 0) {
		return nil
	}
	levels := sorted[:1]
	for _, v := range sorted[1:] {
		if v-levels[len(levels)-1] > span/(16*MaxLevels) {
			levels = append(levels, v)
		}
	}
	return levels
}

func sortedGaps(levels []float64) []float64 {
	gaps := make([]float64, len(levels)-1)
	for i := range gaps {
		gaps[i] = levels[i+1] - levels[i]
	}
	slices.Sort(gaps)
	return gaps
}

// estimateStep takes the smallest of the sorted gaps for the given number of
// steps. One gap alone is too rough a measure, so it averages those of about
// that size, then lets each larger gap refine the step for the next.
func estimateStep(gaps []float64, parts float64) float64 {
	var length, steps float64
	for _, gap := range gaps {
		if gap <= gaps[0]*(1+0.6/parts) {
			steps += parts
		} else {
			steps += math.Round(gap * steps / length)
		}
		length += gap
	}
	return length / steps
}

// fit numbers the levels by a rough step and fits a line through them. It also
// returns the largest distance of a level from the line, in steps.
func fit(levels []float64, step float64) (g Grid, worst float64) {
	codes := make([]float64, len(levels))
	for i := 1; i < len(levels); i++ {
		codes[i] = codes[i-1] + max(1, math.Round((levels[i]-levels[i-1])/step))
	}
	highest := codes[len(codes)-1]
	// One stray value halfway between two levels must not double every code.
	if !(highest < MaxLevels) || UsualStep(codes) > 1 {
		return Grid{}, math.Inf(1)
	}
	g.Levels = int(highest) + 1
	g.Origin, g.Step = stat.LinearRegression(codes, levels, nil, false)
	for i, v := range levels {
		worst = max(worst, math.Abs((v-g.Origin)/g.Step-codes[i]))
	}
	return g, worst
}
