package wholerun

import (
	"cmp"
	"math"
	"slices"
)

const (
	maxFaultsOfTest = 2

	// grossEffect is a deviation for each bit, or a share of repeated bits, at which
	// the laws of the other tests no longer hold at all.
	grossEffect     = 0.25
	grossDuplicates = 0.01

	// stuckSpan is the longest rule that is likelier a stuck bit or a short cycle than a generator.
	stuckSpan = 2

	slowTone    = 1e-4 // cycles a bit: below it a tone is also drift
	maxMultiple = 16   // of a lag, a frequency or a period, that is still put down to it
)

// runFacts is what the looks do not tell of their run.
type runFacts struct {
	n          float64
	symbolBits int
	inflation  float64 // see correlations
	source     Source
}

// causes goes through the looks, which come strongest first, and keeps those whose
// chance is still within the limit without all that the earlier ones can account for.
// One fault upsets many tests, but is strongest in the test that was made for it.
func (r runFacts) causes(looks []look, logLimit float64) []look {
	beyond := slices.IndexFunc(looks, func(l look) bool { return l.logChance() > logLimit })
	if beyond > 0 {
		looks = looks[:beyond]
	}
	var causes []look
	for _, l := range likeliestFirst(r.foldHarmonics(looks)) {
		if len(causes) == 0 || r.logChanceBeside(causes, l) <= logLimit {
			causes = foldMany(append(causes, l))
		}
	}
	slices.SortStableFunc(causes, byChance)
	return causes
}

// foldMany lets the strongest stand for all, once the last cause's test has too many
// for each to have its own origin.
func foldMany(causes []look) []look {
	test := causes[len(causes)-1].Test
	isOfTest := func(l look) bool { return l.Test == test }
	others := slices.DeleteFunc(slices.Clone(causes), isOfTest)
	if len(causes)-len(others) <= maxFaultsOfTest {
		return causes
	}
	strongest := causes[slices.IndexFunc(causes, isOfTest)]
	strongest.Many = true
	return append(others, strongest)
}

// likeliestFirst orders looks by how likely each is to be a cause.
//
// A buffer sent twice or a generator is the cause of all else, although those two
// tests' p-values do not grow with the run as the others' do. But bits that are
// nearly stuck also repeat, at any distance, and obey short rules: those are symptoms.
//
// Stretches of equal bits come next, if they are the strongest: they upset every short-ranged test.
//
// Otherwise the stronger look comes first. One that takes in others gains a
// little from every side effect of theirs, so it has to be stronger by a margin.
// No margin is enough for patterns beside a gross correlation, whose products are as gross.
func likeliestFirst(looks []look) []look {
	rank := func(l look) int {
		switch {
		case l.Test == Duplicates && l.steady && l.Lag > keyBits:
			return 0
		case l.Test == Recurrence && l.steady && l.Span > stuckSpan:
			return 1
		case l.stuck && l.Test == Dropouts:
			return 2
		case l.stuck:
			return 3
		case l.dof > 0, l.Test == Dropouts:
			return 4
		}
		return 5
	}
	isGross := slices.ContainsFunc(looks, func(l look) bool {
		return l.Test == Correlation && math.Abs(l.Size) > grossEffect
	})
	weighted := func(l look) float64 {
		switch {
		case l.Test == Patterns && isGross:
			return 0
		case l.Test == Symbols, l.Test == Patterns && l.dof > 1, l.Bandwidth > 0:
			return 0.4 * l.logChance()
		case l.harmonics > 0: // all of them count, and twice for those that are too weak to be seen
			return l.logChance() - l.harmonics
		case l.Test == Bias:
			return 0.7 * l.logChance()
		}
		return l.logChance()
	}
	looks = slices.Clone(looks)
	isStuck := looks[0].stuck ||
		looks[0].Test == Dropouts && slices.ContainsFunc(looks, func(l look) bool { return l.stuck })
	for i, l := range looks {
		looks[i].stuck = isStuck && (l.stuck || l.Test == Dropouts)
	}
	slices.SortStableFunc(looks, func(a, b look) int {
		return cmp.Or(rank(a)-rank(b), cmp.Compare(weighted(a), weighted(b)))
	})
	return looks
}

