//go:build !purego

package laser

import "golang.org/x/sys/cpu"

//go:generate go run -C ../../internal/tools/asmgen ./laser -out ../../../device/laser/kernels_amd64.s

// kernels lists what this processor can run, fastest first.
func kernels() (usable []kernel) {
	add := func(name string, advance func(*bank, []row, *constantRows)) {
		usable = append(usable, kernel{name, maxLanes, func(b *bank, intensity []row) {
			advance(b, intensity, &kernelConstants)
		}})
	}
	if cpu.X86.HasAVX512F {
		add("avx512", advanceAVX512)
	}
	if cpu.X86.HasAVX2 {
		add("avx2", advanceAVX2)
	}
	return append(usable, plainKernel())
}

type constantRows [7]row

// kernelConstants is never written. Its order is the generator's.
var kernelConstants = constantRows{
	fill(1), fill(0.5), fill(alpha), fill(cavityLoss), fill(survival), fill(pumping), fill(depletion),
}

//go:noescape
func advanceAVX2(b *bank, intensity []row, constants *constantRows)

//go:noescape
func advanceAVX512(b *bank, intensity []row, constants *constantRows)
