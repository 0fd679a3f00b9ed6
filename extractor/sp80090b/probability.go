package sp80090b

import "math"

// z is the normal quantile of 0.995, which the standard rounds to 2.576.
const z = 2.5758293035489008

// upperBound returns the upper end of the 99 % confidence interval of a share of n trials.
func upperBound(share float64, n int) float64 {
	return min(1, share+z*math.Sqrt(share*(1-share)/float64(n-1)))
}

// minEntropy returns −log₂ p, and never −0.
func minEntropy(p float64) float64 { return max(0, -math.Log2(p)) }

// bisect returns where tooLow turns false between low and high, to the last bit.
func bisect(low, high float64, tooLow func(float64) bool) float64 {
	for {
		middle := (low + high) / 2
		switch {
		case middle == low || middle == high:
			return high
		case tooLow(middle):
			low = middle
		default:
			high = middle
		}
	}
}
