package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// gather returns the vector src[order[i]].
func (p *program) gather(src, order reg.Register, i, offset int) pair {
	at := build.GP64()
	p.do(func() {
		build.MOVLQSX(operand.Mem{Base: order, Disp: 4 * i}, at)
		build.SHLQ(operand.U8(vectorShift), at)
	})
	return loadPair(operand.Mem{Base: src, Index: at, Scale: 1, Disp: offset})
}

// turn twiddles and transposes one tile, or the two that come from splitting
// complex columns into real ones. It goes by squares of a register's width.
func (set isa) turn(name string, tiles int) string {
	name = set.function(name, "(dst, src []vector[T], order []int32, fine, coarse, next []vector[T])")
	e := set.newEmitter()
	dst, src, order := base("dst"), base("src"), base("order")
	fine, coarse, next := base("fine"), base("coarse"), base("next")
	line := 0
	prefetch := func() {
		build.PREFETCHT1(operand.Mem{Base: next, Disp: line})
		line += 64
	}
	set.eachSlice(func(offset int) {
		at := func(start reg.Register, i int) operand.Mem {
			return operand.Mem{Base: start, Disp: i*vectorBytes + offset}
		}
		for top := 0; top < lanes; top += set.width {
			e.emit(func(p *program) {
				squares := make([][]*value, 2*tiles) // each tile's real and imaginary rows
				shared := []pair{loadPair(at(coarse, 0)), loadPair(at(coarse, 1))}
				for i := top; i < top+set.width; i++ {
					for tile, z := range p.row(src, order, i, offset, tiles) {
						for range 2 * set.width / lanes {
							p.do(prefetch)
						}
						z = p.product(z, p.product(shared[tile], loadPair(at(fine, tile*lanes+i))))
						squares[2*tile] = p.appendRow(squares[2*tile], z.re)
						squares[2*tile+1] = p.appendRow(squares[2*tile+1], z.im)
					}
				}
				for part, rows := range squares {
					set.columns(p, rows, func(column int, v *value) {
						vector := part/2*lanes + offset/4 + column
						p.store(operand.Mem{Base: dst, Disp: vector*vectorBytes + part%2*partBytes + 4*top}, v)
					})
				}
			})
		}
	})
	finish()
	return name
}

// row returns row i of each tile.
func (p *program) row(src, order reg.Register, i, offset, tiles int) []pair {
	if tiles == 1 {
		return []pair{p.gather(src, order, i, offset)}
	}
	z, mirror := p.gather(src, order, 2*i, offset), p.gather(src, order, 2*i+1, offset)
	return []pair{
		{p.add(z.re, mirror.re), p.sub(z.im, mirror.im)},
		{p.add(z.im, mirror.im), p.sub(mirror.re, z.re)},
	}
}

func (p *program) shuffle(instruction func(...operand.Op), selector uint8, a, b *value) *value {
	withSelector := func(ops ...operand.Op) { instruction(append([]operand.Op{operand.U8(selector)}, ops...)...) }
	return p.apply(withSelector, "", a, b)
}

// appendRow transposes every four rows within their 128-bit blocks.
func (p *program) appendRow(rows []*value, row *value) []*value {
	rows = append(rows, row)
	if len(rows)%4 == 0 {
		r := rows[len(rows)-4:]
		for range 2 {
			r[0], r[2], r[1], r[3] = p.shuffle(build.VSHUFPS, 0x88, r[0], r[1]),
				p.shuffle(build.VSHUFPS, 0xdd, r[0], r[1]),
				p.shuffle(build.VSHUFPS, 0x88, r[2], r[3]), p.shuffle(build.VSHUFPS, 0xdd, r[2], r[3])
		}
	}
	return rows
}

// columns finishes the transposition by moving whole 128-bit blocks.
func (set isa) columns(p *program, rows []*value, out func(column int, v *value)) {
	permute := func(ops ...operand.Op) { build.VPERM2F128(ops[0], ops[1], ops[2], ops[3]) }
	for j := range 4 {
		if !set.wide() {
			out(j, p.shuffle(permute, 0x20, rows[j], rows[4+j]))
			out(4+j, p.shuffle(permute, 0x31, rows[j], rows[4+j]))
			continue
		}
		for block, selector := range []uint8{0x88, 0xdd} {
			a := p.shuffle(build.VSHUFF32X4, selector, rows[j], rows[4+j])
			b := p.shuffle(build.VSHUFF32X4, selector, rows[8+j], rows[12+j])
			out(4*block+j, p.shuffle(build.VSHUFF32X4, 0x88, a, b))
			out(4*block+8+j, p.shuffle(build.VSHUFF32X4, 0xdd, a, b))
		}
	}
}
