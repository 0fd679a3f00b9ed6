// Command extractor writes the AVX2 and carry-less kernels of package extractor.
package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	valueBytes  = 4
	vectorBytes = 32
	vectorLanes = vectorBytes / valueBytes
)

func main() {
	build.ConstraintExpr("!purego")
	difference()
	join()
	pairProducts("AVX", build.XMM)
	pairProducts("AVX512", build.ZMM)
	build.Generate()
}

// difference overwrites each value with its step to the next.
func difference() {
	build.TEXT("differenceAVX2", build.NOSPLIT, "func(values []int32)")
	at, left := loadValues()
	build.DECQ(left)
	whileLeft("vectors", left, 2*vectorLanes, func() {
		for _, from := range []operand.Mem{at, at.Offset(vectorBytes)} {
			step := build.YMM()
			build.VMOVDQU(from.Offset(valueBytes), step)
			build.VPSUBD(from, step, step)
			build.VMOVDQU(step, from)
		}
		build.ADDQ(operand.U8(2*vectorBytes), at.Base)
	})
	whileLeft("tail", left, 1, func() {
		step := build.GP32()
		build.MOVL(at.Offset(valueBytes), step)
		build.SUBL(at, step)
		build.MOVL(step, at)
		build.ADDQ(operand.U8(valueBytes), at.Base)
	})
	build.VZEROUPPER()
	build.RET()
}

// join merges pairs of values into the first half of the slice.
func join() {
	build.TEXT("joinAVX2", build.NOSPLIT, "func(values []int32, width uint, mask int32)")
	from, left := loadValues()
	to := operand.Mem{Base: build.GP64()}
	build.MOVQ(from.Base, to.Base)
	width, lowMask, mask := build.XMM(), build.XMM(), build.YMM()
	build.VMOVQ(build.Load(build.Param("width"), build.GP64()), width)
	build.VMOVD(build.Load(build.Param("mask"), build.GP32()), lowMask)
	build.VPBROADCASTD(lowMask, mask)
	whileLeft("pairs", left, 2*vectorLanes, func() {
		const evenLanes, oddLanes, inOrder = 0x88, 0xdd, 0xd8
		first, second := build.YMM(), build.YMM()
		build.VMOVDQU(from, second)
		build.VSHUFPS(operand.U8(evenLanes), from.Offset(vectorBytes), second, first)
		build.VSHUFPS(operand.U8(oddLanes), from.Offset(vectorBytes), second, second)
		build.VPSLLD(width, first, first)
		build.VPAND(mask, second, second)
		build.VPOR(second, first, first)
		build.VPERMQ(operand.U8(inOrder), first, first) // the shuffles worked within 128-bit halves
		build.VMOVDQU(first, to)
		build.ADDQ(operand.U8(2*vectorBytes), from.Base)
		build.ADDQ(operand.U8(vectorBytes), to.Base)
	})
	build.VZEROUPPER()
	build.RET()
}

// pairProducts is the inner loop of the Toeplitz hash. Each product takes 128
// bits of a vector, whose two halves are multiplied with each other.
func pairProducts(name string, vector func() reg.VecVirtual) {
	const sumsAtOnce, wordBytes, sumBytes, lowByHigh = 4, 8, 16, 0x01
	size := uint8(vector().Size())
	wide := size > sumBytes
	xor := build.VPXOR
	if wide {
		xor = func(a, b, to operand.Op) { build.VPXORQ(a, b, to) }
	}
	build.TEXT("pairProducts"+name, build.NOSPLIT, "func(sums []struct{ low, high uint64 }, x, t []uint64)")
	to := operand.Mem{Base: build.Load(build.Param("sums").Base(), build.GP64())}
	sumsLeft := build.Load(build.Param("sums").Len(), build.GP64())
	firstT := build.Load(build.Param("t").Base(), build.GP64())
	whileLeft("sums", sumsLeft, sumsAtOnce, func() {
		x := operand.Mem{Base: build.Load(build.Param("x").Base(), build.GP64())}
		wordsLeft := build.Load(build.Param("x").Len(), build.GP64())
		t := operand.Mem{Base: build.GP64()}
		build.MOVQ(firstT, t.Base)
		var sums [sumsAtOnce]reg.VecVirtual
		for v := range sums {
			sums[v] = vector()
			xor(sums[v], sums[v], sums[v])
		}
		whileLeft("words", wordsLeft, size/wordBytes, func() {
			pairs := vector()
			build.VMOVUPS(x, pairs)
			for v, sum := range sums {
				products := vector()
				xor(t.Offset(v*wordBytes), pairs, products)
				build.VPCLMULQDQ(operand.U8(lowByHigh), products, products, products)
				xor(products, sum, sum)
			}
			build.ADDQ(operand.U8(size), x.Base)
			build.ADDQ(operand.U8(size), t.Base)
		})
		for v, sum := range sums {
			if wide {
				addQuarters(sum)
			}
			build.VMOVDQU(sum.AsX(), to.Offset(v*sumBytes))
		}
		build.ADDQ(operand.U8(sumsAtOnce*sumBytes), to.Base)
		build.ADDQ(operand.U8(sumsAtOnce*wordBytes), firstT)
	})
	build.VZEROUPPER()
	build.RET()
}

// addQuarters leaves the XOR of a 512-bit vector's quarters in the lowest.
func addQuarters(sum reg.VecVirtual) {
	upper := build.YMM()
	build.VEXTRACTI64X4(operand.U8(1), sum, upper)
	build.VPXOR(upper, sum.AsY(), sum.AsY())
	build.VEXTRACTI128(operand.U8(1), sum.AsY(), upper.AsX())
	build.VPXOR(upper.AsX(), sum.AsX(), sum.AsX())
}

func loadValues() (first operand.Mem, count reg.Register) {
	values := build.Param("values")
	return operand.Mem{Base: build.Load(values.Base(), build.GP64())}, build.Load(values.Len(), build.GP64())
}

// whileLeft repeats body, which uses up step values, while that many are left.
func whileLeft(label string, left reg.Register, step uint8, body func()) {
	build.JMP(operand.LabelRef(label + "_test"))
	build.Label(label)
	body()
	build.SUBQ(operand.U8(step), left)
	build.Label(label + "_test")
	build.CMPQ(left, operand.U8(step))
	build.JGE(operand.LabelRef(label))
}
