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

// multipliers returns those that the processor can run, the fastest last.
func multipliers() []multiplierKind {
	kinds := []multiplierKind{{"plain", newTableMultiplier}}
	if cpu.X86.HasAVX && cpu.X86.HasPCLMULQDQ {
		kinds = append(kinds, multiplierKind{"AVX", pairKernel(pairProductsAVX).newMultiplier})
	}
	if cpu.X86.HasAVX2 && cpu.X86.HasAVX512F && cpu.X86.HasAVX512VPCLMULQDQ {
		kinds = append(kinds, multiplierKind{"AVX512", pairKernel(pairProductsAVX512).newMultiplier})
	}
	return kinds
}

//go:noescape
func differenceAVX2(values []int32)

//go:noescape
func joinAVX2(values []int32, width uint, mask int32)

//go:noescape
func pairProductsAVX(sums []product, x, t []uint64)

//go:noescape
func pairProductsAVX512(sums []product, x, t []uint64)
