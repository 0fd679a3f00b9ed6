//go:build !purego

package extractor

// pairKernel sets each sums[v] to the sum over the even k of the carry-less products
// (x[k] ^ t[v+k])·(x[k+1] ^ t[v+k+1]). The length of x is a multiple of wordsAtOnce.
type pairKernel func(sums []product, x, t []uint64)

// sumsAtOnce divides the number of sums that a pairKernel makes.
const sumsAtOnce = 4

// product is a carry-less product of two words, or a sum of such.
type product = struct{ low, high uint64 }

// carrylessMultiplier uses the processor's carry-less multiplication. Winograd's
// identity for inner products halves the multiplications:
//
//	x₀t₀ + x₁t₁ = (x₁ + t₀)(x₀ + t₁) + x₀x₁ + t₀t₁
//
// where the second term is the same for every word of the output, and the third for every input.
type carrylessMultiplier struct {
	kernel    pairKernel
	diagonals []uint64
	ofMatrix  []product // the sums of the third terms
	sums      []product
	zeros     []uint64
}

func (kernel pairKernel) newMultiplier(diagonals []uint64, inputWords int) multiplier {
	sums := roundUp(len(diagonals)-inputWords+1, sumsAtOnce)
	c := &carrylessMultiplier{
		kernel:    kernel,
		diagonals: make([]uint64, inputWords+sums),
		ofMatrix:  make([]product, sums),
		sums:      make([]product, sums),
		zeros:     make([]uint64, inputWords+sumsAtOnce),
	}
	copy(c.diagonals, diagonals)
	c.kernel(c.ofMatrix, c.zeros[:inputWords], c.diagonals)
	return c
}

func (c *carrylessMultiplier) multiply(output, x []uint64) {
	for k := 0; k+1 < len(x); k += 2 {
		x[k], x[k+1] = x[k+1], x[k]
	}
	c.kernel(c.sums[:sumsAtOnce], x, c.zeros)
	ofInput := c.sums[0].low ^ c.sums[0].high
	c.kernel(c.sums, x, c.diagonals)
	for w := range output {
		output[w] = c.sums[w].low ^ c.ofMatrix[w].low ^ c.sums[w+1].high ^ c.ofMatrix[w+1].high ^ ofInput
	}
}
