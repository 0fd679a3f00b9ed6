package wholerun

import (
	"math"
	"slices"
)

const (
	// A period is sought among so many of the strongest lines, which are at least lineGap apart.
	periodLines = 8
	lineGap     = 1e-4 // cycles a bit

	maxPeriodChance = 1e-3 // that lines of separate origin share a period
)

// foldHarmonics keeps a bias that repeats from being named once for each of its harmonics. Tones that a
// stronger look of the position test explains are dropped. If no test has tried the period that the
// tones share, they are given that Period and their joint strength.
func (r runFacts) foldHarmonics(strongestFirst []look) (folded []look) {
	period := commonPeriod(strongestFirst)
	if slices.ContainsFunc(strongestFirst, func(l look) bool { return r.periodOf(l) == period }) {
		period = 0 // that look names it
	}
	isOfPeriod := func(l look) bool { return period > 0 && isNarrow(l) && hasWholeCycles(l, period) }
	power := 0.0
	for _, l := range strongestFirst {
		if isOfPeriod(l) && isLine(l) {
			power += square(l.strength())
		}
	}
	var positions []int // their periods
	for _, l := range strongestFirst {
		switch {
		case isOfPeriod(l):
			l.Period = period
			l.harmonics = power
		case l.Test == Position:
			positions = append(positions, l.Period)
		case isNarrow(l) && slices.ContainsFunc(positions, func(p int) bool { return hasWholeCycles(l, p) }):
			continue
		}
		folded = append(folded, l)
	}
	return folded
}

// commonPeriod returns the fewest bits in which each of the strongest lines makes whole cycles, or 0.
func commonPeriod(strongestFirst []look) int {
	var lines []look
	for _, l := range strongestFirst {
		isNear := func(other look) bool { return math.Abs(l.Frequency-other.Frequency) < lineGap }
		if len(lines) < periodLines && isLine(l) && !isSlow(l) && !slices.ContainsFunc(lines, isNear) {
			lines = append(lines, l)
		}
	}
	if len(lines) < 2 {
		return 0
	}
	for period := 2; ; period++ {
		fits, chance := true, float64(period)
		for _, l := range lines {
			fits = fits && hasWholeCycles(l, period)
			chance *= 2 * l.spread * float64(period)
		}
		if chance > maxPeriodChance {
			return 0
		}
		if fits {
			return period
		}
	}
}

// isNarrow reports a tone whose frequency is known to a bin. A line is the narrowest of those.
func isNarrow(l look) bool { return l.Test == Tone && l.Bandwidth == 0 }

// isLine reports a tone of one bin, in a run that is long enough for whole frames.
func isLine(l look) bool { return l.Test == Tone && l.spread <= 1.0/frameBits }

func hasWholeCycles(tone look, period int) bool {
	return offWhole(tone.Frequency*float64(period)) <= tone.spread*float64(period)
}

// isHarmonic reports whether a tone makes whole cycles in a few periods.
func isHarmonic(tone look, period int) bool {
	return period > 0 && isFraction(tone.Frequency*float64(period), tone.spread*float64(period))
}

// isImage reports whether one tone makes another: beside it, as a harmonic, or
// as its image, when the first acts on one bit of each symbol.
func isImage(first, tone look) bool {
	f, slack := tone.Frequency, 2*max(first.spread, tone.spread)
	if math.Abs(f-first.Frequency) <= toneStep*slack {
		return true
	}
	for multiple := 1.0; multiple <= maxMultiple; multiple++ {
		harmonic, within := multiple*first.Frequency, slack+multiple*first.spread
		if min(offWhole(f-harmonic), offWhole(f+harmonic)) <= within {
			return true
		}
	}
	return isFraction(f-first.Frequency, slack) || isFraction(f+first.Frequency, slack)
}

// isFraction reports whether x is, within slack, a fraction with a small denominator.
func isFraction(x, slack float64) bool {
	for denominator := 1.0; denominator <= maxMultiple; denominator++ {
		if offWhole(x*denominator) <= slack*denominator {
			return true
		}
	}
	return false
}

// offWhole is the distance to the nearest whole number. It also folds a frequency into 0 to ½.
func offWhole(x float64) float64 { return math.Abs(x - math.Round(x)) }
