package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	laneBytes = 64 // one bit of each of 512 sub-blocks
	slackBits = 14
)

// transpose makes two passes of three rounds of swaps, with eight rows in registers.
func transpose() {
	function("transposeAVX2", "func(tile *[64][8]uint64)")
	tile := param("tile")
	for _, spacing := range []int{8, 1} {
		masks := map[int]reg.VecVirtual{}
		for _, apart := range []int{4, 2, 1} {
			masks[apart] = broadcast(^uint64(0) / (1<<(apart*spacing) + 1))
		}
		step := 8 / spacing * laneBytes
		loop(fmt.Sprint("spacing", spacing), step, operand.U32(8*step), func(i reg.Register) {
			for half := 0; half < laneBytes; half += 32 {
				var rows [8]reg.VecVirtual
				for k := range rows {
					rows[k] = load(element(tile, i, 1, k*spacing*laneBytes+half))
				}
				for _, apart := range []int{4, 2, 1} {
					for k := 0; k < 8; k = (k + apart + 1) &^ apart {
						swapSquares(rows[k], rows[k+apart], masks[apart], apart*spacing)
					}
				}
				for k, row := range rows {
					build.VMOVDQU(row, element(tile, i, 1, k*spacing*laneBytes+half))
				}
			}
		})
	}
	finish()
}

func swapSquares(upper, lower, mask reg.VecVirtual, size int) {
	swap := build.YMM()
	build.VPSRLQ(operand.U8(size), lower, swap)
	build.VPXOR(upper, swap, swap)
	build.VPAND(mask, swap, swap)
	build.VPXOR(swap, upper, upper)
	build.VPSLLQ(operand.U8(size), swap, swap)
	build.VPXOR(swap, lower, lower)
}

// A vectorSet is an instruction set, as far as massey needs one.
type vectorSet struct {
	name         string
	bytes, steps int // the width, and how many steps its registers can hold
	register     func() reg.VecVirtual
	move         func(...operand.Op)
	xor, andNot  func(...operand.Op)
	xorAnd       func(dst, a, b reg.VecVirtual) // dst ^= a & b
	andOr        func(dst, a, b reg.VecVirtual) // dst = dst & a | b
	allOnes      func(dst reg.VecVirtual)
}

var avx2 = vectorSet{
	name: "AVX2", bytes: 32, steps: 4, register: build.YMM,
	move:   func(o ...operand.Op) { build.VMOVDQU(o[0], o[1]) },
	xor:    func(o ...operand.Op) { build.VPXOR(o[0], o[1], o[2]) },
	andNot: func(o ...operand.Op) { build.VPANDN(o[0], o[1], o[2]) },
	xorAnd: func(dst, a, b reg.VecVirtual) {
		both := build.YMM()
		build.VPAND(a, b, both)
		build.VPXOR(both, dst, dst)
	},
	andOr: func(dst, a, b reg.VecVirtual) {
		build.VPAND(a, dst, dst)
		build.VPOR(b, dst, dst)
	},
	allOnes: func(dst reg.VecVirtual) { build.VPCMPEQD(dst, dst, dst) },
}

// The truth tables of VPTERNLOG's three operands.
const ternDst, ternA, ternB = 0xf0, 0xcc, 0xaa

var avx512 = vectorSet{
	name: "AVX512", bytes: 64, steps: 8, register: build.ZMM,
	move: build.VMOVDQU64, xor: build.VPXORQ, andNot: build.VPANDNQ,
	xorAnd:  func(dst, a, b reg.VecVirtual) { build.VPTERNLOGQ(operand.U8(ternDst^ternA&ternB), b, a, dst) },
	andOr:   func(dst, a, b reg.VecVirtual) { build.VPTERNLOGQ(operand.U8(ternDst&ternA|ternB), b, a, dst) },
	allOnes: func(dst reg.VecVirtual) { build.VPTERNLOGQ(operand.U8(0xff), dst, dst, dst) },
}

