package main

import (
	"github.com/mmcloughlin/avo/attr"
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func countChanges() {
	function("countChangesPOPCNT", "func(packed []byte, before uint64) (ones, changes int)")
	packed, last, ones, changes := base("packed"), param("before"), build.GP64(), build.GP64()
	build.XORL(ones.As32(), ones.As32())
	build.XORL(changes.As32(), changes.As32())
	loop("words", 8, length("packed"), func(i reg.Register) {
		word, moved, count := build.GP64(), build.GP64(), build.GP64()
		build.MOVQ(element(packed, i, 1, 0), word)
		build.BSWAPQ(word)
		build.POPCNTQ(word, count)
		build.ADDQ(count, ones)
		build.MOVQ(word, moved)
		build.SHRQ(operand.U8(1), moved)
		build.SHLQ(operand.U8(63), last)
		build.ORQ(last, moved)
		build.XORQ(word, moved)
		build.POPCNTQ(moved, moved)
		build.ADDQ(moved, changes)
		build.MOVQ(word, last)
	})
	build.Store(ones, build.Return("ones"))
	build.Store(changes, build.Return("changes"))
	build.RET()
}

func findSteady() {
	function("findSteadyAVX2", "func(packed []byte) int")
	packed, end, i := base("packed"), length("packed"), build.GP64()
	build.XORL(i.As32(), i.As32())
	build.Label("vector")
	pairs, signs := load(element(packed, i, 1, 0)), build.YMM()
	build.VPSRAW(operand.U8(15), pairs, signs) // a steady pair is its own sign, extended
	build.VPCMPEQW(pairs, signs, signs)
	build.VPTEST(signs, signs)
	build.JNZ(operand.LabelRef("found"))
	build.ADDQ(operand.U8(32), i)
	build.CMPQ(i, end)
	build.JB(operand.LabelRef("vector"))
	build.Label("found")
	build.Store(i, build.ReturnIndex(0))
	finish()
}

// findMarks takes four steps to a vector, two from each of its halves.
func findMarks() {
	const step = 7
	order := build.GLOBL("stepOrder", attr.RODATA|attr.NOPTR)
	for i := range 32 {
		build.DATA(i, operand.U8(i/8%2*step+7-i%8))
	}
	function("findMarksAVX2", "func(packed *[457]byte) uint64")
	packed, unmarked := param("packed"), build.GP64()
	shuffle, nothing := load(order), zero()
	build.XORL(unmarked.As32(), unmarked.As32())
	for first := 60; first >= 0; first -= 4 {
		words, ones, moved, flags := build.YMM(), build.YMM(), build.YMM(), build.GP64()
		build.VBROADCASTI128(at(packed, first*step), words)
		build.VINSERTI128(operand.U8(1), at(packed, (first+2)*step), words, words)
		build.VPSHUFB(shuffle, words, words)
		from := words
		for _, shift := range []operand.U8{1, 2, 4} {
			build.VPSLLQ(shift, from, moved)
			build.VPOR(from, moved, ones)
			from = ones
		}
		build.VPSLLQ(operand.U8(8), words, words)
		build.VPANDN(words, ones, words)
		build.VPCMPEQQ(nothing, words, words)
		build.VMOVMSKPD(words, flags.As32())
		build.SHLQ(operand.U8(4), unmarked)
		build.ORQ(flags, unmarked)
	}
	build.NOTQ(unmarked)
	build.Store(unmarked, build.ReturnIndex(0))
	finish()
}
