package report

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"rbglab/extractor/dynamics"
	"rbglab/extractor/sp80090b"
	"rbglab/internal/advice"
	"rbglab/internal/base/textio"
	"rbglab/internal/lab/assess"
)

// The sentences on entropy and dynamics that the screen, the commands and the reports share.

// EntropyCaveat goes wherever an assessment is explained.
const EntropyCaveat = "The assessment is an estimate, not a lower bound: " +
	"it marks ideal bytes down to about 7 bits, and cannot tell deterministic chaos from noise."

var estimatorTitles = map[sp80090b.Estimator]string{
	sp80090b.MCV:         "Most common value",
	sp80090b.Collision:   "Collision",
	sp80090b.Markov:      "Markov",
	sp80090b.Compression: "Compression",
	sp80090b.TTuple:      "t-Tuple",
	sp80090b.LRS:         "Longest repeat",
	sp80090b.MultiMCW:    "MultiMCW",
	sp80090b.Lag:         "Lag",
	sp80090b.MultiMMC:    "MultiMMC",
	sp80090b.LZ78Y:       "LZ78Y",
}

// EstimatorTitle names an estimator in at most 17 columns.
func EstimatorTitle(e sp80090b.Estimator) string { return estimatorTitles[e] }

// PredictorTitle names a predictor.
func PredictorTitle(p dynamics.Predictor) string { return strings.ReplaceAll(string(p), "_", "-") }

// AssessedAmount is the assessment with its unit: "4.18 bits a sample".
func AssessedAmount(e assess.Entropy) string {
	if e.FinishedBits && e.ADCBits == 8 {
		return fmt.Sprintf("%.2f bits a byte of finished bits", e.Assessed)
	}
	return fmt.Sprintf("%.2f bits a sample", e.Assessed)
}

// EntropyLine sums an assessment up.
func EntropyLine(e assess.Entropy) string {
	line := fmt.Sprintf("%s by SP 800-90B, on %s", AssessedAmount(e), textio.Count(e.Samples, sampleNoun(e)))
	if e.Prediction != nil {
		line += fmt.Sprintf("; our predictor leaves %.2f", e.Prediction.MinEntropy)
	}
	return line
}

// entropyAnswers are what the report of a run says of its source's entropy.
func entropyAnswers(e assess.Entropy) []string {
	line := EntropyLine(e)
	if e.ADCBits > e.Bits {
		line += fmt.Sprintf("; the standard saw only bits %d to %d", e.LowestBit, e.LowestBit+e.Bits-1)
	}
	return append([]string{line}, OutputFindings(e, Flags)...)
}

func sampleNoun(e assess.Entropy) string {
	switch {
	case !e.FinishedBits:
		return "code"
	case e.ADCBits == 8:
		return "byte"
	}
	return "sample"
}

// Binding says which estimator gives the assessment, and what that suggests.
func Binding(e assess.Entropy, v advice.Vocabulary) string {
	return fmt.Sprintf("The lowest estimate is %s, on the %s track. %s",
		EstimatorTitle(e.Binding.Estimator), e.Binding.Track, suggestion(e, v))
}

func suggestion(e assess.Entropy, v advice.Vocabulary) string {
	estimator := e.Binding.Estimator
	repeat := e.LongestRepeat
	switch {
	case e.Distinct == 1:
		return "The input is constant: check the cable, the channel and that the source is on."
	case hasLongRepeat(e):
		return fmt.Sprintf("The %d samples from sample %d come again at %d: look for a loop, a stall or a repeated record.",
			repeat.Length, repeat.First+1, repeat.Second+1)
	case e.UsedBits > 0:
		setting := map[bool]advice.Setting{false: advice.ADCBits, true: advice.SymbolBits}[e.FinishedBits]
		return advice.Textf("The samples use only their low %s: if that is their true width, give %v.",
			textio.Count(e.UsedBits, "bit"), setting.To(e.UsedBits)).In(v)
	case e.LooksIdeal() && e.Samples >= assess.StandardSamples:
		return "Ideal data scores about the same."
	case e.LooksIdeal():
		return "With so few samples, ideal data may score as low: assess more of them."
	case e.Binding.Track == sp80090b.Bitstring && !e.FinishedBits && e.ADCBits > e.Bits:
		return advice.Textf("That track reads the codes' low bits as one row, so it marks down a narrow signal, "+
			"and codes of uneven width: %v looks for both.", advice.CheckSource).In(v)
	case e.Binding.Track == sp80090b.Bitstring && !e.FinishedBits:
		return "That track reads the codes as one row of bits, so it marks down any signal that favours a part of " +
			"the ADC's range. More gain, short of clipping, may help."
	case estimator == sp80090b.MCV && e.FinishedBits:
		return "Some values are commoner than others: the bits are biased."
	case estimator == sp80090b.MCV:
		return "Some values are much commoner than others: look for clipping, a bias or too little gain."
	case estimator == sp80090b.MultiMCW:
		return "Values that were common just before tend to come again: look for drift, or sample more slowly."
	case estimator == sp80090b.Lag:
		return "Values tend to repeat after a fixed lag: look for an oscillation or an echo, or sample more slowly."
	case estimator == sp80090b.MultiMMC || estimator == sp80090b.LZ78Y || estimator == sp80090b.Markov:
		return "A value can partly be told from those before it: sample more slowly, or widen the bandwidth."
	}
	return "Some patterns recur more often than in ideal data: look for a bias, a narrow signal or an oscillation."
}

