package sp80090b

import (
	"context"
	"fmt"
	"math"
)

// tTuple is the estimate of section 6.3.5, from the commonest tuple of each length.
func tTuple(ctx context.Context, counts *tupleCounts) finding {
	longest := counts.longestFrequent
	if longest == 0 {
		return finding{estimator: TTuple, skipped: fmt.Sprintf("no value occurs %d times", frequent)}
	}
	share := highestRoot(ctx, 1, longest, func(length int) float64 {
		return float64(counts.byLength[length]) / float64(counts.n-length+1)
	})
	p := upperBound(share, counts.n)
	return finding{
		estimator: TTuple,
		entropy:   minEntropy(p),
		steps:     steps{"t": float64(longest), "p-hat_max": share, "p_u": p},
	}
}

// highestRoot returns the largest share(w)^(1/w) for w from shortest to longest.
func highestRoot(ctx context.Context, shortest, longest int, share func(length int) float64) float64 {
	highest := math.Inf(-1) // as a logarithm
	// Periodic data has millions of lengths. The tangent at the last logarithm, which lies above all others, spares most.
	var slope, intercept float64
	for length := longest; length >= shortest; length-- {
		if length%checkEvery == 0 && ctx.Err() != nil {
			break
		}
		x := share(length)
		if slope*x+intercept > highest*float64(length) {
			log := math.Log(x)
			highest = max(highest, log/float64(length))
			slope = 1 / x
			intercept = log - 1
		}
	}
	return math.Exp(highest)
}
