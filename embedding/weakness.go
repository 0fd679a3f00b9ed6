package embedding

import "fmt"

// Parameters of the default SP 800-22 battery.
const (
	serialWindow = 16
	matrixWidth  = 32
)

// span is the number of bits from the first tap to bit K.
func (s Scheme) span() int { return s.K - s.Positions()[0] + 1 }

// Weakness gives the cause if the default SP 800-22 battery is known to fail the
// key when it carries no message, and "" otherwise.
func (k Key) Weakness() string {
	if k.Validate() != nil {
		return ""
	}
	start := 0
	for _, s := range k {
		if s.span() <= serialWindow {
			return fmt.Sprintf("the rule spans %d bits, within the Serial test's window of %d", s.span(), serialWindow)
		}
		if first := start + s.K - s.span(); matrixWidth%k.Period() == 0 && first%k.Period()+s.span() <= matrixWidth {
			return fmt.Sprintf("the period of %d bits puts the same rule in every %d-bit row of the Rank test's matrices", k.Period(), matrixWidth)
		}
		start += s.K + s.G
	}
	return ""
}
