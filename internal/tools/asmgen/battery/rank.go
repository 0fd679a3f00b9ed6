package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// eliminate keeps one row of all 64 matrices in eight registers while the rows
// above stream past.
func eliminate() {
	const rowBytes = 64 * 4
	function("eliminateAVX2", "func(rows *[32][64]uint32, ranks *[64]uint32)")
	rows, ranks := param("rows"), param("ranks")
	nothing, one, scratch := zero(), broadcast(1<<32|1), build.YMM()
	var row [8]reg.VecVirtual
	for k := range row {
		build.VMOVDQU(nothing, at(ranks, 32*k))
	}
	loop("rows", rowBytes, operand.U32(32*rowBytes), func(i reg.Register) {
		for k := range row {
			row[k] = load(element(rows, i, 1, 32*k))
		}
		build.TESTQ(i, i)
		build.JZ(operand.LabelRef("reduced"))
		loop("above", rowBytes, i, func(above reg.Register) {
			for k, x := range row {
				build.VPXOR(element(rows, above, 1, 32*k), x, scratch)
				build.VPMINUD(scratch, x, x)
			}
		})
		build.Label("reduced")
		for k, x := range row {
			build.VMOVDQU(x, element(rows, i, 1, 32*k))
			build.VPMINUD(one, x, x)
			build.VPADDD(at(ranks, 32*k), x, x)
			build.VMOVDQU(x, at(ranks, 32*k))
		}
	})
	finish()
}
