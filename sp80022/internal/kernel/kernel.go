// Package kernel does the counting behind the statistical tests. It knows
// nothing of p-values.
//
// The innermost loops exist in plain Go and, on amd64, in AVX2 and AVX-512.
// The purego build tag leaves the assembly out.
package kernel

//go:generate go run -C ../../../internal/tools/asmgen ./battery -out ../../../sp80022/internal/kernel/asm_amd64.s -stubs ../../../sp80022/internal/kernel/asm_amd64.go -pkg kernel

// A loops value is one implementation of the innermost loops. Each is
// documented at its plain Go version.
type loops struct {
	name              string
	countOnes         func(before []uint32, words []uint64)
	markRuns          func(dst, src []uint64, shifts *[4]uint64)
	countWide         func(table []uint32, width int, words []uint64)
	countWideBytes    func(table []uint8, width int, words []uint64)
	fold              func(counts, wide []uint32)
	foldBytes         func(counts, wide []uint8)
	widen             func(dst *[1 << byteWindow]uint32, src *[1 << byteWindow]uint8) int
	addCounts         func(dst, a, b []uint32)
	sumSquares        func(counts []uint32) uint64
	multiplyDistances func(last []uint32, packed []byte, l, from, to int) (product float64, exponent int)
	addRows           func(planes []uint64, words int, rows []byte, pitch int)
	countChanges      func(packed []byte, before uint64) (ones, changes int)
	findSteady        func(packed []byte) int
	findMarks         func(packed *[MarkReach]byte) uint64
	eliminate         func(rows *matrixBatch, ranks *[batchMatrices]uint32)
	xorShifted        func(dst, src []uint64, shift int)
	transpose         func(tile *[64]lanes)
	massey            func(c, b []lanes, slack *[slackBits]lanes)
}

var plainGo = loops{
	name:              "go",
	countOnes:         countOnesGo,
	markRuns:          markRunsGo,
	countWide:         countWideGo[uint32],
	countWideBytes:    countWideGo[uint8],
	fold:              foldGo[uint32],
	foldBytes:         foldGo[uint8],
	widen:             widenGo,
	addCounts:         addCountsGo,
	sumSquares:        sumSquaresGo,
	multiplyDistances: multiplyDistancesGo,
	addRows:           addRowsGo,
	countChanges:      countChangesGo,
	findSteady:        findSteadyGo,
	findMarks:         findMarksGo,
	eliminate:         eliminateGo,
	xorShifted:        xorShiftedGo,
	transpose:         transposeGo,
	massey:            masseyGo,
}

// fastest is the last of the implementations that this processor supports.
var fastest = func() loops { all := supported(); return all[len(all)-1] }()

// vector is the most elements that a loop takes at a time. Slices given to the
// loops are whole multiples of it.
const vector = 16

func roundUp(n, unit int) int { return (n + unit - 1) / unit * unit }
