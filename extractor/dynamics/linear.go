package dynamics

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// fitLinear returns a weighted sum of earlier codes, as many as the Bayesian
// information criterion finds of use. It comes with two constants added: the
// one that is most often exact, and the one that misses by least. For
// independent codes the sum is empty, and they are the commonest and the middle code.
func (w *waveform) fitLinear(examples []int) (likeliest, median forecast) {
	r := newRegression(w.history)
	middle := math.Round((w.lowest + w.highest) / 2)
	inputs := make([]float64, w.history)
	for _, target := range examples {
		for i := range inputs {
			inputs[i] = w.codes[target-1-i] - middle
		}
		r.add(inputs, w.codes[target]-middle)
	}
	var weights []float64
	span := w.highest - w.lowest + 1
	if fit, ok := r.factorize(1e-12 * span * span * float64(len(examples))); ok {
		weights = fit.coefficients(fit.usefulInputs(len(examples)))[1:]
		slices.Reverse(weights) // oldest first, as the codes lie
	}
	weighted := func(target int) float64 { return floats.Dot(weights, w.codes[target-len(weights):target]) }

	misses := make([]float64, len(examples))
	for i, target := range examples {
		misses[i] = w.codes[target] - weighted(target)
	}
	slices.Sort(misses)
	plus := func(offset float64) forecast {
		return func(target int) float64 { return weighted(target) + offset }
	}
	return plus(mode(misses)), plus(misses[len(misses)/2])
}

// mode returns where sorted values lie densest. It tries intervals of
// several widths, since a narrow one finds a spike but is led astray by chance.
func mode(values []float64) float64 {
	best := values[len(values)/2]
	bestDensity := 0.0
	for width := 1.0; width <= 2*(values[len(values)-1]-values[0]); width *= 2 {
		var fullest []float64
		from := 0
		for to, value := range values {
			for value-values[from] >= width {
				from++
			}
			if to+1-from > len(fullest) {
				fullest = values[from : to+1]
			}
		}
		count := float64(len(fullest))
		if density := (count - 4*math.Sqrt(count)) / width; density > bestDensity {
			bestDensity = density
			best = fullest[len(fullest)/2]
		}
	}
	return best
}
