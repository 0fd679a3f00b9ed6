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
)

// entropyWatch estimates the entropy of later windows. A window is too short to score what
// the opening did, so it is held against a window of the opening, by the same estimator.
type entropyWatch struct {
	assessed float64 // the opening
	assumed  float64 // by the sizes, but no more than assessed
	assess   assessor

	guesser      guesser
	guessedFirst float64

	first         [][]int32 // the first window, until it is assessed
	assessedFirst float64
}

// newEntropyWatch returns nil if the opening has no whole window.
func newEntropyWatch(plan Plan, assess assessor, t *tape, opening int64) *entropyWatch {
	if opening < windowSamples {
		return nil
	}
	e := &entropyWatch{assessed: plan.Assessed, assumed: min(plan.Assumed, plan.Assessed), assess: assess}
	// The best window counts, since a weak part of the opening holds less than the whole was assessed at.
	for to := int64(windowSamples); to <= opening; to += windowSamples {
		e.guessedFirst = max(e.guessedFirst, e.guesser.entropy(t.span(to-windowSamples, to)))
	}
	for _, record := range t.records(0, windowSamples) {
		e.first = append(e.first, slices.Clone(record))
	}
	return e
}

// guess is quick enough for every window.
func (e *entropyWatch) guess(window []int32) *Fault {
	return e.judge(e.guessedFirst-e.guesser.entropy(window), min(toleratedGuess, toleratedShare*e.guessedFirst))
}

// dueForAssessment picks the windows 32, 64, 128 and 256, and every 512th. An assessment takes as long as guessing 400.
func dueForAssessment(end int64) bool {
	window := uint64(end / windowSamples)
	return end%windowSamples == 0 && window >= 32 && (bits.OnesCount64(window) == 1 || window%512 == 0)
}

func (e *entropyWatch) reassess(ctx context.Context, window [][]int32) (*Fault, error) {
	if e.first != nil {
		first, err := e.assess(ctx, e.first)
		if err != nil {
			return nil, err
		}
		e.first = nil
		e.assessedFirst = first
	}
	now, err := e.assess(ctx, window)
	if err != nil {
		return nil, err
	}
	fault := e.judge(e.assessedFirst-now, toleratedShare*e.assessedFirst)
	if fault != nil {
		fault.Detail += ". Only the periodic assessment sees this, so the bits since the one before are in doubt too"
	}
	return fault, nil
}

func (e *entropyWatch) judge(fall, tolerance float64) *Fault {
	if e.assessed-fall >= e.assumed-tolerance {
		return nil
	}
	return &Fault{Check: "entropy", Detail: fmt.Sprintf(
		"an estimate of it fell by %.1f bits a sample, and the hash counts on %.2f of the %.2f assessed: "+
			"steady the source, or size the hash for less",
		fall, e.assumed, e.assessed)}
}
