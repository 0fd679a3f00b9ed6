package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

// sumWords works on one complex128 at a time, so all instruction sets share it.
func sumWords() {
	isa{}.function(sumWordsName, "(block []byte, tables *[4][256]complex128, phases []complex128) complex128")
	block, tables, phases := base("block"), argument("tables"), base("phases")
	// The terms times the real part of their phases, and times the imaginary part.
	sums := []Op{XMM(), XMM()}
	for _, sum := range sums {
		VXORPD(sum, sum, sum)
	}
	repeat("word", length("phases"), func() {
		word, term := GP32(), XMM()
		MOVL(Mem{Base: block}, word)
		for i := range 4 {
			at := GP64()
			RORXL(U8((8*i-4)&31), word, at.As32())
			ANDL(U32(0xff<<4), at.As32())
			if entry := (Mem{Base: tables, Index: at, Scale: 1, Disp: i << 12}); i == 0 {
				VMOVUPD(entry, term)
			} else {
				VADDPD(entry, term, term)
			}
		}
		for part, sum := range sums {
			phase := XMM()
			VMOVDDUP(Mem{Base: phases, Disp: 8 * part}, phase)
			VMULPD(term, phase, phase) // not fused: the sum would wait longer
			VADDPD(phase, sum, sum)
		}
		ADDQ(U8(4), block)
		ADDQ(U8(16), phases)
	})
	total := XMM()
	VPERMILPD(U8(1), sums[1], total)
	VADDSUBPD(total, sums[0], total)
	Store(total, ReturnIndex(0).Real())
	VUNPCKHPD(total, total, total)
	Store(total, ReturnIndex(0).Imag())
	RET()
}

const sumWordsName = "sumWordsAVX2"
