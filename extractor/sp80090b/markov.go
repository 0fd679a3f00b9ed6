package sp80090b

import (
	"context"
	"math"
	"math/bits"
)

// markov is the estimate of section 6.3.3: the likeliest 128 bits of a first-order Markov chain.
func markov(_ context.Context, b bitstring) finding {
	ones := b.ones()
	var pairs [2][2]int
	for w := range b.wordCount() {
		pairs[1][1] += bits.OnesCount64(b.words[w] & b.delayed(w, 1))
	}
	pairs[1][0] = ones - int(b.bit(b.n-1)) - pairs[1][1]
	pairs[0][1] = ones - int(b.bit(0)) - pairs[1][1]
	pairs[0][0] = b.n - 1 - pairs[0][1] - pairs[1][0] - pairs[1][1]

	start := [2]float64{float64(b.n-ones) / float64(b.n), float64(ones) / float64(b.n)}
	var next [2][2]float64
	for from, counts := range pairs {
		for to, count := range counts {
			// A value that occurs only at the very end leads nowhere.
			next[from][to] = float64(count) / float64(max(1, counts[0]+counts[1]))
		}
	}

	likeliest := 0.0
	for first := range 2 {
		other := 1 - first
		stays := math.Pow(next[first][first], 127)
		alternates := math.Pow(next[first][other], 64) * math.Pow(next[other][first], 63)
		changesOnce := next[first][other] * math.Pow(next[other][other], 126)
		likeliest = max(likeliest, start[first]*max(stays, alternates, changesOnce))
	}
	return finding{
		estimator: Markov,
		entropy:   min(1, minEntropy(likeliest)/128),
		steps: steps{
			"P_0": start[0], "P_{0,0}": next[0][0], "P_{0,1}": next[0][1],
			"P_1": start[1], "P_{1,0}": next[1][0], "P_{1,1}": next[1][1],
			"p-hat_max": likeliest,
		},
	}
}
