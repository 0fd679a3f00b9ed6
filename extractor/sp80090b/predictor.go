package sp80090b

import (
	"math"
	"math/bits"
)

// tally is the record of a predictor's guesses.
type tally struct {
	right      int
	run        int // of right guesses, up to now
	longestRun int
}

// add takes 64 steps, the first in the highest bit. A step that is silent is
// not right, but does not end a run.
func (t *tally) add(right, silent uint64) {
	t.right += bits.OnesCount64(right)
	wrong := ^(right | silent)
	for wrong != 0 {
		before := ^(^uint64(0) >> bits.LeadingZeros64(wrong))
		t.longestRun = max(t.longestRun, t.run+bits.OnesCount64(right&before))
		t.run = 0
		right &^= before
		if silent == 0 && !hasRun(right, t.longestRun+1) {
			t.run = bits.TrailingZeros64(wrong)
			return
		}
		wrong &^= before>>1 | 1<<63
	}
	t.run += bits.OnesCount64(right)
	t.longestRun = max(t.longestRun, t.run)
}

// hasRun reports whether x has n ones in a row.
func hasRun(x uint64, n int) bool {
	for found := 1; found < n && x != 0; found *= 2 {
		x &= x << min(found, n-found)
	}
	return x != 0
}

// finding ends each of sections 6.3.7 to 6.3.10. The chance of a right guess is
// the highest of what the share of right guesses allows, what the longest run
// allows, and blind luck among the distinct values.
func (t tally) finding(estimator Estimator, guesses, distinct int) finding {
	share := float64(t.right) / float64(guesses)
	global := upperBound(share, guesses)
	if t.right == 0 {
		global = 1 - math.Pow(0.01, 1/float64(guesses))
	}
	unseenRun := float64(t.longestRun + 1)
	found := steps{
		"C": float64(t.right), "N": float64(guesses), "r": unseenRun, "P_global": share, "P_global'": global,
	}

	p := max(global, 1/float64(distinct))
	tooLow := func(p float64) bool { return logNoRun(p, unseenRun, float64(guesses)) > math.Log(0.99) }
	if p < 1 && tooLow(p) {
		p = bisect(p, 1, tooLow)
		found["P_local"] = p
	}
	return finding{estimator: estimator, entropy: minEntropy(p), steps: found}
}

// logNoRun returns the logarithm of Feller's approximation to the chance that n
// trials, each right with probability p, hold no run of r. It works with the
// excess of his root x over 1, since n would multiply the rounding of x.
func logNoRun(p, r, n float64) float64 {
	q := 1 - p
	scale := q * math.Pow(p, r)
	excess := 0.0
	for range 66 {
		next := scale * math.Exp((r+1)*math.Log1p(excess))
		if next == excess {
			break
		}
		excess = next
	}
	return math.Log(q-p*excess) - math.Log((1-r*excess)*q) - (n+1)*math.Log1p(excess)
}
