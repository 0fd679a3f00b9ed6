package extractor

import "math/bits"

// Analysis describes a window of samples and what one setting makes of it. A
// symbol is the LSBs of one value of the derivative. A figure that needs more
// samples than there are, or some variation, is 0, and Flatness is then 1.
type Analysis struct {
	Samples int `json:"samples"`
	Values  int `json:"values"` // of the derivative: each record gives Order fewer than its samples

	Codes      Histogram `json:"codes"`      // over the ADC's whole range
	Derivative Histogram `json:"derivative"` // over the values seen; about 0 from order 1 on
	Symbols    Histogram `json:"symbols"`    // over 0 to 2^LSBs−1

	Min     int32   `json:"min"`
	Max     int32   `json:"max"`
	Mean    float64 `json:"mean"`
	Sigma   float64 `json:"sigma"`
	Clipped float64 `json:"clipped"` // the share of samples at the ADC's two end codes

	DerivativeSigma float64 `json:"derivative_sigma"`

	Bias              float64 `json:"bias"`               // the share of ones in the output, less ½
	Flatness          float64 `json:"flatness"`           // the chi-square p-value of the symbols
	SerialCorrelation float64 `json:"serial_correlation"` // of each symbol with the next

	// EntropyBound is SP 800-90B's most-common-value estimate of a raw sample's
	// min-entropy, in bits. Despite its name it is no bound. It ignores the order
	// of samples, so the truth may be far lower; and it allows for chance in the
	// counts, so it marks wide uniform codes down. Package sp80090b has all ten estimates.
	EntropyBound float64 `json:"entropy_bound"`
}

// Analyze measures a window of records, of any lengths. No derivative spans two
// of them. Settings out of range count as the nearest valid ones.
//
// For XOR, the values are those of the XOR. For Toeplitz, values and symbols are
// the bytes of the hash, and there are none until it has its sizes and its matrix.
func Analyze(records [][]int32, adc ADC, s Settings) Analysis {
	var a Analysis
	c := countCodes(records, adc)
	a.measureCodes(c)
	records, s = beforeDerivative(records, adc, s)
	if c.outside == 0 && adc.width()+s.Order <= maxValueBits {
		measureDerivative(&a, records, s.Order, differentiate)
	} else { // whole values need more than 32 bits
		measureDerivative(&a, records, s.Order, differentiatePlain[int64])
	}
	a.measureSymbols(records, s)
	return a
}

func (a *Analysis) measureCodes(c *codeCounts) {
	var shift uint
	a.Codes, shift = newHistogram(int64(c.code(0)), int64(c.code(len(c.counts)-1)))
	if c.samples == 0 {
		return
	}
	for level, count := range c.counts {
		a.Codes.Counts[level>>shift] += count
	}
	a.Samples = c.samples
	a.Min, a.Max = int32(c.code(c.low)), int32(c.code(c.high))
	a.Mean, a.Sigma = c.meanCode(), c.sigma
	a.EntropyBound = c.mostCommonEntropy()
	if c.adc.hasEnds() {
		a.Clipped = c.endShare()
	}
}

func measureDerivative[T int32 | int64](a *Analysis, records [][]int32, order int, derive func([]T, int) []T) {
	var low, high int64
	var m moments
	eachTile(records, order, derive, func(values []T, _ bool) {
		if m.n == 0 {
			low, high = int64(values[0]), int64(values[0])
		}
		least, most := low, high
		var sum, squares float64
		for _, v := range values {
			least, most = min(least, int64(v)), max(most, int64(v))
			sum += float64(v)
			squares += float64(v) * float64(v)
		}
		low, high = least, most
		m = moments{m.n + float64(len(values)), m.sum + sum, m.squares + squares}
	})
	a.Values = int(m.n)
	a.DerivativeSigma = m.sigma()

	if order > 0 {
		low, high = min(low, -high), max(high, -low)
	}
	h, shift := newHistogram(low, high)
	eachTile(records, order, derive, func(values []T, _ bool) {
		for _, v := range values {
			h.Counts[(int64(v)-h.Min)>>(shift&63)]++
		}
	})
	a.Derivative = h
}

func (a *Analysis) measureSymbols(records [][]int32, s Settings) {
	mask := uint32(1<<s.LSBs - 1)
	h, shift := newHistogram(0, int64(mask))
	var top, bottom [1 << binBits]int
	var ones int
	var serial correlation
	eachTile(records, s.Order, differentiate, func(values []int32, first bool) {
		tileOnes := 0
		for _, v := range values {
			symbol := uint32(v) & mask
			top[uint8(symbol>>(shift&31))]++
			bottom[uint8(symbol)]++
			tileOnes += bits.OnesCount32(symbol)
		}
		ones += tileOnes
		serial.add(values, mask, first)
	})
	copy(h.Counts, top[:])
	a.Symbols = h

	outputBits := float64(serial.n) * float64(s.LSBs)
	a.Bias = ratio(float64(ones)-outputBits/2, outputBits)
	a.Flatness = symbolFlatness(h.Counts, bottom[:], s.LSBs)
	a.SerialCorrelation = serial.coefficient()
}

// correlation gathers the lag-1 correlation of symbols within records. It comes
// from the mean square of their steps, which is 2σ²(1 − r).
type correlation struct {
	moments
	steps, stepSquares float64
	origin, last       float64 // symbols are measured from the first, so that constant ones give exactly 0
}

func (c *correlation) add(values []int32, mask uint32, first bool) {
	if first {
		head := float64(uint32(values[0]) & mask)
		if c.n == 0 {
			c.origin = head
		}
		c.last = head - c.origin
		c.steps--
	}
	origin, last := c.origin, c.last
	var sum, squares, stepSquares float64
	for _, v := range values {
		x := float64(uint32(v)&mask) - origin
		sum += x
		squares += x * x
		stepSquares += (x - last) * (x - last)
		last = x
	}
	n := float64(len(values))
	c.moments = moments{c.n + n, c.sum + sum, c.squares + squares}
	c.steps += n
	c.stepSquares += stepSquares
	c.last = last
}

func (c *correlation) coefficient() float64 {
	sigma := c.sigma()
	if sigma == 0 || c.steps == 0 {
		return 0
	}
	return max(-1, 1-c.stepSquares/c.steps/(2*sigma*sigma))
}
