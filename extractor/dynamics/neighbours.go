package dynamics

import (
	"cmp"
	"context"
	"math"
	"slices"
)

const (
	maxDimension = 8 // codes that describe the present state
	neighbours   = 30

	// neighbourRidge, in codes², keeps a fit from leaning on differences as small as the ADC's rounding.
	neighbourRidge = neighbours / 12.0
)

// chooseDimension tries the nearest-neighbour predictor on some of the learning
// half. It returns the dimension that does best, or 0 if none beats the rival.
func (w *waveform) chooseDimension(ctx context.Context, learning []int, rival forecast) (best int, err error) {
	split := len(learning) * 4 / 5
	examples := spread(learning[:split], maxTrialExamples)
	trial := spread(learning[split:], trialGuesses)
	least, err := w.missedBits(ctx, rival, trial)
	if err != nil {
		return 0, err
	}
	for dimension := min(2, w.history); 0 < dimension && dimension <= min(maxDimension, w.history); dimension *= 2 {
		missed, err := w.missedBits(ctx, w.fitNeighbours(examples, dimension), trial)
		if err != nil {
			return 0, err
		}
		if missed < least {
			least = missed
			best = dimension
		}
	}
	return best, nil
}

// missedBits sums the sizes of a forecast's misses, which tell more in a short trial than its exact guesses.
func (w *waveform) missedBits(ctx context.Context, f forecast, targets []int) (float64, error) {
	guesses, err := w.guess(ctx, f, targets)
	missed := 0.0
	for i, guess := range guesses {
		missed += math.Log2(1 + math.Abs(guess-w.codes[targets[i]]))
	}
	return missed, err
}

// state is the codes before a target, latest first, and then zeros.
type state [maxDimension]float32

// example is a state that was seen, and the code that followed.
type example struct {
	state
	next float32
}

func (w *waveform) stateAt(target, dimension int) (s state) {
	for i := range dimension {
		s[i] = float32(w.codes[target-1-i])
	}
	return s
}

// fitNeighbours returns a forecast that fits a plane to the examples nearest the present state.
func (w *waveform) fitNeighbours(targets []int, dimension int) forecast {
	examples := make([]example, len(targets))
	for i, target := range targets {
		examples[i] = example{w.stateAt(target, dimension), float32(w.codes[target])}
	}
	slices.SortFunc(examples, func(a, b example) int { return cmp.Compare(a.state[0], b.state[0]) })

	offsets := make([]float64, dimension)
	return func(target int) float64 {
		now := w.stateAt(target, dimension)
		found := nearest(examples, &now)
		origin := float64(found[0].next)
		r := newRegression(dimension)
		for _, e := range found {
			for i := range offsets {
				offsets[i] = float64(e.state[i] - now[i])
			}
			r.add(offsets, float64(e.next)-origin)
		}
		fit, ok := r.factorize(neighbourRidge)
		if !ok {
			return origin
		}
		return origin + fit.coefficients(dimension)[0]
	}
}

type neighbour struct {
	*example
	distance float32 // squared
}

// nearest returns the neighbours of a state, nearest first. The examples are in
// the order of their latest code, so the search goes outward from the state's
// own and stops when that code alone is too far off.
func nearest(examples []example, now *state) []neighbour {
	found := make([]neighbour, 0, neighbours+1)
	limit := float32(math.Inf(1))
	consider := func(i int) (inReach bool) {
		if i < 0 || i >= len(examples) {
			return false
		}
		e := &examples[i]
		if gap := e.state[0] - now[0]; gap*gap >= limit {
			return false
		}
		if distance := e.distance(now); distance < limit {
			at, _ := slices.BinarySearchFunc(found, distance, func(n neighbour, distance float32) int {
				return cmp.Compare(n.distance, distance)
			})
			found = slices.Insert(found, at, neighbour{e, distance})
			if len(found) >= neighbours {
				found = found[:neighbours]
				limit = found[neighbours-1].distance
			}
		}
		return true
	}
	start, _ := slices.BinarySearchFunc(examples, now[0], func(e example, code float32) int {
		return cmp.Compare(e.state[0], code)
	})
	for step := 0; ; step++ {
		above := consider(start + step)
		below := consider(start - step - 1)
		if !above && !below {
			return found
		}
	}
}

func (s *state) distance(other *state) (squared float32) {
	for i := range s {
		gap := s[i] - other[i]
		squared += gap * gap
	}
	return squared
}
