package extractor

import (
	"cmp"
	"encoding/hex"
	"errors"

	"rbglab/internal/advice"
)

// MaxOrder is the highest order of the derivative.
const MaxOrder = 24

const (
	maxADCBits   = 16
	maxValueBits = 32

	// defaultXORDelay is past the correlation of most signals, and costs a short record little.
	defaultXORDelay = 37
	maxXORDelay     = 1 << 22

	// maxHashIn bounds the plain hash's table, of up to 64 bytes for each bit of an input.
	maxHashIn = 1 << 20
)

// Settings choose how bits are made from the samples. A method ignores the settings of the others.
type Settings struct {
	Order int `json:"order" toml:"order"` // of the derivative; 0 is the codes themselves
	LSBs  int `json:"lsbs"  toml:"lsbs"`  // low bits kept of each value, by Derivative and XOR

	Method Method `json:"method,omitempty" toml:"method,omitzero"`

	// XORDelay is how many samples lie between the two codes of XOR; 0 is the default of 37.
	XORDelay int `json:"xor_delay,omitempty" toml:"xor_delay,omitzero"`
	// Reverse puts the bits of the earlier code in the opposite order.
	Reverse bool `json:"reverse,omitempty" toml:"reverse,omitempty"`

	// Toeplitz hashes HashIn bits of codes to HashOut bits, by the Matrix. [New]
	// needs all three; package guard supplies those that are left at zero.
	HashIn  int    `json:"hash_in,omitempty"  toml:"hash_in,omitzero"`
	HashOut int    `json:"hash_out,omitempty" toml:"hash_out,omitzero"`
	Matrix  Matrix `json:"matrix,omitempty"   toml:"-"`
	// MinEntropy, in bits a sample, is what package guard sizes the hash for; 0 leaves it to an assessment.
	MinEntropy float64 `json:"min_entropy,omitempty" toml:"min_entropy,omitzero"`
	// MatrixFile names the file that the Matrix is to be read from. The program does that, not this package.
	MatrixFile string `json:"matrix_file,omitempty" toml:"matrix,omitempty"`
}

// Matrix holds the HashIn+HashOut−1 bits that define a Toeplitz matrix, packed
// into bytes, highest first. Any further bits are ignored. In JSON it is hexadecimal.
type Matrix string

// MarshalText gives the bytes in hexadecimal.
func (m Matrix) MarshalText() ([]byte, error) { return hex.AppendEncode(nil, []byte(m)), nil }

// UnmarshalText reads what MarshalText gives.
func (m *Matrix) UnmarshalText(text []byte) error {
	packed, err := hex.AppendDecode(nil, text)
	if err != nil {
		return errors.New("the matrix is not in pairs of hexadecimal digits")
	}
	*m = Matrix(packed)
	return nil
}

// DefaultSettings returns the paper's choice: 5 LSBs of the third derivative.
func DefaultSettings() Settings { return Settings{Order: 3, LSBs: 5} }

// InForce returns the settings that the method uses, with its defaults filled in and all others at zero.
func (s Settings) InForce() Settings {
	switch s.Method {
	case XOR:
		return Settings{Method: XOR, LSBs: s.LSBs, XORDelay: cmp.Or(s.XORDelay, defaultXORDelay), Reverse: s.Reverse}
	case Toeplitz:
		s.Order, s.LSBs, s.XORDelay, s.Reverse = 0, 0, 0, false
		return s
	}
	return Settings{Method: s.Method, Order: s.Order, LSBs: s.LSBs}
}

// MaxLSBs returns how many bits a derivative has to give: each order widens
// the codes by one bit, and at most 32 are kept.
func MaxLSBs(adcBits, order int) int { return min(maxValueBits, adcBits+order) }

// SettingError is a problem that another setting would mend. Its Setting is
// named as in a profile, such as "order", "lsbs" or "adc_bits".
type SettingError = advice.Error

