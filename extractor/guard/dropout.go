package guard

import (
	"fmt"
	"math"
	"slices"
)

// A stretch is a short run of samples, and its level is a measure of the signal in it.
const (
	minStretch = 128
	maxStretch = 4096

	// A healthy stretch is not to reach droppedLevel by chance in 10¹⁵. That holds for noise if
	// the logarithm of the level has a σ under 0.115. A laser's tails are heavier.
	maxLevelSigma = 0.09

	droppedLevel = 0.25 // shares of the usual level
	fadingLevel  = 0.7

	levelsInGroup = 8
)

// dropoutFinder looks for a stretch in which the signal is gone. The detector's noise
// goes on in the dark, so the repetition count test sees nothing there.
type dropoutFinder struct {
	measure string
	level   func(codes []int32) float64
	stretch int64   // samples; it divides a window
	usual   float64 // the level
	steady  bool    // the levels scatter no more than maxLevelSigma
}

type dropoutFinders []dropoutFinder

// newDropoutFinders watches the steps between codes and, if it is steady, their spread.
// The steps show a dropout sooner, but those of a slow signal are little larger than the detector's noise.
func newDropoutFinders(opening []int32) dropoutFinders {
	steps := newDropoutFinder("the steps between codes", meanStep, opening)
	spread := newDropoutFinder("the σ of the codes", sigma, opening)
	if !spread.steady {
		return dropoutFinders{steps}
	}
	return dropoutFinders{steps, spread}
}

// find returns the earliest dropout.
func (finders dropoutFinders) find(t *tape, earliest, from, to int64) (end int64, dropout *Fault) {
	end = to
	for _, d := range finders {
		soundTo, found := d.find(t, earliest, from, to)
		if soundTo < end {
			end, dropout = soundTo, found
		}
	}
	return end, dropout
}

// newDropoutFinder fits the stretch to the source: a slow or an intermittent signal needs a longer one.
func newDropoutFinder(measure string, level func([]int32) float64, opening []int32) dropoutFinder {
	stretch := minStretch
	levels := levelsOf(opening, stretch, level)
	for stretch < maxStretch && len(levels) >= 2*levelsInGroup && levelSigma(levels) > maxLevelSigma {
		stretch *= 2
		levels = levelsOf(opening, stretch, level)
	}
	// Most of the opening may be dark, so the strongest group counts. Its median ignores a glitch.
	d := dropoutFinder{measure: measure, level: level, stretch: int64(stretch)}
	d.steady = levelSigma(levels) <= maxLevelSigma
	for from := 0; from == 0 || from+levelsInGroup <= len(levels); from += levelsInGroup {
		d.usual = max(d.usual, median(levels[from:min(from+levelsInGroup, len(levels))]))
	}
	return d
}

func levelsOf(codes []int32, stretch int, level func([]int32) float64) (levels []float64) {
	for ; len(codes) >= stretch; codes = codes[stretch:] {
		levels = append(levels, level(codes[:stretch]))
	}
	return levels
}

func meanStep(codes []int32) float64 {
	sum, last := 0, int(codes[0])
	for _, code := range codes {
		step := int(code) - last
		sum += max(step, -step)
		last = int(code)
	}
	return float64(sum) / float64(len(codes)-1)
}

func sigma(codes []int32) float64 {
	var sum, squares int64
	for _, code := range codes {
		sum += int64(code)
		squares += int64(code) * int64(code)
	}
	n := int64(len(codes))
	return math.Sqrt(float64(n*squares-sum*sum)) / float64(n)
}

// levelSigma estimates the σ of the levels' logarithm from neighbours, so that one fall does not enlarge it.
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

// find looks at the samples between from and to. It returns where the sound ones end,
// which for a dropout is before the signal began to fade, and no sooner than earliest.
func (d dropoutFinder) find(t *tape, earliest, from, to int64) (end int64, dropout *Fault) {
	levelBefore := func(end int64) float64 { return d.level(t.span(end-d.stretch, end)) }
	for ; from < to; from += d.stretch {
		end = min(from+d.stretch, to)
		found := levelBefore(end)
		if found >= droppedLevel*d.usual {
			continue
		}
		dropout = &Fault{Check: "dropout", Detail: fmt.Sprintf(
			"near sample %d %s fell from %.1f to %.1f: check that the source is on and reaches the detector",
			end-d.stretch, d.measure, d.usual, found)}
		for end-d.stretch >= earliest && levelBefore(end) < fadingLevel*d.usual {
			end -= d.stretch
		}
		// The last stretch that looks sound may end in the dark.
		return max(earliest, end-d.stretch), dropout
	}
	return to, nil
}
