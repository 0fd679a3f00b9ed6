package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const patterns = 1 << 16

// foldBytes makes one pass over the wide table. Eight vectors of it are added
// to the counts, then the four of their pair sums, then two, then one.
func foldBytes() {
	function("foldBytesAVX2", "func(counts *[1<<16]uint8, wide *[1<<19]uint8)")
	counts, wide := param("counts"), param("wide")
	nothing, ones := zero(), broadcast(0x0101010101010101)
	loop("chunks", 256, operand.U32(8*patterns), func(i reg.Register) {
		var level []reg.VecVirtual
		for k := range 8 {
			level = append(level, load(element(wide, i, 1, 32*k)))
			build.VMOVDQU(nothing, element(wide, i, 1, 32*k))
		}
		for dropped := range 4 {
			place, sum := build.GP64(), build.YMM()
			build.MOVQ(i, place)
			if dropped > 0 {
				build.SHRQ(operand.U8(dropped), place)
				level = sumPairs(level, ones)
			}
			build.MOVWQZX(place.As16(), place)
			for k, v := range level {
				build.VPADDB(element(counts, place, 1, 32*k), v, sum)
				build.VMOVDQU(sum, element(counts, place, 1, 32*k))
			}
		}
	})
	finish()
}

// sumPairs adds neighbouring bytes, which halves the number of vectors.
func sumPairs(vectors []reg.VecVirtual, ones reg.VecVirtual) (sums []reg.VecVirtual) {
	for k := 0; k < len(vectors); k += 2 {
		a, b := vectors[k], vectors[k+1]
		build.VPMADDUBSW(ones, a, a)
		build.VPMADDUBSW(ones, b, b)
		build.VPACKUSWB(b, a, a)
		build.VPERMQ(operand.U8(0b11_01_10_00), a, a) // packing interleaves the 128-bit halves
		sums = append(sums, a)
	}
	return sums
}

func widen() {
	function("widenAVX2", "func(dst *[1<<16]uint32, src *[1<<16]uint8) int")
	dst, src := param("dst"), param("src")
	nothing, total := zero(), zero()
	loop("counts", 32, operand.U32(patterns), func(i reg.Register) {
		v := build.YMM()
		for k := range 4 {
			build.VPMOVZXBD(element(src, i, 1, 8*k), v)
			build.VPADDD(element(dst, i, 4, 32*k), v, v)
			build.VMOVDQU(v, element(dst, i, 4, 32*k))
		}
		build.VPSADBW(element(src, i, 1, 0), nothing, v)
		build.VPADDQ(v, total, total)
		build.VMOVDQU(nothing, element(src, i, 1, 0))
	})
	returnSum(total)
}

func addHalves() {
	function("addHalvesAVX2", "func(dst, src []uint32)")
	dst, low, high, size := base("dst"), base("src"), build.GP64(), length("dst")
	build.LEAQ(element(low, size, 4, 0), high)
	loop("counts", 8, size, func(i reg.Register) {
		v := load(element(low, i, 4, 0))
		build.VPADDD(element(high, i, 4, 0), v, v)
		build.VMOVDQU(v, element(dst, i, 4, 0))
	})
	finish()
}

func sumSquares() {
	function("sumSquaresAVX2", "func(counts []uint32) uint64")
	counts, total := base("counts"), zero()
	loop("counts", 8, length("counts"), func(i reg.Register) {
		even, odd := load(element(counts, i, 4, 0)), build.YMM()
		build.VPSHUFD(swapHalves, even, odd)
		build.VPMULUDQ(even, even, even)
		build.VPMULUDQ(odd, odd, odd)
		build.VPADDQ(odd, even, even)
		build.VPADDQ(even, total, total)
	})
	returnSum(total)
}
