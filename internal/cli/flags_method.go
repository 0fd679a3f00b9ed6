package cli

import (
	"errors"
	"fmt"
	"slices"

	"rbglab/extractor"
	"rbglab/extractor/guard"
	"rbglab/internal/report"
	"rbglab/profiles"
)

// The flags that only one method has.
var (
	xorFlags  = []string{"xor-delay", "reverse"}
	hashFlags = []string{"min-entropy", "hash-in", "hash-out", "matrix"}
)

func (s *settings) extractorFlags() {
	f, e := s.Flags(), &s.profile.Extractor
	method := f.String("method", e.Method.String(), "the `WAY` from codes to bits: derivative, xor or toeplitz")
	s.choices("method", "derivative", "xor", "toeplitz")
	s.whenGiven("method", func() error { return e.Method.UnmarshalText([]byte(*method)) })
	setting(s, s.from(anyNumber), &e.Order, "order", "order of the derivative, 0 to 24")
	setting(s, s.from(anyNumber), &e.LSBs, "lsbs", "least significant bits kept of each value")
	setting(s, s.from(1), &e.XORDelay, "xor-delay", "for xor: samples between the two codes (default 37)")
	setting(s, f.BoolVar, &e.Reverse, "reverse", "for xor: reverse the bits of the earlier code")
	setting(s, f.Float64Var, &e.MinEntropy, "min-entropy",
		"for toeplitz: size the hash for so many `BITS` a sample (default: as assessed)")
	setting(s, s.from(1), &e.HashIn, "hash-in", "for toeplitz: bits in each input (default: about 8192)")
	setting(s, s.from(1), &e.HashOut, "hash-out", "for toeplitz: bits in each output (default: all that is allowed)")
	setting(s, f.StringVar, &e.MatrixFile, "matrix", "for toeplitz: the `FILE` of the matrix's bits (default: drawn)")
	s.overrides = append(s.overrides, s.checkMethodFlags)
	s.whenGiven("matrix", func() (err error) {
		e.Matrix, err = profiles.ReadMatrix(e.MatrixFile)
		return err
	})
}

// checkMethodFlags refuses rather than warns: whoever gives --hash-in takes the bits to be hashed.
func (s *settings) checkMethodFlags() error {
	e := s.profile.Extractor
	for method, flags := range [][]string{extractor.XOR: xorFlags, extractor.Toeplitz: hashFlags} {
		i := slices.IndexFunc(flags, s.given)
		if i >= 0 && e.Method != extractor.Method(method) {
			return fmt.Errorf("--%s is no setting of the method %v: leave it out, or give --method %v",
				flags[i], e.Method, extractor.Method(method))
		}
	}
	if s.given("min-entropy") && e.MinEntropy == 0 {
		return errors.New("--min-entropy 0 leaves no bits: give the bits of one sample, or leave it out")
	}
	return nil
}

// warnOfUnusedFlags is for those of the derivative, which another method may not have.
func (c *command) warnOfUnusedFlags() {
	switch c.profile.Extractor.Method {
	case extractor.XOR:
		c.ignores("--method xor", []string{"order"})
	case extractor.Toeplitz:
		c.ignores("--method toeplitz", []string{"order", "lsbs"})
	}
}

func (c *command) warnOfPlan(plan guard.Plan) error {
	for _, warning := range plan.Warnings {
		c.status.warn(warning.In(report.Flags))
	}
	return nil
}
