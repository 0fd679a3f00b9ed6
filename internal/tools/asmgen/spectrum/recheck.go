package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

// sumWords works on one complex128 at a time, so all instruction sets share it.
func sumWords() {
	isa{}.function(sumWordsName, "(block []byte, tables *[4][256]complex128, phases []complex128) complex128")
	block, tables, phases := base("block"), argument("tables"), base("phases")
	// The terms times the real part of their phases, and times the imaginary part.
	sums := []operand.Op{build.XMM(), build.XMM()}
	for _, sum := range sums {
		build.VXORPD(sum, sum, sum)
	}
	repeat("word", length("phases"), func() {
		word, term := build.GP32(), build.XMM()
		build.MOVL(operand.Mem{Base: block}, word)
		for i := range 4 {
			at := build.GP64()
			build.RORXL(operand.U8((8*i-4)&31), word, at.As32())
			build.ANDL(operand.U32(0xff<<4), at.As32())
			entry := operand.Mem{Base: tables, Index: at, Scale: 1, Disp: i << 12}
			if i == 0 {
				build.VMOVUPD(entry, term)
			} else {
				build.VADDPD(entry, term, term)
			}
		}
		for part, sum := range sums {
			phase := build.XMM()
			build.VMOVDDUP(operand.Mem{Base: phases, Disp: 8 * part}, phase)
			build.VMULPD(term, phase, phase) // not fused: the sum would wait longer
			build.VADDPD(phase, sum, sum)
		}
		build.ADDQ(operand.U8(4), block)
		build.ADDQ(operand.U8(16), phases)
	})
	total := build.XMM()
	build.VPERMILPD(operand.U8(1), sums[1], total)
	build.VADDSUBPD(total, sums[0], total)
	build.Store(total, build.ReturnIndex(0).Real())
	build.VUNPCKHPD(total, total, total)
	build.Store(total, build.ReturnIndex(0).Imag())
	build.RET()
}

const sumWordsName = "sumWordsAVX2"
