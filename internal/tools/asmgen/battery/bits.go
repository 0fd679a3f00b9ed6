package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func countOnes() {
	function("countOnesPOPCNT", "func(before []uint32, words []uint64)")
	before, words, total := base("before"), base("words"), build.GP64()
	build.XORL(total.As32(), total.As32())
	loop("words", 8, length("words"), func(i reg.Register) {
		for k := range 8 {
			ones := build.GP64()
			build.POPCNTQ(element(words, i, 8, 8*k), ones)
			build.ADDQ(ones, total)
			build.MOVL(total.As32(), element(before, i, 4, 4*(k+1)))
		}
	})
	build.RET()
}

// markRuns works on each word twice, like its twin: as it is, and from its middle on.
func markRuns() {
	function("markRunsAVX2", "func(dst, src []uint64, shifts *[4]uint64)")
	dst, src, table := base("dst"), base("src"), param("shifts")
	var shifts [4]reg.VecVirtual
	for k := range shifts {
		shifts[k] = build.YMM()
		build.VPBROADCASTQ(at(table, 8*k), shifts[k])
	}
	loop("words", 4, length("dst"), func(i reg.Register) {
		high, low, moved := load(element(src, i, 8, 0)), build.YMM(), build.YMM()
		build.VPBLENDD(operand.U8(0b10101010), element(src, i, 8, 8), high, low)
		build.VPSHUFD(swapHalves, low, low)
		for _, shift := range shifts {
			for _, v := range []reg.VecVirtual{high, low} {
				build.VPSLLVQ(shift, v, moved)
				build.VPAND(moved, v, v)
			}
		}
		build.VPSHUFD(swapHalves, low, low)
		build.VPBLENDD(operand.U8(0b10101010), high, low, low)
		build.VMOVDQU(low, element(dst, i, 8, 0))
	})
	finish()
}

// swapHalves makes VPSHUFD exchange the halves of each 64-bit element.
const swapHalves = operand.U8(0b10_11_00_01)
