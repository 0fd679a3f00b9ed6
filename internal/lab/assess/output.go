package assess

import (
	"context"

	"rbglab/device"
	"rbglab/extractor"
	"rbglab/extractor/guard"
	"rbglab/extractor/sp80090b"
	"rbglab/internal/lab/acquire"
)

// Output is what the bits that are made of some codes can hold. No method adds entropy, so it is the
// least of the whole code's figures, the bits taken and, where a method keeps only those, the codes' low bits.
type Output struct {
	Settings extractor.Settings `json:"-"` // as they were asked for
	Sized    extractor.Settings `json:"-"` // with the sizes that a hash of these codes would get

	Holds     float64 `json:"output_entropy"` // bits a sample, like TakenBits, Low and Ideal
	TakenBits float64 `json:"output_bits"`
	// Rate is Holds a second, or nil if the rate of samples is unknown.
	Rate *float64 `json:"output_entropy_rate,omitempty"`

	// Low is the assessment of the codes' low bits. It is nil if the output rests on more of a code than those.
	Low *float64 `json:"output_low_bits,omitempty"`
	// Ideal is what as many ideal symbols of IdealBits bits score. It is 0 for hashed bits, which have no symbols.
	Ideal     float64 `json:"output_ideal,omitempty"`
	IdealBits int     `json:"output_ideal_bits,omitempty"`
	// Lacking means that the low bits score less than ideal ones may.
	Lacking bool `json:"-"`

	// WillFail means that the codes foretell a fault within about a usual run.
	WillFail bool `json:"output_will_fail,omitempty"`
}

// WithOutput returns the assessment of some records together with what a setting makes of them.
// It leaves that out for a hash that would give no bits.
func (e Entropy) WithOutput(
	ctx context.Context, records [][]int32, info device.Info, s extractor.Settings, o Options,
) (Entropy, error) {
	e.Output = nil
	out := &Output{Settings: s, Sized: e.sized(s, records)}
	out.TakenBits = e.Taken(out.Sized)
	if out.TakenBits == 0 {
		return e, nil
	}
	if s.Method != extractor.Toeplitz {
		out.IdealBits = min(s.LSBs, e.Bits)
		out.Ideal = sp80090b.IdealScore(e.Samples, out.IdealBits)
	}
	out.Holds = min(e.Least(), out.TakenBits)
	if e.keepsOnlyLowBits(s) {
		lowest, _ := info.Range()
		low, _, err := sp80090b.AssessCodes(ctx, records, lowest, s.LSBs, o.standard())
		if err != nil {
			return Entropy{}, err
		}
		out.Low = &low.Assessed
		out.Lacking = !low.LooksIdeal()
		out.Holds = min(out.Holds, low.Assessed)
	}
	if s.Method == extractor.Derivative && !info.FinishedBits {
		out.WillFail = !extractor.Foresee(records, acquire.ADCOf(info)).Lasts(s, extractor.UsualRunBits)
	}
	if info.SampleRate > 0 {
		out.Rate = new(info.SampleRate * out.Holds)
	}
	e.Output = out
	return e, nil
}

// Taken returns the bits that a setting makes of a sample: 0 for a hash whose sizes are not yet known.
func (e Entropy) Taken(s extractor.Settings) float64 {
	return acquire.BitsPerSample(s.InForce(), e.ADCBits)
}

func (e Entropy) sized(s extractor.Settings, records [][]int32) extractor.Settings {
	if s.Method != extractor.Toeplitz {
		return s
	}
	plan, err := guard.NewPlan(s, e.ADCBits, e.Least(), records)
	if err != nil {
		return s
	}
	return plan.Settings
}

// keepsOnlyLowBits reports whether a symbol takes fewer bits of its code than were assessed. Given the earlier
// codes, m LSBs of a derivative or of an XOR tell the code's m low bits, and nothing else.
func (e Entropy) keepsOnlyLowBits(s extractor.Settings) bool {
	return s.Method != extractor.Toeplitz && s.LSBs < e.LowestBit+e.Bits
}
