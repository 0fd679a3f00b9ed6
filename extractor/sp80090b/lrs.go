package sp80090b

import "context"

// lrs is the longest repeated substring estimate of section 6.3.6: the chance
// that two tuples are equal, for the lengths that are too rare for t-tuple.
func lrs(ctx context.Context, counts *tupleCounts) finding {
	shortest := counts.longestFrequent + 1
	longest := counts.repeat.Length
	if longest < shortest {
		return finding{estimator: LRS, skipped: "no rare sequence occurs twice", repeat: counts.repeat}
	}
	root := newHighestRoot()
	var pairs uint32
	for length := longest; length >= shortest; length-- {
		if cancelled(ctx, length) {
			break
		}
		pairs += counts.pairs[length]
		tuples := float64(counts.n - length + 1)
		root.add(float64(pairs), tuples*(tuples-1)/2, length)
	}
	share := root.value()
	p := upperBound(share, counts.n)
	return finding{
		estimator: LRS,
		entropy:   minEntropy(p),
		steps:     steps{"u": float64(shortest), "v": float64(longest), "p-hat": share, "p_u": p},
		repeat:    counts.repeat,
	}
}
