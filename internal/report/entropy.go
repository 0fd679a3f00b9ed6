package report

import (
	"fmt"
	"slices"

	"rbglab/extractor/sp80090b"
	"rbglab/internal/base/textio"
	"rbglab/internal/base/version"
	"rbglab/internal/lab/acquire"
	"rbglab/internal/lab/assess"
)

// OfEntropy lays out the entropy and the dynamics of a source.
func OfEntropy(r assess.EntropyResult) Report {
	e := r.Entropy
	extent := fmt.Sprintf("%s of %s in %s",
		textio.Count(e.Samples, sampleNoun(e)), textio.Count(e.ADCBits, "bit"), textio.Count(e.Records, "record"))
	if r.Partial {
		extent += "; PARTIAL: stopped early"
	}
	estimates := estimateTable(e)
	return Report{
		title:   "NIST SP 800-90B min-entropy",
		heading: []string{Source(r.Origin), extent},
		facts: slices.Concat(
			[]fact{{"version", "rbglab " + version.String()}, {"time", stamp(r.Time)}},
			sourceFacts(r.Origin),
			[]fact{{"samples", fmt.Sprint(e.Samples)}, {"partial", yesNo(r.Partial)}},
		),
		summary:  estimates,
		figure:   estimates,
		data:     estimateData(e),
		findings: entropyFindings(r),
		document: newEntropyDocument(r),
		figures:  func() []figure { return entropyFigures(r) },
	}
}

// estimatorsOf lists those that ran on either track, in the standard's order.
func estimatorsOf(e assess.Entropy) (estimators []sp80090b.Estimator) {
	// The bitstring track, which comes last, has estimators that the other lacks.
	for _, estimate := range slices.Backward(e.Estimates) {
		if !slices.Contains(estimators, estimate.Estimator) {
			estimators = append(estimators, estimate.Estimator)
		}
	}
	slices.Reverse(estimators)
	return estimators
}

func estimateTable(e assess.Entropy) table {
	t := table{
		Header: []string{"Estimator", "literal", "bitstring", fmt.Sprintf("bitstring × %d", e.Bits), ""},
		Text:   map[int]bool{0: true, 4: true},
	}
	for _, estimator := range estimatorsOf(e) {
		row := []string{EstimatorTitle(estimator), "-", "-", "-", ""}
		for _, estimate := range e.Estimates {
			switch {
			case estimate.Estimator != estimator:
			case estimate.Track == sp80090b.Literal:
				row[1] = decimal(estimate.MinEntropy, 4)
			default:
				row[2] = decimal(estimate.MinEntropy, 4)
				row[3] = decimal(e.PerSample(estimate), 4)
			}
		}
		if estimator == e.Binding.Estimator {
			row[4] = "lowest"
		}
		t.Rows = append(t.Rows, row)
	}
	if e.HBitstring == nil { // binary samples have no second track
		t.Header = slices.Delete(t.Header, 2, 4)
		for i, row := range t.Rows {
			t.Rows[i] = slices.Delete(row, 2, 4)
		}
		t.Text = map[int]bool{0: true, 2: true}
	}
	return t
}

func estimateData(e assess.Entropy) table {
	t := table{
		Header: []string{"track", "estimator", "min_entropy", "bits_per_sample"},
		Text:   map[int]bool{0: true, 1: true},
	}
	for _, estimate := range e.Estimates {
		t.Rows = append(t.Rows, []string{
			string(estimate.Track), string(estimate.Estimator), exact(estimate.MinEntropy), exact(e.PerSample(estimate)),
		})
	}
	if p := e.Prediction; p != nil {
		t.Rows = append(t.Rows, []string{"prediction", string(p.Predictor), exact(p.MinEntropy), exact(p.MinEntropy)})
	}
	return t
}

func entropyFindings(r assess.EntropyResult) []string {
	e := r.Entropy
	lines := []string{Binding(e, Flags)}
	if e.Prediction != nil {
		lines = append(lines, Predicted(*e.Prediction))
	}
	lines = append(lines, OutputFindings(e, Flags)...)
	switch rates := ratesOf(r); {
	case rates.Bits > 0:
		lines = append(lines, fmt.Sprintf("At %s, that is %s of bits and %s of entropy.",
			Rate(rates.Samples, "S"), Rate(rates.Bits, "b"), Rate(*rates.Output, "b")))
	case rates.Samples > 0:
		lines = append(lines, fmt.Sprintf("At %s, the whole codes hold %s of entropy, and an output may hold less.",
			Rate(rates.Samples, "S"), Rate(rates.Entropy, "b")))
	}
	if !e.FinishedBits {
		lines = append(lines, "Bandwidth: "+Bandwidths(r.Dynamics)+".", "Delay signature: "+DelaySignature(r.Dynamics)+".")
	}
	lines = append(lines, EntropyNotes(e)...)
	if faults := Faults(r.Origin); faults != "" {
		lines = append(lines, faults)
	}
	return append(lines, EntropyCaveat, "Assessed: "+AssessedAmount(e)+".")
}

// entropyRates are a second. They are 0 where the rate of samples is unknown.
// In JSON, Output takes the place of the assessment's own figure, which knows only the ADC's rate.
type entropyRates struct {
	Samples float64  `json:"sample_rate,omitempty"` // the ADC's or, failing that, as delivered
	Bits    float64  `json:"bit_rate,omitempty"`
	Entropy float64  `json:"entropy_rate,omitempty"`        // by the lower of the assessment and the prediction
	Output  *float64 `json:"output_entropy_rate,omitempty"` // of that, what the bits hold
}

func ratesOf(r assess.EntropyResult) entropyRates {
	samples := r.Origin.Device.SampleRate
	if samples == 0 {
		samples = r.Delivered
	}
	rates := entropyRates{Samples: samples, Entropy: samples * r.Entropy.Least()}
	if out := r.Entropy.Output; out != nil && samples > 0 {
		rates.Bits = samples * out.TakenBits
		rates.Output = new(samples * out.Holds)
	}
	return rates
}

// entropyDocument is a promise to scripts: fields may be added, never changed.
type entropyDocument struct {
	Time    string         `json:"time"`
	Source  acquire.Origin `json:"source"`
	Partial bool           `json:"partial"`
	assess.Entropy
	entropyRates
	Dynamics assess.Dynamics `json:"dynamics"`
	Notes    []string        `json:"notes,omitempty"`
}

func newEntropyDocument(r assess.EntropyResult) entropyDocument {
	return entropyDocument{
		Time:         stamp(r.Time),
		Source:       r.Origin,
		Partial:      r.Partial,
		Entropy:      r.Entropy,
		entropyRates: ratesOf(r),
		Dynamics:     r.Dynamics,
		Notes:        EntropyNotes(r.Entropy),
	}
}
