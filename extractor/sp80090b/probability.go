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

// highestRoot finds the largest (count/total)^(1/length): the chance for each symbol that a tuple's share implies.
type highestRoot struct {
	log float64

	// The tangent at the last logarithm taken lies above all others. That spares
	// most of them where periodic data has millions of lengths.
	slope, intercept float64
}

func newHighestRoot() highestRoot { return highestRoot{log: math.Inf(-1)} }

func (h *highestRoot) add(count, total float64, length int) {
	const rounding = 1e-16 // a smaller rise would not show in the value
	if h.slope*count <= ((h.log+rounding)*float64(length)-h.intercept)*total {
		return
	}
	log := math.Log(count / total)
	h.log = max(h.log, log/float64(length))
	h.slope = total / count
	h.intercept = log - 1
}

func (h *highestRoot) value() float64 { return math.Exp(h.log) }
