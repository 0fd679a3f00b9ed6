package spectrum

import (
	"math"
	"math/bits"
	"math/cmplx"
	"math/rand/v2"

	"gonum.org/v1/gonum/dsp/fourier"

	"rbglab/internal/base/bitpack"
)

func standardThreshold(n int) float64 { return math.Sqrt(2.995732274 * float64(n)) }

// allKernels returns every set that runs on this processor.
func allKernels() []*kernels[float32] { return append(assembly(), plainKernels[float32]()) }

// An input is a kind of sequence. Its generator is called for bit 0, 1, 2, …
type input struct {
	name      string
	generator func(n int, r *rand.Rand) func(i int) bool
}

var inputs = []input{
	{"random", biased(0.5)},
	{"bias 0.01", biased(0.51)},
	{"bias 0.2", biased(0.7)},
	{"sparse", biased(0.001)},
	{"constant", biased(1)},
	{"alternating", func(int, *rand.Rand) func(int) bool { return func(i int) bool { return i%2 == 0 } }},
	{"short period", periodic(40, 0)},
	{"long period", periodic(5000, 0)},
	{"noisy period", periodic(40, 0.1)},
	{"square wave", func(_ int, r *rand.Rand) func(int) bool {
		rate := r.Float64()
		return func(i int) bool { return int(rate*rate*float64(i))%2 == 0 }
	}},
	{"step", func(n int, r *rand.Rand) func(int) bool {
		edge := r.IntN(n)
		return func(i int) bool { return i < edge }
	}},
	{"sticky", func(_ int, r *rand.Rand) func(int) bool {
		state := false
		return func(int) bool { state = state != (r.Float64() < 0.05); return state }
	}},
	{"chirp", func(n int, _ *rand.Rand) func(int) bool {
		return func(i int) bool { return i*i/n%2 == 0 }
	}},
	{"Rudin-Shapiro", func(int, *rand.Rand) func(int) bool { // as flat a spectrum as bits have
		return func(i int) bool { return bits.OnesCount(uint(i&(i>>1)))%2 == 0 }
	}},
}

func biased(p float64) func(int, *rand.Rand) func(int) bool {
	return func(_ int, r *rand.Rand) func(int) bool { return func(int) bool { return r.Float64() < p } }
}

func periodic(longest int, noise float64) func(int, *rand.Rand) func(int) bool {
	return func(_ int, r *rand.Rand) func(int) bool {
		pattern := make([]bool, 2+r.IntN(longest-1))
		for i := range pattern {
			pattern[i] = r.IntN(2) == 1
		}
		return func(i int) bool { return pattern[i%len(pattern)] != (r.Float64() < noise) }
	}
}

// block returns n bits, with the spare bits of the last byte set.
func (in input) block(n int, seed uint64) []byte {
	next, block := in.generator(n, rand.New(rand.NewPCG(seed, uint64(n)))), make([]byte, bitpack.Bytes(n))
	for i := range 8 * len(block) {
		if i >= n || next(i) {
			bitpack.Flip(block, i)
		}
	}
	return block
}

func signs(block []byte, n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = 2*float64(bitpack.Bit(block, i)) - 1
	}
	return x
}

// oracle returns the moduli of bins 0 to n/2 − 1.
type oracle func(block []byte) []float64

// newOracle uses gonum's transform of length n, or where a large prime factor
// would make that quadratic, the textbook chirp transform on a power of two.
func newOracle(n int) oracle {
	rest := n
	for factor := 2; factor < 60; factor++ {
		for rest%factor == 0 {
			rest /= factor
		}
	}
	if rest == 1 || n < 300 {
		fft := fourier.NewFFT(n)
		return func(block []byte) []float64 { return moduli(fft.Coefficients(nil, signs(block, n))[:n/2], 1) }
	}
	size := 1 << bits.Len(uint(2*n))
	fft, chirp, filter := fourier.NewCmplxFFT(size), make([]complex128, n), make([]complex128, size)
	for j := range chirp {
		chirp[j] = cmplx.Rect(1, -math.Pi*float64(j*j%(2*n))/float64(n))
		filter[j], filter[(size-j)%size] = cmplx.Conj(chirp[j]), cmplx.Conj(chirp[j])
	}
	fft.Coefficients(filter, filter)
	return func(block []byte) []float64 {
		z := make([]complex128, size)
		for j, x := range signs(block, n) {
			z[j] = complex(x, 0) * chirp[j]
		}
		for j := range fft.Coefficients(z, z) {
			z[j] *= filter[j]
		}
		return moduli(fft.Sequence(z, z)[:n/2], 1/float64(size))
	}
}

func moduli(bins []complex128, scale float64) []float64 {
	m := make([]float64, len(bins))
	for i, z := range bins {
		m[i] = scale * cmplx.Abs(z)
	}
	return m
}

func countBelow(moduli []float64, threshold float64) (count int) {
	for _, m := range moduli {
		if m < threshold {
			count++
		}
	}
	return count
}
