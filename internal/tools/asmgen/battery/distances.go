package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// multiplyDistances takes 32 symbols a round, four to a load. It multiplies
// negated distances, in pairs.
func multiplyDistances() {
	function("multiplyDistancesBMI2",
		"func(last []uint32, packed []byte, l, from, to int) (product float64, exponent int)")
	last, packed, notMask := base("last"), base("packed"), length("last")
	place, to, bit, halfByte := param("from"), param("to"), build.GP64(), build.GP64()
	build.NEGQ(notMask)
	build.Load(build.Param("l"), reg.RCX)
	build.MOVQ(place, bit)
	build.IMULQ(reg.RCX, bit)
	build.SHRQ(operand.U8(3), bit)
	build.ADDQ(bit, packed)

	// Eight symbols fill l bytes, so the fifth starts l/2 bytes in, perhaps mid-byte.
	halfway := build.GP64()
	build.MOVQ(reg.RCX, halfway)
	build.SHRQ(operand.U8(1), halfway)
	build.IMUL3Q(operand.U8(4), reg.RCX, halfByte)
	build.ANDQ(operand.U8(4), halfByte)

	one, fraction := broadcast(0x3ff<<52).AsX(), broadcast(1<<52-1).AsX()
	nothing, exponents, product := zero().AsX(), zero().AsX(), build.XMM()
	build.VMOVDQA(one, product)

	build.Label("round")
	var factors []reg.VecVirtual
	for group := range 8 {
		word := build.GP64()
		if group%2 == 0 {
			build.MOVQ(at(packed, 0), word)
			build.BSWAPQ(word)
		} else {
			build.MOVQ(element(packed, halfway, 1, 0), word)
			build.BSWAPQ(word)
			build.SHLXQ(halfByte, word, word)
			build.ADDQ(reg.RCX, packed)
		}
		distance := func() reg.GPVirtual {
			symbol, before := build.GP64(), build.GP64()
			build.ROLQ(reg.CL, word)
			build.ANDNQ(word, notMask, symbol)
			build.INCQ(place)
			build.MOVL(element(last, symbol, 4, 0), before.As32())
			build.MOVL(place.(reg.GPVirtual).As32(), element(last, symbol, 4, 0))
			build.SUBQ(place, before)
			return before
		}
		for pair := range 2 {
			a, b, factor := distance(), distance(), build.XMM()
			build.IMULQ(a, b)
			build.VCVTSI2SDQ(b, nothing, factor)
			if group == 0 {
				factors = append(factors, factor)
			} else {
				build.VMULSD(factor, factors[pair], factors[pair])
			}
		}
	}
	build.VMULSD(factors[0], factors[1], factors[1])
	build.VMULSD(factors[1], product, product)

	exponent := build.XMM()
	build.VPSUBQ(one, product, exponent)
	build.VPSRLQ(operand.U8(52), exponent, exponent)
	build.VPADDQ(exponent, exponents, exponents)
	build.VPAND(fraction, product, product)
	build.VPOR(one, product, product)
	build.CMPQ(place, to)
	build.JB(operand.LabelRef("round"))

	total := build.GP64()
	build.VMOVQ(exponents, total)
	build.VZEROUPPER()
	build.Store(product, build.Return("product"))
	build.Store(total, build.Return("exponent"))
	build.RET()
}