// logChanceBeside is the chance of what is left of a look, given the causes.
func (r runFacts) logChanceBeside(causes []look, l look) float64 {
	explained, inflation := 0.0, 1.0
	for _, cause := range causes {
		if r.sameFault(cause, l) {
			return 0
		}
		explained += r.reach(cause, l)
		if cause.Test == Correlation {
			inflation = r.inflation
		}
	}
	if l.dof == 0 {
		return l.logChance()
	}
	left := max(math.Sqrt(max(l.chi2/inflation-l.dof, 0))-explained, 0)
	return l.logChanceOf(logChiSquareTail(l.dof+left*left, l.dof))
}

// reach bounds the strength that a cause gives to another look. A deviation of e
// for each bit has effects of e² on products of bits, of which the patterns test has many.
func (r runFacts) reach(cause, l look) float64 {
	products := 3.0
	if l.Test == Patterns {
		products = 30
	}
	reach := products * max(square(cause.strength()), cause.harmonics) / math.Sqrt(r.n)
	switch {
	case cause.Test == Dropouts && isSlow(l): // they may all lie in one group, and shorter ones go uncounted
		reach += 2 * cause.Size * r.n / math.Sqrt(min(r.n, 8*driftBytes))
	case cause.Test == Dropouts:
		reach += 2 * products * cause.Size * math.Sqrt(r.n)
	case cause.Test == Bias && l.Test == Symbols:
		reach += cause.strength()
	case cause.Test == Tone && l.Test == Tone: // the skirts of a line fall with the distance in bins
		reach += 2 * cause.strength() * math.Sqrt(l.spread/frameBits) / math.Abs(cause.Frequency-l.Frequency)
	}
	return reach
}

// sameFault reports whether a look is another view of a cause.
func (r runFacts) sameFault(cause, l look) bool {
	switch {
	case cause.strength() > grossEffect*math.Sqrt(r.n), cause.Test == Recurrence, cause.Many:
		return true
	case cause.stuck && l.Lag <= shortLags && (l.Test != Tone || l.Bandwidth > 0 || isSlow(l)):
		return true
	case cause.Test == Duplicates:
		return cause.Size > grossDuplicates || l.Test == Correlation && isEcho(aroundRing(cause.Lag), l.Lag)
	case l.Test == Recurrence, l.Test == Duplicates && !l.steady:
		return true
	case l.Test == Dropouts: // each bit of a run may be so much likelier
		return cause.Test == Dropouts || l.logExcess <= float64(l.Span)*math.Log1p(2*cause.strength()/math.Sqrt(r.n))
	case isWithinSamples(cause) && isWithinSamples(l):
		return true
	case l.Test == Bias:
		return r.periodOf(cause) > 0 || cause.Test == Patterns || isSlow(cause)
	case isSlow(cause) && isSlow(l):
		return true
	case cause.Test == Correlation && l.Test == Correlation:
		return isEcho(cause.Lag, l.Lag)
	case cause.Test == Tone && l.Test == Tone:
		return isImage(cause, l) || isHarmonic(l, cause.Period)
	case l.Test == Tone:
		return isHarmonic(l, r.periodOf(cause))
	case cause.Test == Tone:
		return isHarmonic(cause, r.periodOf(l))
	}
	return false
}

// isWithinSamples reports a look at what a converter does to a sample and its
// neighbours. Those looks overlap too much to be told apart.
func isWithinSamples(l look) bool {
	return l.Test == Position || l.Test == Symbols || l.Test == Patterns || l.harmonics > 0 ||
		l.Test == Correlation && l.Lag <= windowBits
}

func isSlow(l look) bool {
	return l.Test == Drift || l.Test == Tone && l.Frequency < slowTone+l.spread
}

// aroundRing is the lag at which the correlation test sees bits so far apart.
func aroundRing(distance int64) int64 {
	lag := distance % frameBits
	return max(min(lag, frameBits-lag), 1)
}

// isEcho reports whether a lag lies beside another, or beside a multiple of it.
func isEcho(first, lag int64) bool {
	multiple := (lag + first/2) / first
	if multiple <= 1 || first <= shortLags {
		return max(lag-first, first-lag) <= max(shortLags, first/50)
	}
	off := math.Abs(float64(lag - multiple*first))
	return multiple <= maxMultiple && off <= min(shortLags, float64(first)/16)
}

// periodOf is the bits after which the fault of a look comes round again, or 0.
func (r runFacts) periodOf(l look) int {
	switch l.Test {
	case Position, Tone:
		return l.Period
	case Symbols:
		return l.Cores * r.symbolBits
	}
	return 0
}
