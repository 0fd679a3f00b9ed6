package audit

import (
	"math"
	"slices"

	"rbglab/embedding"
)

// explain turns a search's hit into a flaw of the source, or else into a key.
//
// A hit is seldom in its simplest form. It may be at a multiple of the true period,
// or diluted at a fraction of it; a sum of two rules; or one step of a schedule.
func (b *block) explain(s *scratch, hit step) (flaw, *finding) {
	confirmed := hit
	var steps []step
	for range 3 {
		hit = b.truePeriod(hit)
		if f, ok := b.asFlaw(hit); ok {
			return f, nil
		}
		if simpler := b.factor(hit); simpler.span() < hit.span() && len(simpler.offsets) > 1 {
			hit = b.truePeriod(simpler)
		}
		steps = b.schedule(s, hit)
		if simplerFirst(steps[0].pattern, hit.pattern) == 0 {
			break
		}
		hit = steps[0]
	}
	// Two equal bits among loosely related ones are a sample's sign, extended.
	if i := slices.IndexFunc(steps, step.likeSampleBits); i >= 0 && len(steps[0].offsets) <= 2 {
		f, _ := b.asFlaw(steps[i])
		return f, nil
	}
	// A step that recurs within a schedule has a shorter period than the others.
	for _, other := range steps[1:] {
		if steps[0].kind() == Fixed && other.kind() == Text {
			if longer := b.truePeriod(other); longer.period > other.period {
				steps = b.schedule(s, longer)
				break
			}
		}
	}
	key := b.newFinding(steps)
	if key.margin < minSurplus { // the refined form costs more to describe than it saves
		key = b.newFinding([]step{confirmed})
	}
	return flaw{}, key
}

// truePeriod returns the period at which the positions of s explain the most. It
// goes up to the multiple where they are sharpest, and tries each divisor of that.
func (b *block) truePeriod(s step) step {
	sharp := b.sharpest(s)
	best := s
	for period := 1; period <= min(sharp.period, b.longestPeriod()); period++ {
		if sharp.period%period != 0 || period == s.period {
			continue
		}
		p := sharp.every(period)
		e := b.measure(p)
		// A fixed rule is never traded for a biased one: equal steps of a schedule would pass for a bias.
		if e.preference() > best.preference() && (e.agreement >= certain || best.agreement < certain) {
			best = step{p, e}
		}
	}
	return best
}

// sharpest returns the multiple of the period, and the phase, at which s deviates most from chance.
func (b *block) sharpest(s step) pattern {
	const maxMultiple, maxRows = 128, 1 << 15
	decoded, _ := s.parities(b)
	first := (s.from - s.first) / s.period
	rows := min(foldOf(s.from, s.to, s.period, s.span()).rows, maxRows)
	best, bestScore := s.pattern, math.Inf(-1)
	for multiple := 1; multiple <= min(maxMultiple, rows/32); multiple++ {
		for phase := first; phase < first+multiple; phase++ {
			sum, n := 0, 0
			for row := phase; row < first+rows; row += multiple {
				sum, n = sum+int(decoded.spread(row)|1), n+1
			}
			// The penalty is what the best of so many phases gains by chance.
			if score := float64(sum*sum)/float64(n) - 6*math.Log(float64(multiple)); score > bestScore {
				best, bestScore = s.every(multiple*s.period).shifted(phase*s.period), score
			}
		}
	}
	return best
}

// schedule returns all the rules at the period of hit, the simplest first. Every
// rule of a key has a last bit of its own, and a sum of rules ends where one of them
// does, so it keeps the simplest pattern for each last bit.
func (b *block) schedule(s *scratch, hit step) []step {
	const maxWidth = 1024
	period := hit.period
	proposed := []pattern{hit.pattern}
	for _, stride := range []int{period, 8 * period} {
		width := window(hit.from+stride, hit.to, stride, min(2*period+hit.span()+2*overlap, maxWidth)).width
		for start := hit.from; width > 0 && start < hit.from+stride; start += width / 4 {
			proposed = append(proposed, s.eliminationSearch(b, period, window(start, hit.to, stride, width))...)
		}
	}
	twoPeriods := foldOf(hit.from, hit.to, period, 2*period+2*overlap).head(64)
	proposed = append(proposed, s.hashingSearch(b, period, twoPeriods)...)
	var runs []family
	for first := range period {
		runs = append(runs, runsFrom(first, min(period+overlap, maxWidth)))
	}
	proposed = append(proposed, s.countingSearch(b, period, countedBytes, runs)...)
	slices.SortStableFunc(proposed, simplerFirst)

	var steps []step
	taken := map[int]bool{}
	for _, p := range proposed {
		if taken[p.last()%period] || len(steps) == embedding.MaxSteps {
			continue
		}
		found, ok := b.confirm(p)
		isHit := p.first == hit.first && slices.Equal(p.offsets, hit.offsets)
		if isHit || ok && found.overlaps(hit.evidence) {
			steps = append(steps, found)
			taken[p.last()%period] = true
		}
	}
	return steps
}

// overlaps reports whether two stretches share most of the shorter one. Where they
// do not, the same rule has come back at another phase after the embedder's restart.
func (e evidence) overlaps(other evidence) bool {
	return 2*(min(e.to, other.to)-max(e.from, other.from)) > min(e.to-e.from, other.to-other.from)
}
