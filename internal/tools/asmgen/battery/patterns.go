package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const patterns = 1 << 16

func countWide(name, counter string, size uint8, increment func(operand.Op)) {
	function(name, "func(table []"+counter+", width int, words []uint64)")
	table, mask, words, starts := base("table"), length("table"), base("words"), length("words")
	shift := build.GP64()
	build.DECQ(mask)
	build.DECQ(starts)
	build.MOVQ(operand.U32(36), shift)
	build.SUBQ(param("width"), shift)
	loop("words", 1, starts, func(i reg.Register) {
		x, y, next := build.GP64(), build.GP64(), build.GP64()
		build.SHRXQ(shift, element(words, i, 8, 0), x)
		build.MOVL(element(words, i, 8, 0), y.As32())
		build.MOVL(element(words, i, 8, 12), next.As32())
		build.SHLQ(operand.U8(32), y)
		build.ORQ(next, y)
		build.SHRXQ(shift, y, y)
		for _, half := range []reg.GPVirtual{x, y} {
			for offset := 28; offset >= 0; offset -= 4 {
				window := half
				if offset > 0 {
					window = build.GP64()
					build.RORXQ(operand.U8(offset), half, window)
				}
				build.ANDQ(mask, window)
				increment(element(table, window, size, 0))
			}
		}
	})
	build.RET()
}

// fold makes one pass over the wide table. Eight vectors of it are added to
// the counts, then the four of their pair sums, then two, then one.
func fold(name, counter string, add func(...operand.Op), size int, sumPairs func(a, b, ones reg.VecVirtual)) {
	function(name, "func(counts, wide []"+counter+")")
	counts, wide, mask, wideLen := base("counts"), base("wide"), length("counts"), length("wide")
	build.DECQ(mask)
	nothing, ones := zero(), broadcast(0x0101010101010101)
	loop("chunks", 8*32/size, wideLen, func(i reg.Register) {
		var level []reg.VecVirtual
		for k := range 8 {
			level = append(level, load(element(wide, i, uint8(size), 32*k)))
			build.VMOVDQU(nothing, element(wide, i, uint8(size), 32*k))
		}
		for dropped := range 4 {
			place, sum := build.GP64(), build.YMM()
			build.MOVQ(i, place)
			if dropped > 0 {
				build.SHRQ(operand.U8(dropped), place)
				for k := range len(level) / 2 {
					sumPairs(level[2*k], level[2*k+1], ones)
					level[k] = level[2*k]
					build.VPERMQ(operand.U8(0b11_01_10_00), level[k], level[k]) // the sums come interleaved
				}
				level = level[:len(level)/2]
			}
			build.ANDQ(mask, place)
			for k, v := range level {
				count := element(counts, place, uint8(size), 32*k)
				add(count, v, sum)
				build.VMOVDQU(sum, count)
			}
		}
	})
	finish()
}

// sumBytePairs is VPHADDD for bytes.
func sumBytePairs(a, b, ones reg.VecVirtual) {
	build.VPMADDUBSW(ones, a, a)
	build.VPMADDUBSW(ones, b, b)
	build.VPACKUSWB(b, a, a)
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

func addCounts() {
	function("addCountsAVX2", "func(dst, a, b []uint32)")
	dst, low, high, size := base("dst"), base("a"), base("b"), length("dst")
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
