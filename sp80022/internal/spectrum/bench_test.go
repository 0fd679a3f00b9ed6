package spectrum

import (
	"fmt"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"

	"rbglab/internal/base/bitpack"
	"rbglab/internal/base/testbits"
)

const million = 1_000_000

// benchmarkBelow goes through many blocks, since only some need a recheck.
func benchmarkBelow(b *testing.B, p *Plan) {
	c, size, blocks := p.NewCounter(), bitpack.Bytes(p.n), max(1, 32*million/p.n)
	data := testbits.Bytes("carrier-1", blocks*size)
	c.Below(data, standardThreshold(p.n)) // touches the buffers
	for i := 0; b.Loop(); i++ {
		c.Below(data[i%blocks*size:], standardThreshold(p.n))
	}
}

func BenchmarkBelow(b *testing.B) {
	for _, n := range []int{400_000, million, 1 << 20, 2_500_000, 10 * million, 100 * million, 1_000_032, 1_000_003} {
		b.Run(fmt.Sprint(n), func(b *testing.B) { benchmarkBelow(b, NewPlan(n)) })
	}
}

func BenchmarkKernels(b *testing.B) {
	for _, k := range allKernels() {
		b.Run(k.name, func(b *testing.B) { benchmarkBelow(b, newPlan(million, k)) })
	}
}

// BenchmarkFloat64 times the last resort, for blocks with many bins in doubt.
func BenchmarkFloat64(b *testing.B) {
	for _, n := range []int{million, 1_000_003} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			c, block := NewPlan(n).NewCounter(), testbits.Bytes("carrier-1", bitpack.Bytes(n))
			for b.Loop() {
				c.belowPrecise(block, standardThreshold(n))
			}
		})
	}
}

func BenchmarkNewPlan(b *testing.B) {
	for b.Loop() {
		NewPlan(million)
	}
}

// BenchmarkGonumFFT is the baseline: the transform alone, from ready floats.
func BenchmarkGonumFFT(b *testing.B) {
	fft := fourier.NewFFT(million)
	x := signs(testbits.Bytes("carrier-1", million/8), million)
	bins := make([]complex128, million/2+1)
	for b.Loop() {
		fft.Coefficients(bins, x)
	}
}
