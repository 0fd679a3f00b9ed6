package sp80022

import (
	"slices"

	"rbglab/internal/advice"
)

// SettingError is a problem that another setting would mend. Its Setting is
// named as in a profile, such as "block_bits".
type SettingError = advice.Error

// Params are the settings of a battery. Start from DefaultParams.
type Params struct {
	// BlockBits is n, the length of each tested sequence.
	BlockBits int `json:"block_bits" toml:"block_bits"`

	// The six lengths, in bits, that the standard leaves to the user.
	BlockFrequency         int `json:"block_frequency" toml:"block_frequency"`
	NonOverlappingTemplate int `json:"non_overlapping_template" toml:"non_overlapping_template"`
	OverlappingTemplate    int `json:"overlapping_template" toml:"overlapping_template"`
	ApproximateEntropy     int `json:"approximate_entropy" toml:"approximate_entropy"`
	Serial                 int `json:"serial" toml:"serial"`
	LinearComplexity       int `json:"linear_complexity" toml:"linear_complexity"`

	// Corrected replaces the inexact constants of sts-2.1.2 in the longest
	// run, DFT, overlapping template and linear complexity tests.
	Corrected bool `json:"corrected" toml:"corrected"`

	// Tests are the tests to run; empty means all.
	Tests []Test `json:"tests,omitempty" toml:"tests,omitempty"`
}

const (
	minBlockBits = 100     // the least that any test accepts
	maxBlockBits = 1 << 30 // keeps every count within 32 bits
)

// DefaultParams are the defaults of sts-2.1.2 on blocks of a million bits.
func DefaultParams() Params {
	return Params{
		BlockBits:              1_000_000,
		BlockFrequency:         128,
		NonOverlappingTemplate: 9,
		OverlappingTemplate:    9,
		ApproximateEntropy:     10,
		Serial:                 16,
		LinearComplexity:       500,
	}
}

// Validate names, in a [*SettingError], the first setting that is out of range.
// A block that is too short for some of the tests is no error: their rows are n/a.
func (p Params) Validate() error {
	for _, s := range []struct {
		setting          advice.Setting
		value, low, high int
	}{
		{advice.BlockBits, p.BlockBits, minBlockBits, maxBlockBits},
		{"block_frequency", p.BlockFrequency, 20, maxBlockBits},
		{"non_overlapping_template", p.NonOverlappingTemplate, 2, 16},
		{"overlapping_template", p.OverlappingTemplate, 6, 16},
		{"approximate_entropy", p.ApproximateEntropy, 1, 18},
		{"serial", p.Serial, 2, 24},
		{"linear_complexity", p.LinearComplexity, 500, 5000},
	} {
		if s.value < s.low || s.value > s.high {
			return advice.Errorf("%v is %d", s.setting, s.value).Try("use %d to %d", s.low, s.high)
		}
	}
	for _, t := range p.Tests {
		if !t.exists() {
			return advice.Errorf("%v has %v", advice.Tests, t).
				Try("use the names from %v to %v", Frequency, LinearComplexity)
		}
	}
	return p.checkMemory()
}

func (p Params) includes(t Test) bool { return len(p.Tests) == 0 || slices.Contains(p.Tests, t) }
