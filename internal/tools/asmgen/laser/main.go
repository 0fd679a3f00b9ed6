// Command laser writes the vector kernels of package device/laser. They repeat
// its advancePlain operation for operation, with one laser in each lane.
package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The layout of types lasers and bank.
const (
	stepsPerSample = 32

	valueBytes = 4
	rowBytes   = 32 * valueBytes
	slotBytes  = 2 * rowBytes

	stateOffset    = 0 // x, y and n
	feedbackOffset = 3 * rowBytes

	lasersOffset  = 0
	echoOffset    = 8 // a slice: its base, length and capacity
	echoLenOffset = echoOffset + 8
	oldestOffset  = echoOffset + 24
)

// The rows of variable kernelConstants.
const (
	one = iota
	half
	alpha
	cavityLoss
	survival
	pumping
	depletion
	constantCount
)

// kernel emits the code for one vector width.
type kernel struct {
	lanes       int
	vectorBytes int
	vector      func() reg.VecVirtual
	constants   [constantCount]operand.Op
	lasers      operand.Mem
}

// group is the state of the lasers that share a vector.
type group struct {
	offset  int // within a row
	x, y, n reg.VecVirtual
}

func main() {
	build.ConstraintExpr("!purego")
	(&kernel{lanes: 32, vectorBytes: 32, vector: build.YMM}).emit("advanceAVX2")
	(&kernel{lanes: 32, vectorBytes: 64, vector: build.ZMM}).emit("advanceAVX512")
	(&kernel{lanes: 8, vectorBytes: 32, vector: build.YMM}).emit("advanceNarrowAVX2")
	build.Generate()
}

func (k *kernel) emit(name string) {
	build.TEXT(name, build.NOSPLIT, "func(b *byte, intensity []byte, constants *byte)")
	bank := operand.Mem{Base: build.Load(build.Param("b"), build.GP64())}
	k.lasers = operand.Mem{Base: build.GP64()}
	build.MOVQ(bank.Offset(lasersOffset), k.lasers.Base)
	out := operand.Mem{Base: build.Load(build.Param("intensity").Base(), build.GP64())}
	samples := build.Load(build.Param("intensity").Len(), build.GP64())
	k.loadConstants(operand.Mem{Base: build.Load(build.Param("constants"), build.GP64())})

	var groups []group
	for offset := 0; offset < k.lanes*valueBytes; offset += k.vectorBytes {
		g := group{offset, k.vector(), k.vector(), k.vector()}
		for i, v := range g.state() {
			build.VMOVUPS(g.at(k.lasers, stateOffset+i*rowBytes), v)
		}
		groups = append(groups, g)
	}
	oldest, steps := build.GP64(), build.GP64()
	build.MOVQ(bank.Offset(oldestOffset), oldest)
	now := echoSlot(bank, oldest)
	build.JMP(operand.LabelRef("more"))

	build.Label("sample")
	build.MOVQ(operand.U32(stepsPerSample), steps)
	build.Label("step")
	k.step(groups, bank, now, oldest)
	build.DECQ(steps)
	build.JNZ(operand.LabelRef("step"))
	for _, g := range groups {
		build.VMOVUPS(k.intensity(g), g.at(out, 0))
	}
	build.ADDQ(operand.U32(rowBytes), out.Base)

	build.Label("more")
	build.DECQ(samples)
	build.JGE(operand.LabelRef("sample"))
	build.MOVQ(oldest, bank.Offset(oldestOffset))
	build.VZEROUPPER()
	build.RET()
}

// loadConstants keeps the constants in registers where there are enough.
func (k *kernel) loadConstants(rows operand.Mem) {
	for i := range k.constants {
		k.constants[i] = rows.Offset(i * rowBytes)
		if k.vectorBytes == 64 {
			v := k.vector()
			build.VMOVUPS(k.constants[i], v)
			k.constants[i] = v
		}
	}
}

func echoSlot(bank operand.Mem, index reg.Register) operand.Mem {
	slot := build.GP64()
	build.IMUL3Q(operand.U32(slotBytes), index, slot)
	build.ADDQ(bank.Offset(echoOffset), slot)
	return operand.Mem{Base: slot}
}

// step emits one Heun step. It starts and ends with the state both in the
// registers and in the bank, and moves now and oldest on to the next slot.
func (k *kernel) step(groups []group, bank, now operand.Mem, oldest reg.Register) {
	zero := build.GP64()
	build.XORQ(zero, zero)
	build.INCQ(oldest)
	build.CMPQ(oldest, bank.Offset(echoLenOffset))
	build.CMOVQEQ(zero, oldest)
	next := echoSlot(bank, oldest)

	for _, echo := range []operand.Mem{now, next} {
		for _, g := range groups {
			k.euler(g, echo)
		}
	}
	build.Comment("Send light to the mirror, and average")
	for _, g := range groups {
		for i, v := range g.state() {
			home, before := g.at(k.lasers, stateOffset+i*rowBytes), k.vector()
			build.VMOVUPS(home, before)
			build.VADDPS(before, v, v)
			build.VMULPS(k.constants[half], v, v)
			build.VMOVUPS(v, home)
			if v != g.n {
				build.VMULPS(g.at(k.lasers, feedbackOffset), before, before)
				build.VMOVUPS(before, g.at(now, i*rowBytes))
			}
		}
	}
	build.MOVQ(next.Base, now.Base)
}

func (k *kernel) euler(g group, echo operand.Mem) {
	build.Comment("Euler step")
	c := k.constants
	intensity, gain := k.intensity(g), k.vector()
	build.VADDPS(c[one], intensity, gain)
	build.VDIVPS(gain, g.n, gain)

	build.VMULPS(c[survival], g.n, g.n)
	build.VADDPS(c[pumping], g.n, g.n)
	build.VMULPS(c[depletion], intensity, intensity)
	build.VMULPS(gain, intensity, intensity)
	build.VSUBPS(intensity, g.n, g.n)

	growth, dx, dy := gain, k.vector(), k.vector()
	build.VSUBPS(c[cavityLoss], gain, growth)
	build.VMULPS(c[alpha], g.y, dx)
	build.VMULPS(c[alpha], g.x, dy)
	build.VSUBPS(dx, g.x, dx)
	build.VADDPS(dy, g.y, dy)
	for i, d := range []reg.VecVirtual{dx, dy} {
		v := g.state()[i]
		build.VADDPS(g.at(echo, i*rowBytes), v, v)
		build.VMULPS(growth, d, d)
		build.VADDPS(d, v, v)
	}
}

func (k *kernel) intensity(g group) reg.VecVirtual {
	sum, square := k.vector(), k.vector()
	build.VMULPS(g.x, g.x, sum)
	build.VMULPS(g.y, g.y, square)
	build.VADDPS(square, sum, sum)
	return sum
}

func (g group) state() []reg.VecVirtual { return []reg.VecVirtual{g.x, g.y, g.n} }

// at addresses the group's part of the row at the given offset.
func (g group) at(base operand.Mem, row int) operand.Mem { return base.Offset(row + g.offset) }
