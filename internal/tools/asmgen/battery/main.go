// Command battery generates the assembly of sp80022/internal/kernel. What each
// loop computes is documented there, at its plain Go twin.
package main

import (
	"github.com/mmcloughlin/avo/attr"
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func main() {
	build.ConstraintExpr("!purego")
	countOnes()
	markRuns()
	countWide("countWideBytesBMI2", "uint8", 1, build.INCB)
	countWide("countWideBMI2", "uint32", 4, build.INCL)
	fold("foldBytesAVX2", "uint8", build.VPADDB, 1, sumBytePairs)
	fold("foldAVX2", "uint32", build.VPADDD, 4, func(a, b, _ reg.VecVirtual) { build.VPHADDD(b, a, a) })
	widen()
	addCounts()
	sumSquares()
	multiplyDistances()
	addRows()
	countChanges()
	findSteady()
	findMarks()
	eliminate()
	xorShifted()
	transpose()
	massey(avx2)
	massey(avx512)
	build.Generate()
}

// function starts a function that keeps none of its pointers.
func function(name, signature string) {
	build.TEXT(name, attr.NOSPLIT, signature)
	build.Pragma("noescape")
}

// finish returns from a function that used vector registers.
func finish() {
	build.VZEROUPPER()
	build.RET()
}

func param(name string) reg.Register  { return build.Load(build.Param(name), build.GP64()) }
func base(name string) reg.Register   { return build.Load(build.Param(name).Base(), build.GP64()) }
func length(name string) reg.Register { return build.Load(build.Param(name).Len(), build.GP64()) }

func at(pointer reg.Register, offset int) operand.Mem {
	return operand.Mem{Base: pointer, Disp: offset}
}

// element addresses the bytes at offset from element i of an array.
func element(array, i reg.Register, size uint8, offset int) operand.Mem {
	return operand.Mem{Base: array, Index: i, Scale: size, Disp: offset}
}

// loop runs body for i = 0, step, … while i < limit, and at least once.
func loop(label string, step int, limit operand.Op, body func(i reg.Register)) {
	i := build.GP64()
	build.XORL(i.As32(), i.As32())
	build.Label(label)
	body(i)
	build.ADDQ(operand.U32(step), i)
	build.CMPQ(i, limit)
	build.JB(operand.LabelRef(label))
}

func load(from operand.Op) reg.VecVirtual {
	v := build.YMM()
	build.VMOVDQU(from, v)
	return v
}

func zero() reg.VecVirtual {
	v := build.YMM()
	build.VPXOR(v, v, v)
	return v
}

// broadcast fills a vector with a 64-bit constant.
func broadcast(x uint64) reg.VecVirtual {
	scalar, v := build.GP64(), build.YMM()
	build.MOVQ(operand.U64(x), scalar)
	build.VMOVQ(scalar, v.AsX())
	build.VPBROADCASTQ(v.AsX(), v)
	return v
}

// returnSum returns the sum of a vector's four 64-bit elements.
func returnSum(v reg.VecVirtual) {
	other, sum := build.XMM(), build.GP64()
	build.VEXTRACTI128(operand.U8(1), v, other)
	build.VPADDQ(other, v.AsX(), v.AsX())
	build.VPSRLDQ(operand.U8(8), v.AsX(), other)
	build.VPADDQ(other, v.AsX(), v.AsX())
	build.VMOVQ(v.AsX(), sum)
	build.Store(sum, build.ReturnIndex(0))
	finish()
}
