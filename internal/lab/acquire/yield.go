package acquire

import (
	"rbglab/extractor"
	"rbglab/internal/advice"
	"rbglab/internal/base/textio"
)

// The functions here take settings that are in force. A hash that has no sizes yet yields nothing.

// BitsPerSample is what a sample in a long record gives.
func BitsPerSample(s extractor.Settings, adcBits int) float64 {
	if s.HashIn > 0 {
		return float64(adcBits) * float64(s.HashOut) / float64(s.HashIn)
	}
	return float64(s.LSBs)
}

// BitsOf is what so many samples give, in records that are equally long.
func BitsOf(s extractor.Settings, adcBits int, samples, records int64) int64 {
	records = max(records, 1)
	if s.HashIn > 0 {
		return samples * int64(adcBits) / (records * int64(s.HashIn)) * records * int64(s.HashOut)
	}
	return max(samples-records*int64(s.Order+s.XORDelay), 0) * int64(s.LSBs)
}

// SamplesFor is how long one record must be to give so many bits.
func SamplesFor(s extractor.Settings, adcBits int, bits int64) int64 {
	if s.HashOut > 0 {
		return divideUp(divideUp(bits, s.HashOut)*int64(s.HashIn), adcBits)
	}
	return divideUp(bits, max(s.LSBs, 1)) + int64(s.Order+s.XORDelay)
}

func divideUp(n int64, by int) int64 { return (n + int64(by) - 1) / int64(by) }

// shortestRecord is the fewest samples that give any bit.
func shortestRecord(s extractor.Settings, adcBits int) int {
	return max(1+s.Order+s.XORDelay, int(divideUp(int64(s.HashIn), adcBits)))
}

func shortRecordError(samples int, s extractor.Settings) *advice.Error {
	record := "a record of " + textio.Count(samples, "sample")
	switch s.Method {
	case extractor.XOR:
		return advice.Errorf("%s is no longer than %v", record, advice.XORDelay.To(s.XORDelay))
	case extractor.Toeplitz:
		return advice.Errorf("%s has fewer bits than %v", record, advice.HashIn.To(s.HashIn))
	}
	return advice.Errorf("%s has no derivative of order %d", record, s.Order)
}
