package embedding

import (
	"fmt"
	"math"
)

// The windows of the default SP 800-22 battery, in bits.
const (
	serialWindow  = 16
	entropyWindow = 11
	matrixWidth   = 32
)

// Span is the number of bits from the first tap to bit K. The scheme must be valid.
func (s Scheme) Span() int { return s.K - s.Positions()[0] + 1 }

// Weakness gives the cause if 1000 blocks with this key and no message are known
// to fail the default SP 800-22 battery. Otherwise it is "", which promises nothing.
func (k Key) Weakness() string {
	if k.Validate() != nil {
		return ""
	}
	for _, test := range []struct {
		name   string
		window int
		period float64 // the longest at which it was measured to notice one such rule
	}{{"Serial", serialWindow, 160}, {"Approximate Entropy", entropyWindow, 300}} {
		narrow, span := 0.0, 0
		for _, s := range k {
			if s.Span() <= test.window {
				narrow++
				span = max(span, s.Span())
			}
		}
		// Each rule adds to the test's χ² in proportion to 1/period².
		if float64(k.Period()) <= test.period*math.Sqrt(narrow) {
			return fmt.Sprintf("the rule spans %d bits, within the %s test's window of %d", span, test.name, test.window)
		}
	}
	return k.RankWeakness()
}

// RankWeakness is the part of [Key.Weakness] that concerns the Rank test, which has no settings.
func (k Key) RankWeakness() string {
	if k.Validate() != nil || matrixWidth%k.Period() != 0 {
		return ""
	}
	start := 0
	for _, s := range k {
		if first := start + s.K - s.Span(); first%k.Period()+s.Span() <= matrixWidth {
			return fmt.Sprintf("a period of %d puts the same rule in every %d-bit row of the Rank test's matrices",
				k.Period(), matrixWidth)
		}
		start += s.K + s.G
	}
	return ""
}
