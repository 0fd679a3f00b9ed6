package report

import (
	"fmt"

	"rbglab/extractor"
	"rbglab/extractor/guard"
	"rbglab/internal/advice"
	"rbglab/internal/base/textio"
	"rbglab/internal/lab/acquire"
)

// HashCaveat goes with every result on hashed bits.
const HashCaveat = "Hashing makes even a dead source pass every test, so passing is no evidence about the source."

// Extraction names a method and its settings: "order 3, 5 LSBs".
func Extraction(s extractor.Settings) string {
	s = s.InForce()
	lsbs := textio.Count(s.LSBs, "LSB")
	switch {
	case s.Method == extractor.XOR && s.Reverse:
		return fmt.Sprintf("reversed XOR at delay %d, %s", s.XORDelay, lsbs)
	case s.Method == extractor.XOR:
		return fmt.Sprintf("XOR at delay %d, %s", s.XORDelay, lsbs)
	case s.Method == extractor.Toeplitz && s.HashIn > 0 && s.HashOut > 0:
		return fmt.Sprintf("Toeplitz hash of %d bits to %d", s.HashIn, s.HashOut)
	case s.Method == extractor.Toeplitz:
		return "Toeplitz hash"
	}
	return fmt.Sprintf("order %d, %s", s.Order, lsbs)
}

// hashGrounds says what the sizes of a hash rest on.
func hashGrounds(p guard.Plan) string {
	return fmt.Sprintf("To be within δ = 2^%d of uniform, each output needs %.2f bits of min-entropy a sample; "+
		"%s were assessed at %.2f.",
		p.Log2Delta, p.Assumed, textio.Count(p.Samples, "sample"), p.Assessed)
}

// hashAnswers are HashNotes, after the reason why the hash was stopped if it was.
func hashAnswers(o acquire.Origin) []string {
	fault := o.HashFault()
	if fault == nil {
		return HashNotes(o, Flags)
	}
	stopped := fmt.Sprintf("Stopped after %s, since %v.", textio.Count(fault.Passed, "sample"), fault)
	return append([]string{stopped}, HashNotes(o, Flags)...)
}

// HashNotes go with a result. They are empty unless bits were hashed.
func HashNotes(o acquire.Origin, v advice.Vocabulary) []string {
	if o.Hashing == nil || o.Hashing.Samples == 0 {
		return nil
	}
	lines := []string{hashGrounds(o.Hashing.Plan)}
	for _, warning := range o.Hashing.Warnings {
		lines = append(lines, "Warning: "+warning.In(v)+".")
	}
	if n := o.Hashing.LeftOut; n > 0 {
		lines = append(lines, fmt.Sprintf(
			"Warning: %s in and around lulls of the signal were not hashed: check whether the source should pause.",
			textio.Count(n, "sample")))
	}
	return append(lines, HashCaveat)
}

// hashFacts has the matrix, without which the run cannot be repeated.
func hashFacts(o acquire.Origin) []fact {
	if o.Hashing == nil {
		return nil
	}
	matrix := fmt.Sprintf("%x", string(o.Hashing.Settings.Matrix))
	return []fact{{"hashing", settings(o.Hashing)}, {"caution", HashCaveat}, {"matrix", matrix}}
}

// methodFigures shows what the method makes of the codes.
func methodFigures(a extractor.Analysis, s *extractor.Settings) []figure {
	values := histogramFigure("derivative", "Derivative", "value of the derivative", a.Derivative)
	switch {
	case s == nil || s.Method == extractor.Derivative:
	case s.Method == extractor.XOR:
		values = histogramFigure("xor", "Delayed XOR", "value of the XOR", a.Derivative)
	case a.Values == 0:
		return nil
	default:
		return []figure{histogramFigure("symbols", "Hashed bytes", "byte", a.Symbols)}
	}
	return []figure{values, histogramFigure("symbols", "LSB symbols", "symbol", a.Symbols)}
}
