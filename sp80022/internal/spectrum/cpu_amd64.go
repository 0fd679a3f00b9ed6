//go:build !purego

package spectrum

import "golang.org/x/sys/cpu"

// assembly returns the kernels that this processor can run, fastest first.
func assembly() (sets []*kernels[float32]) {
	if cpu.X86.HasAVX512F {
		sets = append(sets, kernelsAVX512())
	}
	if cpu.X86.HasAVX2 && cpu.X86.HasFMA {
		sets = append(sets, kernelsAVX2())
	}
	return sets
}