// Validate reports settings that cannot be used on an ADC of the given width,
// as a [*SettingError].
func (s Settings) Validate(adcBits int) error {
	if adcBits < 1 || adcBits > maxADCBits {
		return advice.Errorf("%v is not supported", advice.ADCBits.To(adcBits)).Try("use 1 to %d bits", maxADCBits)
	}
	if err := s.validateMethod(); err != nil {
		return err
	}
	lsbs := advice.LSBs.To(s.LSBs)
	switch most := MaxLSBs(adcBits, s.Order); {
	case s.Method == Derivative && (s.LSBs < 1 || s.LSBs > most):
		return advice.Errorf("%v is out of range for %d-bit codes at order %d", lsbs, adcBits, s.Order).
			Try("use 1 to %d", most)
	case s.Method == XOR && (s.LSBs < 1 || s.LSBs > adcBits):
		return advice.Errorf("%v is out of range for the XOR of %d-bit codes", lsbs, adcBits).
			Try("use 1 to %d", adcBits)
	case s.Method == Toeplitz && s.MinEntropy > float64(adcBits):
		return advice.Errorf("%v is more than %d-bit codes can hold", advice.MinEntropy.To(s.MinEntropy), adcBits).
			Try("give the bits of one sample, at most %d", adcBits)
	}
	return nil
}

// ValidateForAnyADC is Validate while the ADC's width is not yet known: it
// reports only settings that no ADC allows.
func (s Settings) ValidateForAnyADC() error {
	if err := s.validateMethod(); err != nil {
		return err
	}
	const usualBits = 8
	outOfRange := advice.Errorf("%v is out of range", advice.LSBs.To(s.LSBs))
	switch {
	case s.Method == Derivative && (s.LSBs < 1 || s.LSBs > MaxLSBs(maxADCBits, s.Order)):
		return outOfRange.Try("use 1 to the ADC's width plus the order, such as %d for %d bits at order %d, "+
			"and never over %d", MaxLSBs(usualBits, s.Order), usualBits, s.Order, maxValueBits)
	case s.Method == XOR && (s.LSBs < 1 || s.LSBs > maxADCBits):
		return outOfRange.Try("use 1 to the ADC's width")
	}
	return nil
}

// validateMethod checks what does not depend on the ADC.
func (s Settings) validateMethod() error {
	switch s.Method {
	case Derivative:
		if s.Order < 0 || s.Order > MaxOrder {
			return advice.Errorf("%v is out of range", advice.Order.To(s.Order)).Try("use 0 to %d", MaxOrder)
		}
	case XOR:
		if s.XORDelay < 0 || s.XORDelay > maxXORDelay {
			return advice.Errorf("%v is out of range", advice.XORDelay.To(s.XORDelay)).
				Try("use 1 to %d samples", maxXORDelay)
		}
	case Toeplitz:
		return s.validateHash()
	default:
		return unknownMethodError(s.Method.String())
	}
	return nil
}

func (s Settings) validateHash() error {
	in, out := advice.HashIn.To(s.HashIn), advice.HashOut.To(s.HashOut)
	switch {
	case s.HashIn < 0 || s.HashIn > maxHashIn:
		return advice.Errorf("%v is out of range", in).Try("use 1 to %d bits", maxHashIn)
	case s.HashOut < 0 || s.HashOut > maxHashIn:
		return advice.Errorf("%v is out of range", out).Try("use 1 to %d bits", maxHashIn)
	case s.HashIn > 0 && s.HashOut > s.HashIn:
		return advice.Errorf("%v is more than %v", out, in).Try("take out no more bits than go in")
	case !(s.MinEntropy >= 0 && s.MinEntropy <= maxADCBits): // also NaN
		return advice.Errorf("%v is out of range", advice.MinEntropy.To(s.MinEntropy)).
			Try("give the bits of one sample, above 0 and at most the ADC's width")
	}
	needed := s.HashIn + s.HashOut - 1
	if s.Matrix != "" && s.HashIn > 0 && s.HashOut > 0 && 8*len(s.Matrix) < needed {
		return advice.Errorf("%v has %d bits, and hashing %d bits to %d takes %d",
			advice.Matrix, 8*len(s.Matrix), s.HashIn, s.HashOut, needed).
			Try("give at least %d bytes, or the %v and %v that it was made for",
				(needed+7)/8, advice.HashIn, advice.HashOut)
	}
	return nil
}
