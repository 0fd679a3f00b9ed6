package audit

import (
	"math"
	"math/bits"
	"slices"
)

// flaw is a Flaw with what is needed to recognise it in later blocks.
type flaw struct {
	Flaw
	pattern pattern // none for repetition, which every block is checked for anyway
	blocks  numberSet
}

func (f flaw) bias() float64 { return 2*f.Agreement - 1 }

func (f flaw) same(other flaw) bool {
	return f.Kind == other.Kind && f.Period == other.Period && f.Lag == other.Lag
}

func (f flaw) recursIn(b *block) (flaw, bool) {
	if f.pattern.offsets == nil {
		return f, false
	}
	s := step{f.pattern, b.measure(f.pattern)}
	f.Agreement = s.agreement
	return f, b.holds(s)
}

// asFlaw says whether s is a defect of the source rather than a rule: a repeating
// stretch, one biased position, or related bits.
func (b *block) asFlaw(s step) (flaw, bool) {
	margin := (s.to - s.from) / 8 // the ends of the stretch are not exact
	if f, found := b.repetition(s.from+margin, s.to-margin); found {
		f.Partial = true
		return f, true
	}
	f := flaw{Flaw: Flaw{Period: s.period * s.cycle, Agreement: s.agreement}, pattern: s.pattern}
	switch {
	case len(s.offsets) == 1:
		f.Kind = Bias
	case len(s.offsets) == 2 && s.period == 1, s.likeSampleBits():
		f.Kind, f.Lag = Correlation, s.span()-1
	}
	return f, f.Kind != ""
}

// likeSampleBits reports whether s is what taking too many bits of each sample
// leaves: a loose relation of two bits, or of a few neighbours, at the period of a
// sample. A key could do the same, but is the far less likely cause.
func (s step) likeSampleBits() bool {
	const maxSampleBits, neighbours = 32, 4
	return s.period <= maxSampleBits && s.agreement < certain && (len(s.offsets) == 2 || s.span() <= neighbours)
}

// repetition finds the shortest period of the bits from up to to, if they have one
// that repeats at least 128 of them.
func (b *block) repetition(from, to int) (flaw, bool) {
	const minRepeated = 128
	for shift := b.nextCopy(from, from+1, to-minRepeated) - from; shift <= to-from-minRepeated; {
		length, same := to-from-shift, 0
		for differ := uint64(0); same < length && differ == 0; same += bits.LeadingZeros64(differ) {
			differ = b.bits.word(from+same) ^ b.bits.word(from+shift+same)
		}
		if same >= length {
			f := flaw{Flaw: Flaw{Kind: Periodic, Period: shift, Agreement: 1}}
			if shift == 1 {
				f.Kind = Constant
			}
			return f, true
		}
		// By Fine and Wilf's theorem no period is as short as the part that matched.
		shift = b.nextCopy(from, from+max(shift, same)+1, to-minRepeated) - from
	}
	return flaw{}, false
}

// nextCopy returns the first bit from at to limit where the word at origin recurs,
// or a higher one if there is none.
func (b *block) nextCopy(origin, at, limit int) int {
	for word := b.bits.word(origin); at <= limit && b.bits.word(at) != word; {
		at++
	}
	return at
}

// sourceFlaws proposes an overall bias or a correlation of near bits, whichever is strongest.
// Finding these first keeps their many consequences from being taken for rules.
func sourceFlaws(_ *scratch, b *block, _ int) (found []pattern) {
	const maxLag, minDeviations = 16, 6
	words := (b.n - maxLag) / 64
	var deviations [maxLag + 1]float64
	for lag := range deviations {
		ones := 0
		for i, word := range b.bits[:words] {
			if lag > 0 {
				word ^= b.bits.word(64*i + lag)
			}
			ones += bits.OnesCount64(word)
		}
		deviations[lag] = math.Abs(float64(2*ones-64*words)) / math.Sqrt(float64(64*words))
	}
	lag := slices.Index(deviations[:], slices.Max(deviations[:]))
	if deviations[lag] > minDeviations+b.floor*math.Sqrt(float64(b.n)) {
		found = append(found, patternAt(1, 0, slices.Compact([]int{0, lag})))
	}
	return found
}
