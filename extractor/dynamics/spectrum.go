package dynamics

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
)

const (
	minSegment = 16 // samples in one transform
	maxSegment = 2048

	// With fewer segments, chance makes some bins strong and the effective bandwidth too narrow.
	wantedSegments = 32

	bandShare = 0.8 // of the power lies within a bandwidth
)

// Spectrum is a signal's power by frequency, without its mean.
type Spectrum struct {
	// Density is one-sided, in codes² per cycle a sample, at equal steps from 0
	// to ½ cycle a sample. It is empty if no record has 16 samples.
	Density []float64
}

// PowerSpectrum uses Welch's method, with Hann windows that overlap by half.
// A segment has 2048 samples, or down to 16 if it takes that to get 32 segments.
func PowerSpectrum(records [][]int32) Spectrum {
	size := maxSegment
	for size > minSegment && countSegments(records, size) < wantedSegments {
		size /= 2
	}
	segments := countSegments(records, size)
	if segments == 0 {
		return Spectrum{}
	}
	hann := make([]float64, size)
	for i := range hann {
		hann[i] = 0.5 - 0.5*math.Cos(2*math.Pi*float64(i)/float64(size))
	}
	const hannPower = 3.0 / 8 // the mean of its squares
	scale := 2 / (hannPower * float64(size) * float64(segments))

	mean := meanCode(records)
	fft := fourier.NewFFT(size)
	segment := make([]float64, size)
	lines := make([]complex128, size/2+1)
	density := make([]float64, size/2+1)
	for _, record := range records {
		for ; len(record) >= size; record = record[size/2:] {
			for i, code := range record[:size] {
				segment[i] = (float64(code) - mean) * hann[i]
			}
			for bin, line := range fft.Coefficients(lines, segment) {
				density[bin] += scale * (real(line)*real(line) + imag(line)*imag(line))
			}
		}
	}
	// The other bins stand for a positive and a negative frequency each.
	density[0] /= 2
	density[size/2] /= 2
	return Spectrum{Density: density}
}

func countSegments(records [][]int32, size int) (segments int) {
	for _, record := range records {
		segments += max(0, len(record)/(size/2)-1)
	}
	return segments
}

// Frequency returns that of a bin of Density, in cycles a sample.
func (s Spectrum) Frequency(bin int) float64 { return 0.5 * float64(bin) / float64(len(s.Density)-1) }

// Bandwidth is the standard one: the frequency below which 80 % of the power
// lies, in cycles a sample. It is 0 for a constant signal.
func (s Spectrum) Bandwidth() float64 { return widthOfShare(s.bands()) }

// EffectiveBandwidth is the summed width of the strongest bins that hold 80 %
// of the power, in cycles a sample. Unlike Bandwidth, it is small for a tone at
// a high frequency.
func (s Spectrum) EffectiveBandwidth() float64 {
	bands := s.bands()
	slices.SortFunc(bands, func(a, b band) int { return cmp.Compare(b.power/b.width, a.power/a.width) })
	return widthOfShare(bands)
}

type band struct{ power, width float64 }

func (s Spectrum) bands() []band {
	bands := make([]band, len(s.Density))
	for bin, power := range s.Density {
		bands[bin] = band{power, s.Frequency(1)}
		if bin == 0 || bin == len(bands)-1 {
			bands[bin].width /= 2
		}
	}
	return bands
}

// widthOfShare adds up bands, and a part of the last, until they hold bandShare of the power.
func widthOfShare(bands []band) (width float64) {
	var wanted float64
	for _, b := range bands {
		wanted += bandShare * b.power
	}
	if wanted == 0 {
		return 0
	}
	for _, b := range bands {
		if b.power >= wanted {
			return width + b.width*wanted/b.power
		}
		wanted -= b.power
		width += b.width
	}
	return width
}
