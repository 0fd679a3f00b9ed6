package sp80090b

import (
	"fmt"
	"math"
)

// frequent is the count from which t-tuple takes a tuple, and below which LRS does.
const frequent = 35

// tTuple is the estimate of section 6.3.5, from the commonest tuple of each length.
func tTuple(counts tupleCounts) finding {
	longest := counts.longestFrequent()
	if longest == 0 {
		return finding{estimator: TTuple, skipped: fmt.Sprintf("no value occurs %d times", frequent)}
	}
	share := highestRoot(1, longest, func(length int) float64 {
		return float64(counts.commonest[length]) / float64(counts.n-length+1)
	})
	p := upperBound(share, counts.n)
	return finding{
		estimator: TTuple,
		entropy:   minEntropy(p),
		steps:     steps{"t": float64(longest), "p-hat_max": share, "p_u": p},
	}
}

// highestRoot returns the largest share(w)^(1/w) for w from shortest to longest.
func highestRoot(shortest, longest int, share func(length int) float64) float64 {
	highest := math.Inf(-1) // as a logarithm
	for length := longest; length >= shortest; length-- {
		// ln x ≤ x − 1 spares most logarithms where periodic data gives millions of lengths.
		x := share(length)
		if x-1 > highest*float64(length) {
			highest = max(highest, math.Log(x)/float64(length))
		}
	}
	return math.Exp(highest)
}
