package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func addRows() {
	function("addRowsAVX2", "func(planes []uint64, words int, rows []byte, pitch int)")
	planes, words, rows, pitch := base("planes"), param("words"), base("rows"), param("pitch")
	loop("columns", 4, words, func(i reg.Register) {
		row, plane := build.GP64(), build.GP64()
		build.LEAQ(element(rows, i, 8, 0), row)
		build.LEAQ(element(planes, i, 8, 0), plane)
		var sums [4]reg.VecVirtual
		var places [4]reg.Register
		for level := range sums {
			places[level] = build.GP64()
			build.MOVQ(plane, places[level])
			sums[level] = load(at(plane, 0))
			build.LEAQ(element(plane, words, 8, 0), plane)
		}

		// carryOf adds 2^level rows to the planes below that level.
		var carryOf func(level int) reg.VecVirtual
		carryOf = func(level int) reg.VecVirtual {
			if level == 0 {
				term := load(at(row, 0))
				build.ADDQ(pitch, row)
				return term
			}
			a, b, sum, differ := carryOf(level-1), carryOf(level-1), sums[level-1], build.YMM()
			build.VPXOR(a, b, differ)
			build.VPAND(a, b, a)
			build.VPAND(differ, sum, b)
			build.VPOR(a, b, a)
			build.VPXOR(differ, sum, sum)
			return a
		}
		carry := carryOf(len(sums))
		for level, sum := range sums {
			build.VMOVDQU(sum, at(places[level], 0))
		}

		build.Label("ripple")
		old, sum := load(at(plane, 0)), build.YMM()
		build.VPXOR(old, carry, sum)
		build.VMOVDQU(sum, at(plane, 0))
		build.VPAND(old, carry, carry)
		build.LEAQ(element(plane, words, 8, 0), plane)
		build.VPTEST(carry, carry)
		build.JNZ(operand.LabelRef("ripple"))
	})
	finish()
}
