// Package assess judges a source by its raw codes: their entropy, their dynamics and their health.
package assess

import (
	"context"
	"errors"
	"math/bits"

	"rbglab/device"
	"rbglab/extractor/dynamics"
	"rbglab/extractor/sp80090b"
)

// The numbers of samples that an assessment takes.
const (
	MinSamples      = sp80090b.MinSamples
	StandardSamples = sp80090b.StandardSamples // unless the user chooses
	MaxSamples      = sp80090b.MaxSamples
)

// maxSymbolBits is the widest sample that SP 800-90B assesses.
const maxSymbolBits = 8

// Entropy is the SP 800-90B assessment of raw codes, and what was done to them for it.
type Entropy struct {
	sp80090b.Assessment
	Prediction *dynamics.Prediction `json:"prediction,omitempty"` // nil if not asked for, or with too few samples

	ADCBits      int  `json:"adc_bits"`
	LowestBit    int  `json:"lowest_bit"`    // of a code, the first of the Bits that were assessed
	Signed       bool `json:"signed"`        // the codes were, and were shifted to start at 0
	FinishedBits bool `json:"finished_bits"` // the samples are bytes of output, not codes
	Records      int  `json:"records"`       // that were joined end to end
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
	StandardOnly bool // leave the predictor out
	Workers      int
	Progress     func(share float64) // may be nil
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
	width := min(info.ADCBits, maxSymbolBits)
	e.LowestBit = min(constantLowBits(records), info.ADCBits-width)
	samples := symbolsOf(records, info, e.LowestBit, width)
	var err error
	e.Assessment, err = sp80090b.Assess(ctx, samples, width, sp80090b.Options{Workers: o.Workers, Progress: o.Progress})
	return e, err
}

// constantLowBits counts the low bits that only pad the codes.
func constantLowBits(records [][]int32) int {
	var everSet, everClear uint32
	for _, record := range records {
		for _, code := range record {
			everSet |= uint32(code)
			everClear |= ^uint32(code)
		}
	}
	return bits.TrailingZeros32(everSet&everClear) % 32 // none, if nothing changes at all
}

// symbolsOf keeps some bits of each code. It counts from the ADC's lowest code,
// so that a signal gets the same bitstring however its codes are written.
func symbolsOf(records [][]int32, info device.Info, lowestBit, width int) []byte {
	lowest, _ := info.Range()
	var symbols []byte
	for _, record := range records {
		for _, code := range record {
			symbols = append(symbols, byte((code-lowest)>>lowestBit&(1<<width-1)))
		}
	}
	return symbols
}
