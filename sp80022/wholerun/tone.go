package wholerun

import (
	"math"
	"slices"
)

const (
	toneWidths = 5 // of a band: 1 bin, then toneStep times more each
	toneStep   = 8

	minToneBits = 1000
)

// toneLooks asks whether any frequency has too much power. Summed over M frames,
// a bin of the periodogram is Gamma(M). So is a band of w bins with Mw for M,
// which finds a line that wanders. Bins 0 and length/2 are the bias and position tests'.
func toneLooks(p periodogram) []look {
	if p.n < minToneBits {
		return nil
	}
	length := float64(p.length)
	frames := float64(p.n) / length

	// A part of a frame gives a bin less variance than Gamma has, which errs on the
	// safe side. Near the two ends, though, its bins are nearly real, and vary more.
	edge := 1
	if frames < 1 {
		edge = int(4 / frames)
	}
	sums := p.bins[edge : len(p.bins)-edge]

	var looks []look
	for width := 1; width < int(math.Pow(toneStep, toneWidths)) && len(sums) >= toneStep; width *= toneStep {
		unit, shape := length, float64(width)*frames
		if width == 1 && frames < 1 {
			unit, shape = float64(p.n), 1
		}
		for _, i := range peaks(sums, unit*(shape+4*math.Sqrt(shape)+6)) {
			l := chiSquareLook(Fault{Test: Tone}, 2*sums[i]/unit, 2*shape, float64(toneWidths*len(sums)))
			l.spread = float64(width) / length
			first := edge + i*width
			band := p.bins[first:min(first+width, len(p.bins)-edge)]
			if width <= toneStep { // a line between two bins spills into those around
				l.Frequency = float64(first+slices.Index(band, slices.Max(band))) / length
			} else {
				l.Frequency = (float64(first) + float64(len(band)-1)/2) / length
				l.Bandwidth = l.spread
			}
			looks = append(looks, l)
		}
		sums = widen(sums)
	}
	return looks
}

// widen sums every toneStep values. The last band may have fewer.
func widen(values []float64) []float64 {
	sums := make([]float64, 0, len(values)/toneStep+1)
	for band := range slices.Chunk(values, toneStep) {
		sum := 0.0
		for _, value := range band {
			sum += value
		}
		sums = append(sums, sum)
	}
	return sums
}
