package codes

import (
	"fmt"
	"maps"
	"slices"

	"rbglab/internal/advice"
	"rbglab/internal/format/word"
)

// Stray is a value so far from the others that they would all be rounded to a few codes.
type Stray struct{ Value, low, high float64 }

func (s *Stray) Error() string {
	return fmt.Sprintf("%.10g is far from the rest (about %.6g to %.6g)", s.Value, s.low, s.high)
}

// findStray tries what rounding to 8 bits would make of all values but the outermost.
func (c chooser) findStray() *Stray {
	const fewestCodes = 32
	levels := slices.Sorted(maps.Keys(c.levels))
	if len(levels) < 5 {
		return nil
	}
	outer := 1 + len(levels)/10
	s := &Stray{Value: c.highest, low: levels[outer], high: levels[len(levels)-1-outer]}
	if 255*(s.high-s.low) >= fewestCodes*(c.highest-c.lowest) {
		return nil
	}
	if s.low-c.lowest > c.highest-s.high {
		s.Value = c.lowest
	}
	return s
}

// advise suggests rounding for values that are no codes, if that would keep the signal.
func (c chooser) advise(cause error) error {
	switch stray := c.findStray(); {
	case stray != nil && c.Altered != "":
		return advice.Wrapf("%v: save plain samples", cause)
	case stray != nil:
		return advice.Wrapf("%v, and %v", cause, stray)
	case c.Holds == Plain && c.Integers() && c.Altered == "":
		return advice.Errorf("%v", cause).Try("if they are a generator's finished numbers, give them to %v; "+
			"if they are samples, round them with %v", advice.TestBits, advice.Quantize)
	}
	return advice.Errorf("%v", cause).Try("save plain samples, or round these with %v", advice.Quantize)
}

// errWide is the error for integers that do not fit the ADC. It names the width that they do fit, if there is one.
func (c chooser) errWide() error {
	values := fmt.Sprintf("values from %.10g to %.10g are", c.lowest, c.highest)
	if c.Bits == 0 {
		return fmt.Errorf("%s %w", values, word.ErrWide)
	}
	if s, ok := AsTheyStand(0, false).fitted(c.Survey, 0, false); ok && !c.Partial {
		return advice.Errorf("%s not the codes of an ADC of %d bits (they fit %v)", values, c.Bits,
			advice.ADCBits.To(s.Bits))
	}
	return fmt.Errorf("%s not the codes of an ADC of %d bits", values, c.Bits)
}
