package dynamics

import (
	"maps"
	"math/bits"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
)

// Autocorrelation says how much a signal resembles itself some samples later.
type Autocorrelation struct {
	// Values has, for each lag from 0, the mean of (x[t] − μ)(x[t+lag] − μ) over
	// all such pairs within a record, divided by σ². It is empty for a constant signal.
	Values []float64

	pairs []int // that each value rests on
}

// Autocorrelate computes lags up to maxLag, or to half the longest record if that is less.
func Autocorrelate(records [][]int32, maxLag int) Autocorrelation {
	longest := 0
	for _, record := range records {
		longest = max(longest, len(record))
	}
	maxLag = max(0, min(maxLag, longest/2))
	sums := laggedProducts(records, maxLag)
	if sums[0] == 0 {
		return Autocorrelation{}
	}
	pairs := make([]int, len(sums))
	for _, record := range records {
		for lag := range min(len(record), len(pairs)) {
			pairs[lag] += len(record) - lag
		}
	}
	variance := sums[0] / float64(pairs[0])
	for lag := range sums {
		sums[lag] = sums[lag] / float64(pairs[lag]) / variance
	}
	return Autocorrelation{Values: sums, pairs: pairs}
}

// laggedProducts returns Σ (x[t] − μ)(x[t+lag] − μ) for each lag up to maxLag.
func laggedProducts(records [][]int32, maxLag int) []float64 {
	// Short records get short transforms, or a few thousand of them would take minutes.
	byBlock := map[int][][]int32{}
	for _, record := range records {
		block := 1 << bits.Len(uint(max(1, min(maxLag, len(record))-1)))
		byBlock[block] = append(byBlock[block], record)
	}
	mean := meanCode(records)
	sums := make([]float64, maxLag+1)
	for _, block := range slices.Sorted(maps.Keys(byBlock)) {
		for lag, sum := range blockProducts(byBlock[block], mean, block)[:min(block, maxLag)+1] {
			sums[lag] += sum
		}
	}
	return sums
}

// blockProducts is laggedProducts up to a lag of one block. It correlates each
// block, padded to twice its length, with itself and the block after it.
func blockProducts(records [][]int32, mean float64, block int) []float64 {
	fft := fourier.NewFFT(2 * block)
	padded := make([]float64, 2*block)
	previous := make([]complex128, block+1)
	current := make([]complex128, block+1)
	total := make([]complex128, block+1)
	for _, record := range records {
		clear(previous)
		for codes := range slices.Chunk(record, block) {
			for i, code := range codes {
				padded[i] = float64(code) - mean
			}
			clear(padded[len(codes):])
			for bin, line := range fft.Coefficients(current, padded) {
				before := previous[bin]
				if bin%2 == 1 { // a shift by half the transform negates the odd bins
					before = -before
				}
				total[bin] += cmplx.Conj(line+before) * line
			}
			previous, current = current, previous
		}
	}
	sums := fft.Sequence(padded, total)[:block+1]
	for lag := range sums {
		sums[lag] /= float64(2 * block)
	}
	return sums
}
