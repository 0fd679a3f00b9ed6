package history

import "math"

// Band is where the figures of a span lie for a perfect source: within 3σ, or in all but 0.3% of spans.
type Band struct {
	Bias                       float64 // either side of 0
	FewestFailing, MostFailing float64
}

// failingDispersion is the variance of the number of rows that a good block fails,
// over its mean. It was measured, and is above 1 because related rows fail together.
const failingDispersion = 1.35

// perfectBand is for so many blocks, each with so many p-values on average.
func perfectBand(blocks, blockBits int, pValues float64) Band {
	const sigmas = 3
	band := Band{Bias: sigmas * 0.5 / math.Sqrt(float64(blocks)*float64(blockBits))}
	mean := significance * pValues
	if mean == 0 {
		return band
	}
	// A few failures are far from normal. Their law is taken as Gamma, whose cube root nearly is (Wilson and Hilferty).
	variance := failingDispersion / (9 * mean * float64(blocks))
	limit := func(z float64) float64 { return mean * math.Pow(max(1-variance+z*math.Sqrt(variance), 0), 3) }
	band.FewestFailing, band.MostFailing = limit(-sigmas), limit(sigmas)
	if band.FewestFailing*float64(blocks) < 1 { // then none at all is usual too
		band.FewestFailing = 0
	}
	return band
}

// LeastRanges returns how far either side of their middle a plot of the codes' mean and of their σ
// should reach at least, so that noise does not look like drift. A change that large is a marked one.
func (r *Run) LeastRanges() (mean, sigma float64) {
	usual := r.Spans[len(r.Spans)/2].Sigma
	return MarkedMeanChange * usual, MarkedSigmaChange * usual
}

// A change in the codes is marked from these shares of their σ on.
const (
	MarkedMeanChange  = 0.25
	MarkedSigmaChange = 0.1
)
