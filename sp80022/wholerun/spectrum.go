package wholerun

import (
	"math/bits"
	"sync"

	"rbglab/internal/base/bitpack"
	"rbglab/sp80022/internal/spectrum"
)

// recentFrames are summed in 32 bits: no count overflows, and the rounding of a bin is about 10⁻⁴σ at most.
const recentFrames = 1024

var framePlan = sync.OnceValue(func() *spectrum.Plan { return spectrum.NewPlan(frameBits) })

// summedSpectrum adds up the periodograms of the frames, in the order of the run.
// The tone and correlation tests both read it.
type summedSpectrum struct {
	frames int
	recent []float32 // in the plan's order
	older  []float64 // by bin

	counter *spectrum.Counter // made when first needed
	powers  []float32
}

// A periodogram is the sum of those of the whole frames and of the rest of the
// run, which is padded with zeros to the same length.
type periodogram struct {
	bins    []float64 // from 0 to length/2; for a good source each is n on average
	length  int
	n       int64
	counter *spectrum.Counter // for that length
}

func (s *summedSpectrum) frameCounter() *spectrum.Counter {
	if s.counter == nil {
		s.counter = framePlan().NewCounter()
	}
	return s.counter
}

// add takes a frame, and its periodogram if the battery has made that.
func (s *summedSpectrum) add(frame []byte, powers []float32) {
	plan := framePlan()
	if powers == nil {
		if s.powers == nil {
			s.powers = plan.NewPowers()
		}
		powers = s.powers
		s.frameCounter().Powers(powers, frame)
	}
	if s.recent == nil {
		s.recent = plan.NewPowers()
	}
	plan.Accumulate(s.recent, powers)
	s.frames++
	if s.frames%recentFrames == 0 {
		if s.older == nil {
			s.older = make([]float64, frameBits/2+1)
		}
		plan.AddSorted(s.older, s.recent)
		clear(s.recent)
	}
}

// total includes the rest of a run of n bits.
func (s *summedSpectrum) total(rest []byte, n int64) periodogram {
	p := periodogram{length: frameBits, n: n}
	if n <= frameBits/4 { // a shorter transform will do, with room for every lag
		p.length = max(1<<bits.Len64(uint64(2*n-1)), 1024)
		p.counter = spectrum.NewPlan(p.length).NewCounter()
	} else {
		p.counter = s.frameCounter()
	}
	p.bins = make([]float64, p.length/2+1)
	if s.frames > 0 {
		copy(p.bins, s.older)
		framePlan().AddSorted(p.bins, s.recent)
	}
	if len(rest) > 0 {
		signs := make([]float32, p.length)
		for i := range 8 * len(rest) {
			signs[i] = float32(2*int(bitpack.Bit(rest, i)) - 1)
		}
		p.counter.Transform(signs, func(bin int, re, im float32) { p.bins[bin] += float64(re*re + im*im) })
	}
	return p
}
