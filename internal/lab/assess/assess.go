// Package assess judges a source by its raw codes: their entropy, their dynamics and their health.
package assess

import (
	"context"
	"errors"
	"math/bits"

	"rbglab/device"
	"rbglab/extractor"
	"rbglab/extractor/dynamics"
	"rbglab/extractor/sp80090b"
)

// The numbers of samples that an assessment takes.
const (
	MinSamples      = sp80090b.MinSamples
	StandardSamples = sp80090b.StandardSamples // unless the user chooses
	MaxSamples      = sp80090b.MaxSamples
)

// wholeCodeShare is about how much of the work the whole codes are, where the low bits follow.
const wholeCodeShare = 0.6

// Entropy is the SP 800-90B assessment of raw codes, and what was done to them for it.
type Entropy struct {
	sp80090b.Assessment
	Prediction *dynamics.Prediction `json:"prediction,omitempty"` // nil if not asked for, or with too few samples
	*Output                         // nil unless asked for

	ADCBits      int  `json:"adc_bits"`
	LowestBit    int  `json:"lowest_bit"`    // of a code, the first of the Bits that were assessed
	Signed       bool `json:"signed"`        // the codes were, and were shifted to start at 0
	FinishedBits bool `json:"finished_bits"` // the samples are bits, bytes or other symbols of output, not codes
	Records      int  `json:"records"`       // that were joined end to end
	UsedBits     int  `json:"-"`             // the codes fill only so many of the ADC's bits; or 0
}

// Least is the lower of the assessment and the prediction, in bits a sample.
func (e Entropy) Least() float64 {
	if e.Prediction == nil {
		return e.Assessed
	}
	return min(e.Assessed, e.Prediction.MinEntropy)
}

// Options say how to assess. The zero value does all, on every core.
type Options struct {
	StandardOnly bool                // leave the predictor out
	Output       *extractor.Settings // those to give the output's entropy for; may be nil
	Workers      int
	Progress     func(share float64) // may be nil
}

func (o Options) standard() sp80090b.Options {
	return sp80090b.Options{Workers: o.Workers, Progress: o.Progress}
}

// within returns the options for a part of the work.
func (o Options) within(from, to float64) Options {
	if whole := o.Progress; whole != nil {
		o.Progress = func(share float64) { whole(from + share*(to-from)) }
	}
	return o
}

// Records estimates the min-entropy of records of raw codes. It needs from
// MinSamples to MaxSamples of them.
func Records(ctx context.Context, records [][]int32, info device.Info, o Options) (Entropy, error) {
	e := Entropy{ADCBits: info.ADCBits, Signed: info.Signed, FinishedBits: info.FinishedBits, Records: len(records)}
	if !o.StandardOnly {
		prediction, err := dynamics.Predict(ctx, records)
		switch {
		case err == nil:
			e.Prediction = &prediction
		case !errors.Is(err, dynamics.ErrTooFewSamples):
			return Entropy{}, err
		}
	}
	lowest, _ := info.Range()
	first := o
	if o.Output != nil {
		first = o.within(0, wholeCodeShare)
	}
	var err error
	e.Assessment, e.LowestBit, err = sp80090b.AssessCodes(ctx, records, lowest, info.ADCBits, first.standard())
	e.UsedBits = usedBits(records, e.Distinct, e.Bits)
	if err != nil || o.Output == nil {
		return e, err
	}
	return e.WithOutput(ctx, records, info, *o.Output, o.within(wholeCodeShare, 1))
}

// usedBits returns the width of symbols that are stored in wider samples, or 0 if the codes do not look so.
func usedBits(records [][]int32, distinct, stored int) int {
	var all int32
	for _, record := range records {
		for _, code := range record {
			all |= code
		}
	}
	width := bits.Len32(uint32(all))
	if width >= stored || 2*distinct <= 1<<width {
		return 0
	}
	return width
}
