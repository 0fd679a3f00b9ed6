package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// pointwise fills dst with a function of factors, vector by vector.
func (set isa) pointwise(f func(p *program, factor pair, offset int) pair, advance func()) {
	e := set.newEmitter()
	dst, factors := base("dst"), base("factors")
	repeat("vector", length("dst"), func() {
		set.eachSlice(func(offset int) {
			e.emit(func(p *program) {
				p.storePair(operand.Mem{Base: dst, Disp: offset},
					f(p, loadPair(operand.Mem{Base: factors, Disp: offset}), offset))
			})
		})
		build.ADDQ(operand.U32(vectorBytes), dst)
		build.ADDQ(operand.U32(vectorBytes), factors)
		advance()
	})
	finish()
}

func (set isa) modulate() string {
	name := set.function("modulate", "(dst, factors []vector[T], bits []byte, pitch int)")
	bits, pitch := base("bits"), argument("pitch")
	set.pointwise(func(p *program, factor pair, offset int) pair {
		sign := p.signs(splat(operand.Mem{Base: bits}), 0, offset)
		return pair{p.mul(sign, factor.re), p.mul(sign, factor.im)}
	}, func() { build.ADDQ(pitch, bits) })
	return name
}

func (set isa) multiply() string {
	name := set.function("multiply", "(dst, factors, src []vector[T], order []int32)")
	src, order := base("src"), base("order")
	set.pointwise(func(p *program, factor pair, offset int) pair {
		z := p.product(p.gather(src, order, 0, offset), factor)
		return pair{z.re, p.sub(p.constant(0), z.im)}
	}, func() { build.ADDQ(operand.U8(4), order) })
	return name
}

func (set isa) powers() string {
	name := set.function("powers", "(dst []float32, values []vector[T])")
	dst, values := base("dst"), base("values")
	repeat("vector", length("values"), func() {
		set.eachSlice(func(offset int) {
			build.VMOVUPS(set.power(values, offset), operand.Mem{Base: dst, Disp: offset})
		})
		build.ADDQ(operand.U32(vectorBytes), values)
		build.ADDQ(operand.U32(partBytes), dst)
	})
	finish()
	return name
}

// power returns register 0, with the power of a slice of a vector. It overwrites register 1.
func (set isa) power(vector reg.Register, offset int) operand.Op {
	power, im := set.register(0), set.register(1)
	build.VMOVUPS(operand.Mem{Base: vector, Disp: offset}, power)
	build.VMOVUPS(operand.Mem{Base: vector, Disp: offset + partBytes}, im)
	build.VMULPS(power, power, power)
	build.VFMADD231PS(im, im, power)
	return power
}

func (set isa) accumulate() string {
	name := set.function("accumulate", "(sums, terms []float32)")
	sums, terms, count := base("sums"), base("terms"), length("sums")
	build.SHRQ(operand.U8(4), count) // whole vectors
	repeat("vector", count, func() {
		set.eachSlice(func(offset int) {
			sum := set.register(0)
			build.VMOVUPS(operand.Mem{Base: sums, Disp: offset}, sum)
			build.VADDPS(operand.Mem{Base: terms, Disp: offset}, sum, sum)
			build.VMOVUPS(sum, operand.Mem{Base: sums, Disp: offset})
		})
		const ahead = 2048 // the processor's own prefetching stops at each page
		build.PREFETCHT0(operand.Mem{Base: sums, Disp: ahead})
		build.PREFETCHT0(operand.Mem{Base: terms, Disp: ahead})
		build.ADDQ(operand.U32(partBytes), sums)
		build.ADDQ(operand.U32(partBytes), terms)
	})
	finish()
	return name
}

func (set isa) scan() string {
	name := set.function("scan", "(values []vector[T], limits *band[T]) (done, below int)")
	values, count, limits := base("values"), length("values"), argument("limits")
	done, below := build.GP64(), build.GP64()
	build.XORQ(done, done)
	build.XORQ(below, below)
	// The fields of a band stay in registers, slice by slice.
	const low, high, peak = 0, 1, 2
	field := func(f, offset int) operand.Op { return set.register(2 + 2*f + offset/32) }
	set.eachSlice(func(offset int) {
		for f := range 3 {
			build.VMOVUPS(operand.Mem{Base: limits, Disp: f*partBytes + offset}, field(f, offset))
		}
	})
	build.JMP(operand.LabelRef("more"))

	build.Label("vector")
	var counts []reg.Register
	set.eachSlice(func(offset int) {
		power := set.power(values, offset)
		build.VMAXPS(power, field(peak, offset), field(peak, offset))
		under := set.less(power, field(low, offset))
		build.CMPL(under.As32(), set.less(power, field(high, offset)).As32())
		build.JNE(operand.LabelRef("stop"))
		build.POPCNTL(under.As32(), under.As32())
		counts = append(counts, under)
	})
	for _, c := range counts {
		build.ADDQ(c, below)
	}
	build.ADDQ(operand.U32(vectorBytes), values)
	build.INCQ(done)
	build.Label("more")
	build.CMPQ(done, count)
	build.JLT(operand.LabelRef("vector"))

	build.Label("stop")
	set.eachSlice(func(offset int) {
		build.VMOVUPS(field(peak, offset), operand.Mem{Base: limits, Disp: peak*partBytes + offset})
	})
	build.Store(done, build.Return("done"))
	build.Store(below, build.Return("below"))
	finish()
	return name
}

// less returns a bit for each lane where a < b. It may overwrite register 1.
func (set isa) less(a, b operand.Op) reg.GPVirtual {
	const lessThan = operand.U8(1)
	mask := build.GP64()
	if set.wide() {
		build.VCMPPS(lessThan, b, a, reg.K1)
		build.KMOVW(reg.K1, mask.As32())
	} else {
		build.VCMPPS(lessThan, b, a, set.register(1))
		build.VMOVMSKPS(set.register(1), mask.As32())
	}
	return mask
}
