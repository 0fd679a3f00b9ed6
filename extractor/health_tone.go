package extractor

import (
	"math"
	"math/bits"

	"gonum.org/v1/gonum/dsp/fourier"
	taper "gonum.org/v1/gonum/dsp/window"
	"gonum.org/v1/gonum/floats"
)

const (
	minSegment  = 256 // samples in one transform
	maxSegment  = 1024
	maxSegments = 64
	fewSegments = 4 // enough to see that there is no tone

	lobeBins = 2 // how far a Hann window spreads a tone to each side

	toneWarning = 0.25 // shares of the signal's power
	toneFailure = 0.5
)

// checkTone looks for a single frequency that holds much of the signal's power.
func (w window) checkTone() finding {
	if w.hurried {
		if glance := w.findTone(fewSegments); glance.level == LevelOK {
			return glance
		}
	}
	return w.findTone(maxSegments)
}

func (w window) findTone(segments int) finding {
	power := w.spectrum(segments)
	if power == nil {
		return findingf(LevelSkipped, "too few samples: no record has %d", minSegment)
	}
	total := floats.Sum(power)
	if w.distinct == 1 || total == 0 {
		return skippedAsConstant()
	}
	peak := floats.MaxIdx(power)
	var lobe, moment float64
	for bin := max(0, peak-lobeBins); bin <= min(len(power)-1, peak+lobeBins); bin++ {
		lobe += power[bin]
		moment += power[bin] * float64(bin)
	}
	cyclesPerBin := 0.5 / float64(len(power)-1)
	share := lobe / total
	frequency := moment / lobe * cyclesPerBin

	level := LevelFailed
	switch {
	case share < toneWarning:
		return findingf(LevelOK, "none; the strongest line has %s of the power, at %.4f cycles a sample",
			percent(share), frequency)
	case share < toneFailure:
		level = LevelWarning
	}
	if peak < lobeBins {
		return findingf(level,
			"%s of the power is below %.4f cycles a sample: remove hum and drift, or sample more slowly",
			percent(share), (lobeBins+1)*cyclesPerBin)
	}
	return findingf(level,
		"a tone at %.4f cycles a sample has %s of the power: check for a periodic source or interference",
		frequency, percent(share))
}

// spectrum returns the power from 0 to ½ cycle a sample by Welch's method, or
// nil if every record is too short.
func (w window) spectrum(mostSegments int) []float64 {
	longest := 0
	for _, record := range w.records {
		longest = max(longest, len(record))
	}
	if longest < minSegment {
		return nil
	}
	size := min(maxSegment, 1<<(bits.Len(uint(longest))-1))
	var segments [][]int32
	for _, record := range w.records {
		for ; len(record) >= size; record = record[size:] {
			segments = append(segments, record[:size])
		}
	}

	fft := fourier.NewFFT(size)
	hann := taper.NewValues(taper.Hann, size)
	mean := w.meanCode()
	signal := make([]float64, size)
	lines := make([]complex128, size/2+1)
	power := make([]float64, size/2+1)
	stride := int(math.Ceil(float64(len(segments)) / float64(mostSegments)))
	for s := 0; s < len(segments); s += stride {
		for i, code := range segments[s] {
			signal[i] = (float64(code) - mean) * hann[i]
		}
		for bin, line := range fft.Coefficients(lines, signal) {
			power[bin] += real(line)*real(line) + imag(line)*imag(line)
		}
	}
	// The other bins stand for a positive and a negative frequency each.
	power[0] /= 2
	power[size/2] /= 2
	return power
}
