package report

import (
	"fmt"

	"rbglab/extractor"
	"rbglab/internal/advice"
	"rbglab/internal/base/textio"
	"rbglab/internal/lab/assess"
)

// OutputFindings says what the extracted bits hold, if that was assessed.
func OutputFindings(e assess.Entropy, v advice.Vocabulary) (lines []string) {
	out := e.Output
	if out == nil || e.FinishedBits {
		return nil
	}
	// That the LSBs are within the entropy of a whole code is no comfort if they lack it themselves.
	if out.TakenBits > e.Least() || !out.Lacking && !out.WillFail {
		lines = append(lines, BitsTaken(e, out.Sized))
	}
	lines = append(lines, OutputHolds(e))
	if out.WillFail {
		lines = append(lines, advice.Textf("The codes foretell a fault in a long run of these bits: %v says what will do.",
			advice.CheckSource).In(v))
	}
	return lines
}

// BitsTaken sets the bits taken from each sample beside the entropy of a whole code.
func BitsTaken(e assess.Entropy, s extractor.Settings) string {
	figure := fmt.Sprintf("the %.2f bits assessed", e.Assessed)
	if e.Least() < e.Assessed {
		figure = fmt.Sprintf("the %.2f bits that the predictor leaves", e.Least())
	}
	bits := e.Taken(s)
	taken := "Taking " + textio.Count(s.LSBs, "LSB") + " of each sample"
	if s.Method == extractor.Toeplitz {
		taken = fmt.Sprintf("Hashing each sample to %.2f bits", bits)
	}
	if excess := bits - e.Least(); excess > 0 {
		return fmt.Sprintf("%s is %.2f more than %s.", taken, excess, figure)
	}
	return fmt.Sprintf("%s stays within %s.", taken, figure)
}

// outputAmount is what a recommended setting holds, as the predicate of a sentence.
func outputAmount(out assess.Output) string {
	text := fmt.Sprintf("holds %.2f bits of entropy a sample", out.Holds)
	if out.Rate != nil {
		text += ", or " + Rate(*out.Rate, "b")
	}
	return text + besideIdeal(out)
}

// besideIdeal follows a figure for the output, so that the estimators' caution is not taken for a fault.
func besideIdeal(out assess.Output) string {
	if out.IdealBits == 0 {
		return ""
	}
	text := fmt.Sprintf("; as many ideal %d-bit symbols score about %.1f", out.IdealBits, out.Ideal)
	if out.Lacking && out.Holds == *out.Low {
		text += ", and chance does not explain the gap"
	}
	return text
}

// OutputHolds gives the entropy of the output and what limits it, beside what ideal symbols score.
func OutputHolds(e assess.Entropy) string {
	out := e.Output
	line := fmt.Sprintf("The output holds %.2f bits a sample", out.Holds)
	switch {
	case out.Holds == out.TakenBits:
		return line + ", as many as are taken."
	case out.Low != nil && out.Holds == *out.Low:
		line += ", by the codes' own " + textio.Count(out.Settings.LSBs, "low bit")
	case e.ADCBits > e.Bits && out.Holds == e.Assessed:
		line += fmt.Sprintf(", by the %d bits of each code that the standard saw", e.Bits)
	default:
		line += ", as the whole codes do"
	}
	return line + besideIdeal(*out) + "."
}
