// Package spectrum counts the small bins in the Fourier transform of a block of bits.
package spectrum

import (
	"math/cmplx"

	"gonum.org/v1/gonum/dsp/fourier"

	"rbglab/internal/bitpack"
)

// Plan describes the transform of n bits. It is immutable.
type Plan struct{ n int }

// NewPlan prepares the transform of n >= 2 bits.
func NewPlan(n int) *Plan { return &Plan{n} }

// Memory returns the bytes held by a plan for n bits and by each of its counters.
func Memory(n int) (shared, perCounter int64) { return 0, 40 * int64(n) }

// Counter holds one worker's buffers.
type Counter struct {
	fft   *fourier.FFT
	signs []float64
	bins  []complex128
}

// NewCounter allocates one worker's buffers.
func (p *Plan) NewCounter() *Counter {
	return &Counter{fourier.NewFFT(p.n), make([]float64, p.n), make([]complex128, p.n/2+1)}
}

// Below returns how many of the first n/2 bins have a modulus under threshold.
func (c *Counter) Below(block []byte, threshold float64) int {
	for i := range c.signs {
		c.signs[i] = 2*float64(bitpack.Bit(block, i)) - 1
	}
	count := 0
	for _, bin := range c.fft.Coefficients(c.bins, c.signs)[:len(c.signs)/2] {
		if cmplx.Abs(bin) < threshold {
			count++
		}
	}
	return count
}
