package laser

import "math"

// converter is an ADC whose cores take the samples in turn. For each core and code it has
// how far the code's lower threshold lies above its place, in fractions of a code.
// That is at most half a code, so the thresholds keep their order. An ideal ADC is nil.
type converter [][topCode + 1]int32

// newConverter returns the same ADC for every seed, as a bench keeps its scope from run to run.
func newConverter(k Knobs) converter {
	if k.Uneven == 0 && k.Mismatch == 0 {
		return nil
	}
	// A width is the difference of two shifts. If each is uniform within ±a, its σ is a·√(2/3).
	scatter := truncate(oneCode * k.Mismatch * math.Sqrt(1.5))
	alternation := truncate(oneCode * k.Uneven / 2)
	var random splitMix
	c := make(converter, k.cores())
	for core := range c {
		for code := range c[core] {
			shift := int(random.next()%uint64(2*scatter+1)) - scatter
			shift += alternation * (code%2*2 - 1)
			c[core][code] = int32(min(max(shift, -oneCode/2), oneCode/2))
		}
	}
	return c
}

// convert returns the code of a level, for that sample of a record.
func (c converter) convert(level, sample int) int {
	nearest := min(max((level+oneCode/2)>>fractionBits, 1), topCode)
	if level < nearest*oneCode+int(c[sample%len(c)][nearest]) {
		return nearest - 1
	}
	return nearest
}
