package sp80090b

import (
	"context"
	"slices"
)

// mcv is the most common value estimate of section 6.3.1.
func mcv(modeCount, n int) finding {
	share := float64(modeCount) / float64(n)
	p := upperBound(share, n)
	return finding{
		estimator: MCV,
		entropy:   minEntropy(p),
		steps:     steps{"Mode count": float64(modeCount), "p-hat": share, "p_u": p},
	}
}

func symbolMCV(_ context.Context, s symbols) finding {
	var counts [256]int
	for _, symbol := range s.ranks {
		counts[symbol]++
	}
	return mcv(slices.Max(counts[:]), s.len())
}

func bitMCV(_ context.Context, b bitstring) finding {
	ones := b.ones()
	return mcv(max(ones, b.n-ones), b.n)
}
