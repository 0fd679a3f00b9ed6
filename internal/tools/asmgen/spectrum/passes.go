package main

import (
	"fmt"
	"math"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func base(slice string) reg.Register    { return build.Load(build.Param(slice).Base(), build.GP64()) }
func length(slice string) reg.Register  { return build.Load(build.Param(slice).Len(), build.GP64()) }
func argument(name string) reg.Register { return build.Load(build.Param(name), build.GP64()) }

func clone(r reg.Register) reg.Register {
	c := build.GP64()
	build.MOVQ(r, c)
	return c
}

// repeat runs body count times, at least once, and uses count up.
func repeat(label string, count reg.Register, body func()) {
	build.Label(label)
	body()
	build.DECQ(count)
	build.JNZ(operand.LabelRef(label))
}

// eachSlice unrolls body over the slices of a vector's lanes; offset is in bytes.
func (set isa) eachSlice(body func(offset int)) {
	for lane := 0; lane < lanes; lane += set.width {
		body(4 * lane)
	}
}

func finish() {
	build.VZEROUPPER()
	build.RET()
}

// A comb addresses up to ten evenly spaced places with few registers.
type comb struct{ first, sixth, step, triple reg.Register }

func newComb(first, step reg.Register) comb {
	triple := build.GP64()
	build.LEAQ(operand.Mem{Base: step, Index: step, Scale: 2}, triple)
	return comb{step: step, triple: triple}.from(first)
}

// from returns a comb with the same spacing.
func (c comb) from(first reg.Register) comb {
	c.first, c.sixth = first, build.GP64()
	build.LEAQ(operand.Mem{Base: first, Index: c.step, Scale: 4}, c.sixth)
	build.ADDQ(c.step, c.sixth)
	return c
}

func (c comb) at(i int) operand.Mem {
	start := c.first
	if i >= 5 {
		start, i = c.sixth, i-5
	}
	switch i {
	case 0:
		return operand.Mem{Base: start}
	case 3:
		return operand.Mem{Base: start, Index: c.triple, Scale: 1}
	}
	return operand.Mem{Base: start, Index: c.step, Scale: uint8(i)}
}

func (c comb) advance(bytes operand.Op) {
	build.ADDQ(bytes, c.first)
	build.ADDQ(bytes, c.sixth)
}

// signs returns ±1 for a slice of 16 bits, the first or second half of the four
// bytes in word. Each lane shifts its bit to the bottom and looks its sign up.
func (p *program) signs(word *value, half, offset int) *value {
	var shifts, signs []uint32
	for i := range 2 * lanes {
		shifts = append(shifts, uint32(i^7))
		signs = append(signs, math.Float32bits(float32(i%2*2-1)))
	}
	bit := p.apply(build.VPSRLVD, "", word, load(table("shifts", shifts...).Offset(half*partBytes+offset)))
	if p.signTable == nil {
		p.signTable = load(table("signs", signs[:lanes]...))
	}
	return p.apply(build.VPERMILPS, "", p.signTable, bit)
}

// butterflies does one butterfly in every lane, twiddles it and moves on.
func (e *emitter) butterflies(radix int, dst comb, twiddles reg.Register, in func(p *program, j, offset int) pair) {
	e.eachSlice(func(offset int) {
		e.emit(func(p *program) {
			p.dft(radix, func(j int) pair { return in(p, j, offset) }, func(k int, y pair) {
				if k > 0 {
					w := operand.Mem{Base: twiddles, Disp: 8 * (k - 1)}
					y = p.product(y, pair{splat(w), splat(w.Offset(4))})
				}
				p.storePair(dst.at(k).Offset(offset), y)
			})
		})
	})
	dst.advance(operand.U32(vectorBytes))
	build.ADDQ(operand.U32(8*(radix-1)), twiddles)
}

// prefetchLines asks for so many cache lines, and moves on.
func prefetchLines(from reg.Register, lines int) {
	for line := range lines {
		build.PREFETCHT1(operand.Mem{Base: from, Disp: line * partBytes})
	}
	build.ADDQ(operand.U32(lines*partBytes), from)
}

func spanBytes() reg.Register {
	step := argument("span")
	build.SHLQ(operand.U8(vectorShift), step)
	return step
}

func (set isa) first(radix int) string {
	name := set.function(fmt.Sprint("first", radix),
		"(dst []vector[T], bits []byte, pitch int, twiddles []phasor[T], span int)")
	e := set.newEmitter()
	pitch, span, twiddles := argument("pitch"), argument("span"), base("twiddles")
	step := clone(pitch)
	build.IMULQ(span, step)
	src, dst := newComb(base("bits"), step), newComb(base("dst"), spanBytes())
	repeat("butterfly", span, func() {
		e.butterflies(radix, dst, twiddles, func(p *program, j, offset int) pair {
			word := splat(src.at(j))
			return pair{p.signs(word, 0, offset), p.signs(word, 1, offset)}
		})
		src.advance(pitch)
	})
	finish()
	return name
}

func (set isa) pass(radix int) string {
	name := set.function(fmt.Sprint("pass", radix),
		"(dst, src []vector[T], twiddles []phasor[T], span int, ahead uintptr)")
	e := set.newEmitter()
	ahead := argument("ahead")
	src := newComb(base("src"), spanBytes())
	dst, left := src.from(base("dst")), length("dst")
	build.Label("block")
	twiddles := base("twiddles")
	repeat("butterfly", argument("span"), func() {
		e.butterflies(radix, dst, twiddles, func(_ *program, j, offset int) pair {
			return loadPair(src.at(j).Offset(offset))
		})
		prefetchLines(ahead, radix)
		src.advance(operand.U32(vectorBytes))
		build.SUBQ(operand.U8(radix), left)
	})
	rest := build.GP64()
	build.IMUL3Q(operand.U8(radix-1), src.step, rest)
	src.advance(rest)
	dst.advance(rest)
	build.TESTQ(left, left)
	build.JG(operand.LabelRef("block"))
	finish()
	return name
}

func (set isa) last(radix int) string {
	name := set.function(fmt.Sprint("last", radix), "(data []vector[T], ahead uintptr)")
	e := set.newEmitter()
	data, left, ahead := base("data"), length("data"), argument("ahead")
	build.Label("butterfly")
	set.eachSlice(func(offset int) {
		at := func(i int) operand.Mem { return operand.Mem{Base: data, Disp: i*vectorBytes + offset} }
		e.emit(func(p *program) {
			p.dft(radix, func(j int) pair { return loadPair(at(j)) }, func(k int, y pair) { p.storePair(at(k), y) })
		})
	})
	prefetchLines(ahead, radix)
	build.ADDQ(operand.U32(radix*vectorBytes), data)
	build.SUBQ(operand.U8(radix), left)
	build.JG(operand.LabelRef("butterfly"))
	finish()
	return name
}
