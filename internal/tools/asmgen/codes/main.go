// Command codes writes the AVX2 kernels of package device/internal/codes.
package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func main() {
	build.ConstraintExpr("!purego")
	snap("snapFloat64sAVX2", func(data operand.Mem, _ operand.Mem, x reg.VecVirtual) { build.VMOVUPD(data, x) })
	snap("snapFloat32sAVX2", func(data operand.Mem, _ operand.Mem, x reg.VecVirtual) { build.VCVTPS2PD(data, x) })
	snap("snapIntegersAVX2", func(data operand.Mem, unpack operand.Mem, x reg.VecVirtual) {
		lanes := build.XMM()
		build.VMOVDQU(data, lanes)
		build.VPSHUFB(unpack, lanes, lanes)
		build.VPXOR(unpack.Offset(16), lanes, lanes)
		build.VCVTDQ2PD(lanes, x)
	})
	snap("snapInt64sAVX2", func(data operand.Mem, magic operand.Mem, x reg.VecVirtual) {
		build.VMOVDQU(data, x)
		build.VPADDQ(magic, x, x)
		build.VSUBPD(magic, x, x)
	})
	build.Generate()
}

// snap writes a kernel that turns groups of four words into codes, up to the first group with a
// value that is off the grid or out of range. load puts a group into a vector of float64.
func snap(name string, load func(data, unpack operand.Mem, x reg.VecVirtual)) {
	const nearest, lessOrEqual, allLanes = 8, 2, 15
	build.TEXT(name, build.NOSPLIT,
		"func(codes *int32, data *byte, groups, stride int, limits *[5]float64, unpack *[32]byte) (left int)")
	codes := operand.Mem{Base: build.Load(build.Param("codes"), build.GP64())}
	data := operand.Mem{Base: build.Load(build.Param("data"), build.GP64())}
	left := build.Load(build.Param("groups"), build.GP64())
	stride := build.Load(build.Param("stride"), build.GP64())
	limits := operand.Mem{Base: build.Load(build.Param("limits"), build.GP64())}
	unpack := operand.Mem{Base: build.Load(build.Param("unpack"), build.GP64())}
	limit := func(i int) reg.VecVirtual {
		v := build.YMM()
		build.VBROADCASTSD(limits.Offset(8*i), v)
		return v
	}
	origin, perStep, squaredTolerance, lowest, highest := limit(0), limit(1), limit(2), limit(3), limit(4)

	build.Label("group")
	x, code, fits := build.YMM(), build.YMM(), build.YMM()
	load(data, unpack, x)
	build.VSUBPD(origin, x, x)
	build.VMULPD(perStep, x, x)
	build.VROUNDPD(operand.U8(nearest), x, code)
	build.VSUBPD(code, x, x)
	build.VMULPD(x, x, x)
	build.VCMPPD(operand.U8(lessOrEqual), squaredTolerance, x, fits) // false for NaN
	build.VCMPPD(operand.U8(lessOrEqual), highest, code, x)
	build.VANDPD(x, fits, fits)
	build.VCMPPD(operand.U8(lessOrEqual), code, lowest, x)
	build.VANDPD(x, fits, fits)
	mask := build.GP32()
	build.VMOVMSKPD(fits, mask)
	build.CMPL(mask, operand.U8(allLanes))
	build.JNE(operand.LabelRef("done"))
	four := build.XMM()
	build.VCVTPD2DQY(code, four)
	build.VMOVDQU(four, codes)
	build.ADDQ(operand.U8(16), codes.Base)
	build.ADDQ(stride, data.Base)
	build.DECQ(left)
	build.JNZ(operand.LabelRef("group"))

	build.Label("done")
	build.Store(left, build.Return("left"))
	build.VZEROUPPER()
	build.RET()
}
