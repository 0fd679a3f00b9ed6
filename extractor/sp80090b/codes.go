package sp80090b

import (
	"context"
	"math/bits"
)

// AssessCodes assesses the low bits of an ADC's codes, with their records joined end to end.
// Keep as many as the ADC has for the entropy of a code, or fewer for what a derivative's LSBs hold.
//
// Codes count from the ADC's lowest, so that a signal gets the same bitstring however its
// codes are written. The standard takes at most 8 bits. Of more it is given the lowest 8,
// above any that never change, and lowestBit is the first of those.
func AssessCodes(
	ctx context.Context, records [][]int32, lowestCode int32, keep int, options Options,
) (a Assessment, lowestBit int, err error) {
	width := min(max(keep, 0), 8)
	lowestBit = min(constantLowBits(records), max(keep-width, 0))
	var symbols []byte
	for _, record := range records {
		for _, code := range record {
			symbols = append(symbols, byte((code-lowestCode)>>lowestBit&(1<<width-1)))
		}
	}
	a, err = Assess(ctx, symbols, width, options)
	return a, lowestBit, err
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