// A step of the Berlekamp-Massey algorithm, in registers.
type step struct{ wrong, grow, moved reg.VecVirtual }

// massey chains several steps in one pass over c and b, so that it waits for
// logic and not for memory. The first elements of a pass each go through the
// steps set up so far and then give the discrepancy of the next.
func massey(v vectorSet) {
	function("massey"+v.name, "func(c, b [][8]uint64, slack *[14][8]uint64)")
	c, b, slack, end := base("c"), base("b"), param("slack"), length("c")
	build.SHLQ(operand.U8(6), end)
	loop("columns", v.bytes, operand.U32(laneBytes), func(column reg.Register) {
		n, i := build.GP64(), build.GP64()
		advance := func(i reg.Register) {
			build.ADDQ(operand.U8(laneBytes), i)
			build.CMPQ(i, end)
		}
		build.MOVQ(column, n)

		build.Label("pass")
		var steps []step
		previous := v.register()
		for range v.steps {
			v.move(element(b, n, 1, 0), previous)
			wrong := v.through(steps, element(c, n, 1, 0), &previous)
			steps = append(steps, v.decide(wrong, element(slack, column, 1, 0)))
			advance(n)
			build.JAE(operand.LabelRef("done"))
		}
		build.MOVQ(n, i)
		build.Label("rest")

		// through hands registers on in place of moving their contents. After
		// one element for each of them, all are back where they began.
		for range v.steps + 1 {
			v.move(element(b, i, 1, 0), previous)
			current := v.through(steps, element(c, i, 1, 0), &previous)
			v.move(current, element(c, i, 1, 0))
			v.move(previous, element(b, i, 1, 0))
			advance(i)
			build.JAE(operand.LabelRef("pass"))
		}
		build.JMP(operand.LabelRef("rest"))
		build.Label("done")
	})
	finish()
}

// through takes one element of c, and one of b in previous, through the steps.
func (v vectorSet) through(steps []step, c operand.Mem, previous *reg.VecVirtual) (current reg.VecVirtual) {
	current = v.register()
	v.move(c, current)
	for i := range steps {
		s := &steps[i]
		v.xorAnd(current, s.wrong, *previous)
		v.xorAnd(*previous, s.grow, current)
		*previous, s.moved = s.moved, *previous
	}
	return current
}

// decide sets up the step for a discrepancy and updates the slack.
func (v vectorSet) decide(wrong reg.VecVirtual, slack operand.Mem) step {
	s, flip := step{wrong, v.register(), v.register()}, v.register()
	v.move(slack.Offset((slackBits-1)*laneBytes), s.grow)
	v.andNot(wrong, s.grow, s.grow)
	v.move(wrong, flip) // any value will do, but avo must see one
	v.allOnes(flip)
	for bit := range slackBits {
		old, updated := v.register(), v.register()
		v.move(slack.Offset(bit*laneBytes), old)
		v.xor(flip, old, updated)
		v.move(updated, slack.Offset(bit*laneBytes))
		v.andOr(flip, old, s.grow)
	}
	v.xor(wrong, wrong, s.moved)
	return s
}

func xorShifted() {
	function("xorShiftedAVX2", "func(dst, src []uint64, shift int)")
	dst, src, shift, rest := base("dst"), base("src"), param("shift"), build.GP64()
	build.MOVQ(operand.U32(64), rest)
	build.SUBQ(shift, rest)
	down, up := build.XMM(), build.XMM()
	build.VMOVQ(shift, down)
	build.VMOVQ(rest, up) // a shift of 64 gives 0, as in Go
	loop("words", 4, length("dst"), func(i reg.Register) {
		low, high := load(element(src, i, 8, 0)), load(element(src, i, 8, 8))
		build.VPSRLQ(down, low, low)
		build.VPSLLQ(up, high, high)
		build.VPOR(high, low, low)
		build.VPXOR(element(dst, i, 8, 0), low, low)
		build.VMOVDQU(low, element(dst, i, 8, 0))
	})
	finish()
}
