//go:build !purego

package laser

import "golang.org/x/sys/cpu"

//go:generate go run -C ../../internal/tools/asmgen ./laser -out ../../../device/laser/kernels_amd64.s

// narrowLanes fill one AVX2 vector.
const narrowLanes = 8

// kernels lists what this processor can run, fastest first.
func kernels() (usable []kernel) {
	if !cpu.X86.HasAVX2 {
		return []kernel{plainKernel()}
	}
	narrow := vectorKernel("narrow avx2", narrowLanes, advanceNarrowAVX2, nil)
	if cpu.X86.HasAVX512F {
		usable = append(usable, vectorKernel("avx512", maxLanes, advanceAVX512, &narrow))
	}
	return append(usable, vectorKernel("avx2", maxLanes, advanceAVX2, &narrow), narrow, plainKernel())
}

func vectorKernel(name string, lanes int, advance func(*bank, []row, *constantRows), narrow *kernel) kernel {
	withConstants := func(b *bank, intensity []row) { advance(b, intensity, &kernelConstants) }
	return kernel{name: name, lanes: lanes, advance: withConstants, narrow: narrow}
}

type constantRows [7]row

// kernelConstants is never written. Its order is the generator's.
var kernelConstants = constantRows{
	fill(1), fill(0.5), fill(alpha), fill(cavityLoss), fill(survival), fill(pumping), fill(depletion),
}

//go:noescape
func advanceNarrowAVX2(b *bank, intensity []row, constants *constantRows)

//go:noescape
func advanceAVX2(b *bank, intensity []row, constants *constantRows)

//go:noescape
func advanceAVX512(b *bank, intensity []row, constants *constantRows)
