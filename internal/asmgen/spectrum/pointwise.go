package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// pointwise fills dst with a function of factors, vector by vector.
func (set isa) pointwise(f func(p *program, factor pair, offset int) pair, advance func()) {
	e := set.newEmitter()
	dst, factors := base("dst"), base("factors")
	repeat("vector", length("dst"), func() {
		set.eachSlice(func(offset int) {
			e.emit(func(p *program) {
				p.storePair(Mem{Base: dst, Disp: offset}, f(p, loadPair(Mem{Base: factors, Disp: offset}), offset))
			})
		})
		ADDQ(U32(vectorBytes), dst)
		ADDQ(U32(vectorBytes), factors)
		advance()
	})
	finish()
}

func (set isa) modulate() string {
	name := set.function("modulate", "(dst, factors []vector[T], bits []byte, pitch int)")
	bits, pitch := base("bits"), argument("pitch")
	set.pointwise(func(p *program, factor pair, offset int) pair {
		sign := p.signs(splat(Mem{Base: bits}), 0, offset)
		return pair{p.mul(sign, factor.re), p.mul(sign, factor.im)}
	}, func() { ADDQ(pitch, bits) })
	return name
}

func (set isa) multiply() string {
	name := set.function("multiply", "(dst, factors, src []vector[T], order []int32)")
	src, order := base("src"), base("order")
	set.pointwise(func(p *program, factor pair, offset int) pair {
		z := p.product(p.gather(src, order, 0, offset), factor)
		return pair{z.re, p.sub(p.constant(0), z.im)}
	}, func() { ADDQ(U8(4), order) })
	return name
}

func (set isa) scan() string {
	name := set.function("scan", "(values []vector[T], limits *band[T]) (done, below int)")
	values, count, limits := base("values"), length("values"), argument("limits")
	done, below := GP64(), GP64()
	XORQ(done, done)
	XORQ(below, below)
	// The fields of a band stay in registers, slice by slice.
	const low, high, peak = 0, 1, 2
	field := func(f, offset int) Op { return set.register(2 + 2*f + offset/32) }
	set.eachSlice(func(offset int) {
		for f := range 3 {
			VMOVUPS(Mem{Base: limits, Disp: f*partBytes + offset}, field(f, offset))
		}
	})
	JMP(LabelRef("more"))

	Label("vector")
	var counts []reg.Register
	set.eachSlice(func(offset int) {
		power, im := set.register(0), set.register(1)
		VMOVUPS(Mem{Base: values, Disp: offset}, power)
		VMOVUPS(Mem{Base: values, Disp: offset + partBytes}, im)
		VMULPS(power, power, power)
		VFMADD231PS(im, im, power)
		VMAXPS(power, field(peak, offset), field(peak, offset))
		under := set.less(power, field(low, offset))
		CMPL(under.As32(), set.less(power, field(high, offset)).As32())
		JNE(LabelRef("stop"))
		POPCNTL(under.As32(), under.As32())
		counts = append(counts, under)
	})
	for _, c := range counts {
		ADDQ(c, below)
	}
	ADDQ(U32(vectorBytes), values)
	INCQ(done)
	Label("more")
	CMPQ(done, count)
	JLT(LabelRef("vector"))

	Label("stop")
	set.eachSlice(func(offset int) { VMOVUPS(field(peak, offset), Mem{Base: limits, Disp: peak*partBytes + offset}) })
	Store(done, Return("done"))
	Store(below, Return("below"))
	finish()
	return name
}

// less returns a bit for each lane where a < b. It may overwrite register 1.
func (set isa) less(a, b Op) reg.GPVirtual {
	const lessThan = U8(1)
	mask := GP64()
	if set.wide() {
		VCMPPS(lessThan, b, a, reg.K1)
		KMOVW(reg.K1, mask.As32())
	} else {
		VCMPPS(lessThan, b, a, set.register(1))
		VMOVMSKPS(set.register(1), mask.As32())
	}
	return mask
}
