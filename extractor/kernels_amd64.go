//go:build !purego

package extractor

import "golang.org/x/sys/cpu"

//go:generate go run -C ../internal/tools/asmgen ./extractor -out ../../../extractor/kernels_amd64.s

func differentiate(values []int32, order int) []int32 {
	if !cpu.X86.HasAVX2 {
		return differentiatePlain(values, order)
	}
	for ; order > 0 && len(values) > 0; order-- {
		differenceAVX2(values)
		values = values[:len(values)-1]
	}
	return values
}

func join(values []int32, width uint) []int32 {
	if !cpu.X86.HasAVX2 {
		return joinPlain(values, width)
	}
	joinAVX2(values, width, 1<<width-1)
	return values[:len(values)/2]
}

func newMultiplier(diagonals []uint64, inputWords int) multiplier {
	if !cpu.X86.HasAVX || !cpu.X86.HasPCLMULQDQ {
		return newTableMultiplier(diagonals, inputWords)
	}
	return newCarrylessMultiplier(diagonals, inputWords)
}

//go:noescape
func differenceAVX2(values []int32)

//go:noescape
func joinAVX2(values []int32, width uint, mask int32)

// pairProducts sets each sums[v] to the sum over the even k of the carry-less products
// (x[k] ^ t[v+k])·(x[k+1] ^ t[v+k+1]). The length of x is even, and that of sums a multiple of sumsAtOnce.
//
//go:noescape
func pairProducts(sums []product, x, t []uint64)
