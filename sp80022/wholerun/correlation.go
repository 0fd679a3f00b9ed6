package wholerun

import "math"

const (
	shortLags = 64
	usualLags = 65_536

	// clearSigma is beyond the correlation of a good source at any lag.
	clearSigma = 6
)

// correlations has the test of whether bits k apart agree as often as not:
// Σs[i]s[i+k] over the root of the number of pairs is normal. The transform of
// the periodogram gives that sum for every k up to half a frame. A frame is a ring,
// so a lag of k and one of a million less k are the same.
type correlations struct {
	looks     []look
	drawn     []Lag
	lastDrawn int

	// inflation bounds the factor by which the correlations raise the variance of any sum of bits.
	inflation float64
}

func correlate(p periodogram) correlations {
	sums := lagSums(p)
	lags := int(min(int64(p.length/2-1), p.n/2))
	squares := make([]float32, lags+1) // of σ
	c := correlations{inflation: 1}
	for lag := 1; lag <= lags; lag++ {
		pairs := float32(p.pairs(lag))
		squares[lag] = sums[lag] * sums[lag] / pairs
		if squares[lag] > clearSigma*clearSigma {
			c.inflation += 2 * math.Abs(float64(sums[lag]/pairs))
		}
	}

	// Faults are likelier at short lags, which get more of the false alarms.
	first := 1
	for _, group := range [...]struct {
		last  int
		share float64
	}{{shortLags, 0.5}, {usualLags, 0.4}, {lags, 0.1}} {
		last := min(group.last, lags)
		among := float64(last-first+1) / group.share
		for _, i := range peaks(squares[first:last+1], 4*4) {
			lag := first + i
			sum := math.Round(float64(sums[lag]))
			at := Fault{Test: Correlation, Lag: int64(lag)}
			c.looks = append(c.looks, sumLook(at, sum, float64(p.pairs(lag)), among))
		}
		first = last + 1
	}

	c.lastDrawn = min(lags, usualLags)
	for first := 1; first <= c.lastDrawn; {
		end := min(first+max(1, (first-1)/(shortLags/2)), c.lastDrawn+1)
		lag := first + peaks(squares[first:end], math.MaxFloat32)[0]
		sigma := math.Round(float64(sums[lag])) / math.Sqrt(float64(p.pairs(lag)))
		c.drawn = append(c.drawn, Lag{lag, math.Round(100*sigma) / 100})
		first = end
	}
	return c
}

// lagSums returns Σs[i]s[i+k] for k from 1 on, by the Wiener-Khinchin theorem.
func lagSums(p periodogram) []float32 {
	// Taking the mean off changes lag 0 alone, and leaves float32 enough digits for the rest.
	even := make([]float32, p.length)
	mean, scale := float64(p.n), 1/float64(p.length)
	even[0] = float32((p.bins[0] - mean) * scale)
	for bin := 1; bin < len(p.bins); bin++ {
		even[bin] = float32((p.bins[bin] - mean) * scale)
		even[p.length-bin] = even[bin]
	}
	sums := make([]float32, len(p.bins))
	p.counter.Transform(even, func(lag int, re, _ float32) { sums[lag] = re })
	return sums
}

// pairs is the number of terms in the sum of a lag.
func (p periodogram) pairs(lag int) int64 {
	rest, k := p.n%frameBits, int64(lag)
	return p.n - rest + max(rest-k, 0) + max(rest+k-int64(p.length), 0)
}
