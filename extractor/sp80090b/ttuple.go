package sp80090b

import "fmt"

// tTuple is the estimate of section 6.3.5, from the commonest tuple of each length.
func tTuple(counts *tupleCounts) finding {
	longest := counts.longestFrequent
	if longest == 0 {
		return finding{estimator: TTuple, skipped: fmt.Sprintf("no value occurs %d times", frequent)}
	}
	share := counts.frequentRoot.value()
	p := upperBound(share, counts.n)
	return finding{
		estimator: TTuple,
		entropy:   minEntropy(p),
		steps:     steps{"t": float64(longest), "p-hat_max": share, "p_u": p},
	}
}
