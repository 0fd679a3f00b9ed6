//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

func supported() []loops {
	if !cpu.X86.HasAVX2 || !cpu.X86.HasPOPCNT || !cpu.X86.HasBMI1 || !cpu.X86.HasBMI2 {
		return []loops{plainGo}
	}
	avx2 := loops{
		name:              "avx2",
		countOnes:         countOnesPOPCNT,
		markRuns:          markRunsAVX2,
		countWide:         countWideBMI2,
		countWideBytes:    countWideBytesBMI2,
		fold:              foldAVX2,
		foldBytes:         foldBytesAVX2,
		widen:             widenAVX2,
		addCounts:         addCountsAVX2,
		xorShifted:        xorShiftedAVX2,
		sumSquares:        sumSquaresAVX2,
		multiplyDistances: multiplyDistancesBMI2,
		addRows:           addRowsAVX2,
		countChanges:      countChangesPOPCNT,
		findSteady:        findSteadyAVX2,
		findMarks:         findMarksAVX2,
		eliminate:         eliminateAVX2,
		transpose:         transposeAVX2,
		massey:            masseyAVX2,
	}
	if !cpu.X86.HasAVX512F {
		return []loops{plainGo, avx2}
	}
	avx512 := avx2
	avx512.name, avx512.massey = "avx512", masseyAVX512
	return []loops{plainGo, avx2, avx512}
}
