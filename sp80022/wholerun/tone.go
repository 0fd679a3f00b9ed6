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
	var looks []look
	length := float64(p.length)
	eachWidth(p, func(b bands) {
		for _, i := range peaks(b.sums, b.unit*(b.shape+4*math.Sqrt(b.shape)+6)) {
			l := chiSquareLook(Fault{Test: Tone}, 2*b.sums[i]/b.unit, 2*b.shape, float64(toneWidths*len(b.sums)))
			l.spread = float64(b.width) / length
			first := b.edge + i*b.width
			band := p.bins[first:min(first+b.width, len(p.bins)-b.edge)]
			if b.width <= toneStep { // a line between two bins spills into those around
				l.Frequency = float64(first+slices.Index(band, slices.Max(band))) / length
			} else {
				l.Frequency = (float64(first) + float64(len(band)-1)/2) / length
				l.Bandwidth = l.spread
			}
			looks = append(looks, l)
		}
	})
	return looks
}

// bands are the sums of so many bins each, without the edge bins at either end.
// For a good source each is unit times Gamma(shape).
type bands struct {
	sums        []float64
	width, edge int
	unit, shape float64
}

func eachWidth(p periodogram, use func(bands)) {
	if p.n < minToneBits {
		return
	}
	// A part of a frame gives a bin less variance than Gamma has, which errs on the
	// safe side. Near the two ends, though, its bins are nearly real, and vary more.
	frames := float64(p.n) / float64(p.length)
	edge := 1
	if frames < 1 {
		edge = int(4 / frames)
	}
	sums, width := p.bins[edge:len(p.bins)-edge], 1
	for range toneWidths {
		if len(sums) < toneStep {
			return
		}
		b := bands{sums, width, edge, float64(p.length), float64(width) * frames}
		if b.shape < 1 { // one bin of one periodogram is exponential, however it is padded
			b.unit, b.shape = float64(p.n), 1
		}
		use(b)
		sums, width = widen(sums), width*toneStep
	}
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
