//go:build !purego

package spectrum

import "golang.org/x/sys/cpu"

// assembly returns the kernels that this processor can run, fastest first.
func assembly() (sets []*kernels[float32]) {
	if !cpu.X86.HasAVX2 || !cpu.X86.HasFMA || !cpu.X86.HasBMI2 || !cpu.X86.HasPOPCNT {
		return nil
	}
	if cpu.X86.HasAVX512F {
		sets = append(sets, kernelsAVX512())
	}
	return append(sets, kernelsAVX2())
}
