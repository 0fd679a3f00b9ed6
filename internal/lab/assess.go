package lab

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
	MinEntropySamples = sp80090b.MinSamples
	EntropySamples    = sp80090b.StandardSamples // unless the user chooses
	MaxEntropySamples = sp80090b.MaxSamples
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

// AssessOptions say how to assess. The zero value does all, on every core.
type AssessOptions struct {
	StandardOnly bool // leave the predictor out
	Workers      int
	Progress     func(share float64) // may be nil
}

// Assess estimates the min-entropy of records of raw codes. It needs from
// MinEntropySamples to MaxEntropySamples of them.
func Assess(ctx context.Context, records [][]int32, info device.Info, o AssessOptions) (Entropy, error) {
	defer collectGarbageOften()()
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

// firstSamples keeps the records with which a source begins, up to a limit.
type firstSamples struct {
	limit   int
	samples int
	records [][]int32
}

func (f *firstSamples) full() bool { return f.samples >= f.limit }

// add changes nothing once the limit is reached, so the records may then be shared.
func (f *firstSamples) add(chunk device.Chunk) {
	if f.full() {
		return
	}
	if chunk.First || f.records == nil {
		f.records = append(f.records, nil)
	}
	codes := chunk.Codes[:min(len(chunk.Codes), f.limit-f.samples)]
	last := len(f.records) - 1
	f.records[last] = append(f.records[last], codes...)
	f.samples += len(codes)
}
