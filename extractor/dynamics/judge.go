package dynamics

import (
	"context"
	"math"
)

const (
	wantedHits = 400  // give a share to 5 %, which is 0.07 bit
	maxNear    = 0.15 // of all guesses: the top of a bell is still flat that far
)

func (w *waveform) judge(ctx context.Context, name Predictor, f forecast, targets []int) (Prediction, error) {
	guesses, err := w.guess(ctx, f, targets)
	if err != nil {
		return Prediction{}, err
	}
	exact, _ := w.countNear(guesses, targets, 0)
	share := w.exactShare(guesses, targets, exact)
	return Prediction{
		MinEntropy: math.Log2(1 / share),
		Predictor:  name,
		Guesses:    len(guesses),
		Exact:      exact,
		Share:      share,
	}, nil
}

// exactShare estimates the chance of an exact guess, from near misses if it must.
func (w *waveform) exactShare(guesses []float64, targets []int, exact int) float64 {
	n := float64(len(guesses))
	counted := float64(exact) / n
	share := counted
	hits := exact
	for reach := 1.0; hits < wantedHits; reach *= 2 {
		var codes float64
		hits, codes = w.countNear(guesses, targets, reach)
		if float64(hits) > maxNear*n {
			break
		}
		share = float64(hits) / codes
	}
	// Far more exact guesses than near misses explain show a spike, which must not be smoothed away.
	if expected := share * n; float64(exact) > expected+4*math.Sqrt(expected)+2 {
		share = counted
	}
	return max(share, 1/(w.highest-w.lowest+1)) // blind guessing does as well as that
}

// countNear counts the guesses within reach of their code, and the codes within reach of all guesses.
func (w *waveform) countNear(guesses []float64, targets []int, reach float64) (hits int, codes float64) {
	for i, guess := range guesses {
		if math.Abs(guess-w.codes[targets[i]]) <= reach {
			hits++
		}
		codes += min(guess+reach, w.highest) - max(guess-reach, w.lowest) + 1
	}
	return hits, codes
}
