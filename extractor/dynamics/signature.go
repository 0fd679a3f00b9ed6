package dynamics

import "math"

const (
	// Noise reaches six standard errors at one of 10⁵ lags in one record of 5000.
	minEchoErrors = 6

	// An echo stands this many times above the lags before it, and two standard
	// errors more. The first trough of an undamped oscillation reaches √2.
	minEchoRise = 1.5

	// Shorter lags cannot be told from the central peak's ringing.
	minEchoLag = 4
)

// Echo is a peak of the autocorrelation, of either sign.
type Echo struct {
	Lag         int // in samples
	Correlation float64
}

// Signature returns the time-delay signature: the strongest echo outside the
// central peak. In a laser with feedback it lies at the round trip to the
// mirror, or within an oscillation of it. It reports false if there is none.
//
// An echo must stand clear of chance, and of the lags on the way to it. So
// neither the ringing of the central peak nor a steady tone is one. A waveform
// that repeats has one at its period, with a correlation near 1.
func (a Autocorrelation) Signature() (Echo, bool) {
	var strongest Echo
	// Bartlett's formula: correlation at short lags widens the scatter at long ones.
	widening := 1.0
	for lag := 1; lag < len(a.pairs); lag++ {
		if lag%3 == 0 {
			widening += 2 * a.Values[lag/3] * a.Values[lag/3]
		}
		height := math.Abs(a.Values[lag])
		if lag < minEchoLag || height <= math.Abs(strongest.Correlation) {
			continue
		}
		standardError := math.Sqrt(widening / float64(a.pairs[lag]))
		if height >= minEchoErrors*standardError && a.isPeak(lag) &&
			a.staysBelow((height-2*standardError)/minEchoRise, lag/3, (3*lag+3)/4) {
			strongest = Echo{Lag: lag, Correlation: a.Values[lag]}
		}
	}
	return strongest, strongest.Lag > 0
}

// isPeak reports whether no lag within a quarter of this one is stronger.
func (a Autocorrelation) isPeak(lag int) bool {
	height := math.Abs(a.Values[lag])
	for step := 1; step <= lag/4; step++ { // outward, since most lags lose to a near one
		later := min(lag+step, len(a.Values)-1)
		if math.Abs(a.Values[lag-step]) > height || math.Abs(a.Values[later]) > height {
			return false
		}
	}
	return true
}

func (a Autocorrelation) staysBelow(limit float64, firstLag, lastLag int) bool {
	for _, value := range a.Values[firstLag : lastLag+1] {
		if math.Abs(value) >= limit {
			return false
		}
	}
	return true
}
