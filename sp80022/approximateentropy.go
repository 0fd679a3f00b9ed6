package sp80022

import "math"

// approximateEntropy asks whether m bits tell anything about the next one
// (section 2.12).
func approximateEntropy(params Params) method {
	n, m := float64(params.BlockBits), params.ApproximateEntropy

	// The standard wants m < ⌊log₂ n⌋ − 5. On good data the statistic is also
	// too large by about 4^m/2n, which is kept under an eighth of its deviation.
	minBits := max(1<<(m+6), int(math.Ceil(math.Exp2(1.5*float64(m+1)))))

	table := newXLogX(min(2*params.BlockBits>>m, 1<<13)) // up to twice the mean count

	return method{minBits: minBits, patternBits: m + 1, start: stateless(func(s *sequence, p []float64) {
		entropy := (table.sum(s.patternCounts(m)) - table.sum(s.patternCounts(m+1))) / n
		p[0] = chiSquareTail(2*n*(math.Ln2-entropy), 1<<m)
	})}
}

// xLogX has x·ln x for small x, with 0·ln 0 taken as 0.
type xLogX []float64

func newXLogX(largest int) xLogX {
	table := make(xLogX, largest+1)
	for x := 1; x <= largest; x++ {
		table[x] = float64(x) * math.Log(float64(x))
	}
	return table
}

func (table xLogX) sum(counts []uint32) float64 {
	sum := 0.0
	for _, x := range counts {
		if int(x) < len(table) {
			sum += table[x]
		} else {
			sum += float64(x) * math.Log(float64(x))
		}
	}
	return sum
}
