// Package dynamics measures what a chaotic laser is aligned by: its
// [PowerSpectrum], its [Autocorrelate] function with the echo of the feedback
// loop, and how well one can [Predict] its next code.
//
// Each takes records of ADC codes. A record is one gap-free run of samples, and
// nothing reaches from one into the next. Lags are in samples and frequencies
// in cycles a sample: multiply a frequency by the sample rate for hertz.
package dynamics

// meanCode is the mean over all records, or 0 if they are empty.
func meanCode(records [][]int32) float64 {
	var sum int64
	for _, record := range records {
		for _, code := range record {
			sum += int64(code)
		}
	}
	return float64(sum) / float64(max(1, countSamples(records)))
}

func countSamples(records [][]int32) (samples int) {
	for _, record := range records {
		samples += len(record)
	}
	return samples
}
