package extractor

import "fmt"

// MaxOrder is the highest order of the derivative.
const MaxOrder = 24

const (
	maxADCBits   = 16
	maxValueBits = 32
)

// Settings choose which bits are taken from the samples.
type Settings struct {
	Order int `json:"order" toml:"order"` // of the derivative; 0 is the codes themselves
	LSBs  int `json:"lsbs"  toml:"lsbs"`  // low bits kept of each value
}

// DefaultSettings returns the paper's choice: 5 LSBs of the third derivative.
func DefaultSettings() Settings { return Settings{Order: 3, LSBs: 5} }

// MaxLSBs returns how many bits a derivative has to give: each order widens
// the codes by one bit, and at most 32 are kept.
func MaxLSBs(adcBits, order int) int { return min(maxValueBits, adcBits+order) }

// Validate reports settings that cannot be used on an ADC of the given width.
func (s Settings) Validate(adcBits int) error {
	switch most := MaxLSBs(adcBits, s.Order); {
	case adcBits < 1 || adcBits > maxADCBits:
		return fmt.Errorf("an ADC of %d bits is not supported: use 1 to %d bits", adcBits, maxADCBits)
	case s.Order < 0 || s.Order > MaxOrder:
		return fmt.Errorf("order %d is out of range: use 0 to %d", s.Order, MaxOrder)
	case s.LSBs < 1 || s.LSBs > most:
		return fmt.Errorf("%d LSBs is out of range for %d-bit codes at order %d: use 1 to %d",
			s.LSBs, adcBits, s.Order, most)
	}
	return nil
}
