package extractor

import "math"

// ADC says what codes mean. A width outside 1 to 16 counts as the nearer of the two.
type ADC struct {
	Bits   int
	Signed bool // codes are two's complement, not 0 to 2^Bits−1

	// FinishedBits marks codes that are a generator's output rather than samples.
	// They should be uniform, and the end codes are no sign of clipping.
	FinishedBits bool
}

func (a ADC) width() int { return min(max(a.Bits, 1), maxADCBits) }

func (a ADC) lowest() int {
	if a.Signed {
		return -1 << (a.width() - 1)
	}
	return 0
}

// hasEnds reports whether the end codes are where the ADC puts what is beyond
// its range, rather than as good as any other.
func (a ADC) hasEnds() bool { return !a.FinishedBits && a.width() > 1 }

// codeCounts is how often each code came in a window. It numbers codes by level, from 0 for
// the ADC's lowest.
type codeCounts struct {
	adc     ADC
	counts  []int // by level
	samples int
	outside int // samples that the ADC cannot give, counted at its nearer end

	low, high   int // the extreme levels seen
	distinct    int
	commonest   int     // the highest count
	mean, sigma float64 // in levels
}

func countCodes(records [][]int32, adc ADC) *codeCounts {
	counts := make([]int, 1<<adc.width())
	lowest := adc.lowest()
	c := &codeCounts{adc: adc, counts: counts}
	for _, record := range records {
		c.samples += len(record)
		for _, code := range record {
			if level := int(code) - lowest; uint(level) < uint(len(counts)) {
				counts[level]++
			} else {
				counts[min(max(level, 0), len(counts)-1)]++
				c.outside++
			}
		}
	}
	var m moments
	for level, count := range counts {
		if count == 0 {
			continue
		}
		if c.distinct == 0 {
			c.low = level
		}
		c.distinct++
		c.high = level
		c.commonest = max(c.commonest, count)
		n, x := float64(count), float64(level-c.low)
		m = moments{m.n + n, m.sum + n*x, m.squares + n*x*x}
	}
	c.mean, c.sigma = float64(c.low)+m.mean(), m.sigma()
	return c
}

func (c *codeCounts) code(level int) int { return level + c.adc.lowest() }

func (c *codeCounts) meanCode() float64 { return c.mean + float64(c.adc.lowest()) }

func (c *codeCounts) share(count int) float64 { return ratio(float64(count), float64(c.samples)) }

func (c *codeCounts) endShare() float64 { return c.share(c.counts[0] + c.counts[len(c.counts)-1]) }

func (c *codeCounts) mostCommonEntropy() float64 { return mostCommonValue(c.commonest, c.samples) }

// mostCommonValue is the min-entropy estimate of SP 800-90B section 6.3.1, in
// bits a sample: from the upper 99 % confidence limit of the commonest value's share.
func mostCommonValue(commonest, samples int) float64 {
	if samples < 2 {
		return 0
	}
	p := float64(commonest) / float64(samples)
	p += 2.576 * math.Sqrt(p*(1-p)/float64(samples-1))
	return math.Log2(1 / min(p, 1))
}

// moments holds the number, sum and sum of squares of some values.
type moments struct{ n, sum, squares float64 }

func (m moments) mean() float64 { return ratio(m.sum, m.n) }

func (m moments) sigma() float64 {
	return math.Sqrt(max(0, ratio(m.squares, m.n)-m.mean()*m.mean()))
}

// ratio is a/b, or 0 where there is nothing to divide by.
func ratio(a, b float64) float64 {
	if b == 0 {
		return 0
	}
	return a / b
}
