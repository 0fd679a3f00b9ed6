package guard

import (
	"math"
	"slices"
)

// A stretch is a short run of samples, and its level is a measure of the signal in it.
const (
	minStretch = 16 // all others are twice the one before
	maxStretch = 4096

	// Shares of the usual level.
	fadingLevel = 0.7
	weakLevel   = 0.5
	darkLevel   = 0.25

	// weakSigmas is how far below the usual the logarithm of a level must lie, for that not to be chance.
	weakSigmas = 12

	levelsInGroup = 8
	firstSamples  = 1024
)

// sums are over the samples of a stretch, or over all up to one. Those wrap around, which spares their differences.
type sums struct{ steps, codes, squares int64 }

func (s sums) plus(last int32, codes []int32) sums {
	for _, code := range codes {
		step := int64(code - last)
		s.steps += max(step, -step)
		s.codes += int64(code)
		s.squares += int64(code) * int64(code)
		last = code
	}
	return s
}

func (s sums) minus(o sums) sums {
	return sums{s.steps - o.steps, s.codes - o.codes, s.squares - o.squares}
}

// gauge measures stretches of one length in one way. The steps between codes show a lull
// sooner than their σ does, but those of a slow signal are little larger than the detector's noise.
type gauge struct {
	ofSigma bool
	stretch int64
	usual   float64 // the level
	limit   float64 // a stretch below it is weak
}

func (g *gauge) name() string {
	if g.ofSigma {
		return "the σ of the codes"
	}
	return "the steps between codes"
}

func (g *gauge) level(s sums) float64 {
	if g.ofSigma {
		return math.Sqrt(float64(g.stretch*s.squares-s.codes*s.codes)) / float64(g.stretch)
	}
	return float64(s.steps) / float64(g.stretch)
}

// isWeak holds the level against the limit without a division or a root, since it is asked of every stretch.
func (g *gauge) isWeak(s sums) bool {
	limit := g.limit * float64(g.stretch)
	if g.ofSigma {
		return float64(g.stretch*s.squares-s.codes*s.codes) < limit*limit
	}
	return float64(s.steps) < limit
}

func (g *gauge) levelOf(codes []int32) float64 { return g.level(sums{}.plus(codes[0], codes)) }

// newGauges fits gauges to a source. A short stretch scatters much, and so shows only a deep fall.
// Longer ones follow, until one is steady enough to show a fall to weakLevel.
func newGauges(opening []int32) (gauges []*gauge) {
	for _, ofSigma := range []bool{false, true} {
		for stretch, last := minStretch, false; !last; stretch *= 2 {
			g := &gauge{ofSigma: ofSigma, stretch: int64(stretch)}
			var levels []float64
			for from := 0; from+stretch <= len(opening); from += stretch {
				levels = append(levels, g.levelOf(opening[from:from+stretch]))
			}
			share := min(weakLevel, math.Exp(-weakSigmas*levelSigma(levels)))
			last = share == weakLevel || stretch == maxStretch || len(levels) < 2*levelsInGroup
			if last && !ofSigma {
				share = max(share, darkLevel)
			}
			g.usual = usualLevel(levels, stretch)
			g.limit = share * g.usual
			if g.usual >= 1 { // less than a code comes and goes with the rounding
				gauges = append(gauges, g)
			}
		}
	}
	return gauges
}

// usualLevel is that of the first samples or of the strongest tenth, whichever is higher. Most of
// the opening may be dark, but a burst now and then must not make the rest seem so.
func usualLevel(levels []float64, stretch int) float64 {
	var groups []float64
	for from := 0; from+levelsInGroup <= len(levels); from += levelsInGroup {
		groups = append(groups, median(levels[from:from+levelsInGroup]))
	}
	slices.Sort(groups)
	first := levels[:min(len(levels), max(levelsInGroup, firstSamples/stretch))]
	return max(median(first), groups[len(groups)*9/10])
}

// levelSigma estimates the σ of the levels' logarithm from neighbours, so that a fall does not enlarge it.
func levelSigma(levels []float64) float64 {
	const medianOfDifference = 0.6745 * math.Sqrt2 // for normal values of σ 1
	differences := []float64{0}
	for i := 1; i < len(levels); i++ {
		if levels[i-1] > 0 && levels[i] > 0 {
			differences = append(differences, math.Abs(math.Log(levels[i]/levels[i-1])))
		}
	}
	return median(differences) / medianOfDifference
}

func median[T int | float64](values []T) T {
	return slices.Sorted(slices.Values(values))[len(values)/2]
}
