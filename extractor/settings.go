package extractor

import "rbglab/internal/base/advice"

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

// SettingError is a problem that another setting would mend. Its Setting is
// named as in a profile: "order", "lsbs" or "adc_bits".
type SettingError = advice.Error

// Validate reports settings that cannot be used on an ADC of the given width,
// as a [*SettingError].
func (s Settings) Validate(adcBits int) error {
	if adcBits < 1 || adcBits > maxADCBits {
		return advice.Errorf("%v is not supported", advice.ADCBits.To(adcBits)).Try("use 1 to %d bits", maxADCBits)
	}
	if err := s.validateOrder(); err != nil {
		return err
	}
	if most := MaxLSBs(adcBits, s.Order); s.LSBs < 1 || s.LSBs > most {
		return advice.Errorf("%v is out of range for %d-bit codes at order %d", advice.LSBs.To(s.LSBs), adcBits, s.Order).
			Try("use 1 to %d", most)
	}
	return nil
}

// ValidateForAnyADC is Validate while the ADC's width is not yet known: it
// reports only settings that no ADC allows.
func (s Settings) ValidateForAnyADC() error {
	if err := s.validateOrder(); err != nil {
		return err
	}
	if s.LSBs < 1 || s.LSBs > MaxLSBs(maxADCBits, s.Order) {
		const usualBits = 8
		return advice.Errorf("%v is out of range", advice.LSBs.To(s.LSBs)).
			Try("use 1 to the ADC's width plus the order, such as %d for %d bits at order %d, and never over %d",
				MaxLSBs(usualBits, s.Order), usualBits, s.Order, maxValueBits)
	}
	return nil
}

func (s Settings) validateOrder() error {
	if s.Order < 0 || s.Order > MaxOrder {
		return advice.Errorf("%v is out of range", advice.Order.To(s.Order)).Try("use 0 to %d", MaxOrder)
	}
	return nil
}
