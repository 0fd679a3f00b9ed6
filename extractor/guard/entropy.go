package guard

import (
	"context"
	"fmt"
	"math/bits"
	"slices"
)

// How far an estimate must lie below what the sizes assume, to be clearly below.
const (
	toleratedShare = 0.2 // of the same estimate at the opening
	toleratedGuess = 0.5 // bits at most, for the guesses, which scatter less than an assessment
	grossShare     = 0.5
)

// closingWindows must all be too low at the end of a run. That is tried once, and so needs fewer than maxDoubts.
const closingWindows = 3

// entropyWatch estimates the entropy of later windows. A window is too short to score what
// the opening did, so it is held against a window of the opening, by the same estimator.
type entropyWatch struct {
	plan   Plan
	assess assessor

	guesser      guesser
	guessedFirst []float64 // for each window of the opening

	first         [][]int32 // the first window, until it is assessed
	assessedFirst float64
	vouched       int64 // the samples up to the end of the last window whose assessment passed
}

// newEntropyWatch returns nil if the opening has no whole window.
func newEntropyWatch(assess assessor, t *tape, opening int64) *entropyWatch {
	if opening < windowSamples {
		return nil
	}
	e := &entropyWatch{assess: assess, vouched: windowSamples}
	for to := int64(windowSamples); to <= opening; to += windowSamples {
		e.guessedFirst = append(e.guessedFirst, e.guesser.entropy(t.span(to-windowSamples, to)))
	}
	for _, record := range t.records(0, windowSamples) {
		e.first = append(e.first, slices.Clone(record))
	}
	return e
}

// swing returns the deepest fall within the opening from which the guesses rose again, or 0 if it is slight.
func (e *entropyWatch) swing() (depth float64) {
	if e == nil {
		return 0
	}
	guesses := e.guessedFirst
	for i, guess := range guesses {
		depth = max(depth, min(slices.Max(guesses[:i+1]), slices.Max(guesses[i:]))-guess)
	}
	if depth < toleratedGuess/2 {
		return 0
	}
	return depth
}

// guess is quick enough for every window. It is held against the opening's
// best, since a weak part of the opening holds less than the whole was assessed at.
func (e *entropyWatch) guess(window []int32) *Fault {
	best := slices.Max(e.guessedFirst)
	return e.judge(best-e.guesser.entropy(window), min(toleratedGuess, toleratedShare*best))
}

// dueForAssessment picks the windows 16, 32 and so on to 512, and then every 512th.
// An assessment takes as long as guessing 400.
func dueForAssessment(end int64) bool {
	window := uint64(end / windowSamples)
	return end%windowSamples == 0 && end >= openingSamples && (bits.OnesCount64(window) == 1 || window%512 == 0)
}

// reassess judges the window that ends at a sample. A gross fall is beyond chance.
func (e *entropyWatch) reassess(ctx context.Context, t *tape, to int64) (fault *Fault, gross bool, err error) {
	if e.first != nil {
		if e.assessedFirst, err = e.assess(ctx, e.first); err != nil {
			return nil, false, err
		}
		e.first = nil
	}
	now, err := e.assess(ctx, t.records(to-windowSamples, to))
	if err != nil {
		return nil, false, err
	}
	fall := e.assessedFirst - now
	fault = e.judge(fall, toleratedShare*e.assessedFirst)
	if fault == nil {
		e.vouched = to
		return nil, false, nil
	}
	fault.late = true
	return fault, e.judge(fall, grossShare*e.assessedFirst) != nil, nil
}

// conclude judges the last windows of a run, since a fall may have come after the last turn.
func (e *entropyWatch) conclude(ctx context.Context, t *tape, end int64) (*Fault, error) {
	for windows := int64(1); end > e.vouched; windows++ {
		fault, gross, err := e.reassess(ctx, t, end)
		if fault == nil || gross || windows == closingWindows {
			return fault, err
		}
		end -= windowSamples
	}
	return nil, nil
}

func (e *entropyWatch) judge(fall, tolerance float64) *Fault {
	assessed := e.plan.Assessed
	assumed := min(e.plan.Assumed, assessed)
	if assessed-fall >= assumed-tolerance {
		return nil
	}
	return &Fault{Check: "entropy", Detail: fmt.Sprintf(
		"an estimate of it fell by %.1f bits a sample, and the hash counts on %.2f of the %.2f assessed: "+
			"steady the source, or size the hash for less",
		fall, assumed, assessed)}
}
