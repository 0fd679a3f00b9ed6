package extractor

import (
	"slices"
	"strings"

	"rbglab/internal/advice"
)

// Method is a way from codes to bits.
type Method int

// The methods. As text they are "derivative", "xor" and "toeplitz".
const (
	Derivative Method = iota // the low bits of a discrete derivative, as in the paper
	XOR                      // the low bits of each code XOR an earlier one
	Toeplitz                 // a hash of whole codes, by a Toeplitz matrix
)

var methodNames = []string{Derivative: "derivative", XOR: "xor", Toeplitz: "toeplitz"}

func (m Method) known() bool { return m >= 0 && int(m) < len(methodNames) }

func (m Method) String() string {
	if !m.known() {
		return "unknown"
	}
	return methodNames[m]
}

// MarshalText gives the method's name.
func (m Method) MarshalText() ([]byte, error) { return []byte(m.String()), nil }

// UnmarshalText reads a method's name, in either case.
func (m *Method) UnmarshalText(text []byte) error {
	i := slices.Index(methodNames, strings.ToLower(strings.TrimSpace(string(text))))
	if i < 0 {
		return unknownMethodError(string(text))
	}
	*m = Method(i)
	return nil
}

func unknownMethodError(name string) error {
	err := advice.Errorf("there is no method %q", name).Try("use derivative, xor or toeplitz")
	err.Setting = advice.Method
	return err
}