// hasLongRepeat reports a repeat that holds ten times the 2·log₂(samples) bits that chance gives.
// A sample counts as the first estimate, that of the most common value, and as a tenth of a bit at least.
func hasLongRepeat(e assess.Entropy) bool {
	worth := max(e.Estimates[0].MinEntropy, 0.1)
	return float64(e.LongestRepeat.Length)*worth > 20*math.Log2(float64(e.Samples))
}

// Predicted says what the predictor achieved.
func Predicted(p dynamics.Prediction) string {
	return fmt.Sprintf("Our %s predictor, which is no part of the standard, guesses %.3g %% of the samples exactly. "+
		"That leaves %.2f bits.", PredictorTitle(p.Predictor), 100*p.Share, p.MinEntropy)
}

// EntropyNotes says what was done with samples that the standard does not take as they are.
func EntropyNotes(e assess.Entropy) (notes []string) {
	if e.FinishedBits && e.ADCBits == 8 {
		notes = append(notes, "These are finished bits, assessed as bytes. "+
			"Whitening hides what the source lacks, so only its raw samples can show its entropy.")
	} else if e.FinishedBits {
		notes = append(notes, "These are a generator's bits. If they were whitened, that hides what the source lacks, "+
			"and only its raw output can show its entropy.")
	}
	if e.Signed {
		notes = append(notes, fmt.Sprintf("The codes are signed, so %d was added to each to count from 0.",
			1<<(e.ADCBits-1)))
	}
	if e.ADCBits > e.Bits {
		notes = append(notes, fmt.Sprintf("The standard allows 256 symbols, so it was given bits %d to %d of each %d-bit "+
			"code, the lowest that change. It cannot find more than 8 bits; the predictor sees whole codes.",
			e.LowestBit, e.LowestBit+e.Bits-1, e.ADCBits))
	}
	if e.Records > 1 {
		notes = append(notes, fmt.Sprintf("The standard's estimators saw %d records joined end to end; "+
			"nothing else reaches across a gap.", e.Records))
	}
	if e.Samples < assess.StandardSamples {
		notes = append(notes, fmt.Sprintf("The standard asks for %s. With fewer, its margins for chance are wider, "+
			"and rare faults are missed.", textio.Count(assess.StandardSamples, "sample")))
	}
	if e.Distinct == 1 {
		return append(notes, "The other estimators were left out, since every sample is the same.")
	}
	for _, skip := range e.Skipped {
		notes = append(notes, fmt.Sprintf("%s was left out on the %s track: %s.",
			EstimatorTitle(skip.Estimator), skip.Track, skip.Reason))
	}
	return notes
}

// Bandwidths gives both: "4.24 GHz, effective 3.01 GHz".
func Bandwidths(d assess.Dynamics) string {
	switch {
	case len(d.Spectrum.Density) == 0:
		return "unknown: the records are too short"
	case d.SampleRate == 0:
		return fmt.Sprintf("%.3g cycles a sample, effective %.3g", d.Bandwidth, d.EffectiveBandwidth)
	}
	return Quantity(d.Bandwidth, "Hz") + ", effective " + Quantity(d.EffectiveBandwidth, "Hz")
}

// DelaySignature describes the strongest echo: "0.33 at 15 samples (1.5 ns)".
func DelaySignature(d assess.Dynamics) string {
	if d.DelaySamples == nil && len(d.Autocorrelation) <= 1 {
		return "none"
	}
	if d.DelaySamples == nil {
		return "none within " + lagText(len(d.Autocorrelation)-1, d.SampleRate)
	}
	line := fmt.Sprintf("%.2f at %s", *d.DelayCorrelation, lagText(*d.DelaySamples, d.SampleRate))
	if math.Abs(*d.DelayCorrelation) > 0.9 {
		line += ": the signal all but repeats itself"
	}
	return line
}

func lagText(lag int, sampleRate float64) string {
	if sampleRate == 0 {
		return textio.Count(lag, "sample")
	}
	return fmt.Sprintf("%s (%s)", textio.Count(lag, "sample"), Quantity(float64(lag)/sampleRate, "s"))
}

// Quantity writes a figure to three digits with its decimal prefix: "1.5 ns".
func Quantity(value float64, unit string) string {
	rounded, _ := strconv.ParseFloat(fmt.Sprintf("%.3g", value), 64)
	scale, prefix := prefixFor(rounded)
	return fmt.Sprintf("%.3g %s%s", rounded/scale, prefix, unit)
}

// prefixFor returns the power of 1000 that a value is best written in.
func prefixFor(value float64) (scale float64, prefix string) {
	prefixes := []string{"p", "n", "µ", "m", "", "k", "M", "G", "T"}
	if value == 0 {
		return 1, ""
	}
	i := len(prefixes) - 1
	for i > 0 && value < math.Pow10(3*i-12) {
		i--
	}
	return math.Pow10(3*i - 12), prefixes[i]
}
