package sp80022

import "math"

// The rule for a row: section 4.2 of the standard.
const (
	significance     = 0.01   // a block passes a row at this p-value or above
	minUniformity    = 0.0001 // a row's p-values are uniform at this p-value or above
	uniformityBlocks = 55     // fewer blocks are not judged on uniformity
	histogramBins    = 10

	// maxUnevenness is the χ² of a histogram whose p-value is minUniformity.
	maxUnevenness = 33.71994843896496
)

// Threshold returns the least proportion of passing blocks that makes a row
// good, 0.99 − 3√(0.0099/blocks): 0.980561 for 1000. It is NaN for no blocks.
func Threshold(blocks int) float64 {
	if blocks <= 0 {
		return math.NaN()
	}
	return 1 - significance - 3*math.Sqrt(significance*(1-significance)/float64(blocks))
}

// allowedFailures is [Threshold] as a count. Written this way it stays exact
// where a proportion equals the threshold, as 2772/2816 does.
func allowedFailures(blocks int) int {
	return (blocks + int(math.Sqrt(891*float64(blocks)))) / 100
}

// rowCounts is all that the rule needs to know of one row's p-values.
type rowCounts struct {
	tested, failed int
	histogram      [histogramBins]int
}

// add counts p n times; n = -1 takes it back. NaN is not counted.
func (c *rowCounts) add(p float64, n int) {
	if math.IsNaN(p) {
		return
	}
	c.tested += n
	if p < significance {
		c.failed += n
	}
	c.histogram[min(max(int(p*histogramBins), 0), histogramBins-1)] += n
}

// unevenness returns the χ² of the histogram against a flat one.
func (c *rowCounts) unevenness() float64 {
	if c.tested == 0 {
		return 0
	}
	return c.squaresAbout(float64(c.tested) / histogramBins)
}

func (c *rowCounts) squaresAbout(expected float64) float64 {
	sum := 0.0
	for _, n := range c.histogram {
		d := float64(n) - expected
		sum += d * d / expected
	}
	return sum
}

// uniformity turns the χ² of a histogram into its p-value.
func uniformity(unevenness float64) float64 { return chiSquareTail(unevenness, histogramBins-1) }

func (c *rowCounts) tooManyFailed() bool { return c.failed > allowedFailures(c.tested) }

func (c *rowCounts) tooUneven() bool {
	return c.tested >= uniformityBlocks && c.unevenness() > maxUnevenness
}

// missed reports whether the row is not good.
func (c *rowCounts) missed() bool { return c.tooManyFailed() || c.tooUneven() }

// blocksToEven bounds from below how many blocks must change for the histogram
// to be even enough for a row of that size. One moves it by at most √2.
func (c *rowCounts) blocksToEven(size int) float64 {
	if size < uniformityBlocks {
		return 0
	}
	distance := math.Sqrt(c.unevenness() * float64(c.tested) / histogramBins)
	allowed := math.Sqrt(maxUnevenness * float64(size) / histogramBins)
	return max(distance-allowed, 0) / math.Sqrt2
}
