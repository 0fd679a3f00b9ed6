package spectrum

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"
	"unsafe"

	"rbglab/internal/base/testbits"
)

func randomVectors(count int, r *rand.Rand) []vector[float32] {
	vectors := make([]vector[float32], count)
	for i := range count * lanes {
		vectors[i/lanes].set(i%lanes, complex(2*r.Float64()-1, 2*r.Float64()-1))
	}
	return vectors
}

func floatsOf(vectors []vector[float32]) []float32 {
	return unsafe.Slice(&vectors[0].re[0], 2*lanes*len(vectors))
}

func TestAssemblyMatchesPlainGo(t *testing.T) {
	type set = *kernels[float32]
	type strip = []vector[float32]
	r := rand.New(rand.NewPCG(1, 2))
	src, factors, bits := randomVectors(100, r), randomVectors(100, r), testbits.Bytes("kernels", 1000)
	order, phasors := make([]int32, 40), make([]phasor[float32], 40)
	for i := range order {
		order[i], phasors[i] = r.Int32N(100), phasor[float32]{r.Float32(), r.Float32()}
	}
	// dst is longer than any call needs, so a stray store shows too.
	calls := map[string]func(k set, dst strip){
		"turn":     func(k set, dst strip) { k.turn(dst[:16], src, order, factors, factors[50:], dst) },
		"split":    func(k set, dst strip) { k.split(dst[:32], src, order, factors, factors[50:], dst) },
		"modulate": func(k set, dst strip) { k.modulate(dst[:7], factors, bits, 12) },
		"multiply": func(k set, dst strip) { k.multiply(dst[:7], factors, src, order) },
		"powers":   func(k set, dst strip) { k.powers(floatsOf(dst)[:7*lanes], src[:7]) },
		"sums":     func(k set, dst strip) { k.accumulate(floatsOf(dst)[:7*lanes], floatsOf(src)) },
	}
	for _, c := range radixCosts {
		n := c.radix
		twiddles := append(slices.Repeat([]phasor[float32]{{1, 0}}, n-1), phasors...)
		calls[fmt.Sprint("first", n)] = func(k set, dst strip) { k.radix[n].first(dst[:3*n], bits, 12, twiddles, 3) }
		calls[fmt.Sprint("pass", n)] = func(k set, dst strip) { k.radix[n].pass(dst[:6*n], src[:6*n], twiddles, 3, 0) }
		calls[fmt.Sprint("last", n)] = func(k set, dst strip) { k.radix[n].last(dst[:3*n], 0) }
	}
	for _, k := range assembly() {
		for name, call := range calls {
			got, want := slices.Clone(factors), slices.Clone(factors)
			call(k, got)
			call(plainKernels[float32](), want)
			for i := range len(got) * lanes {
				if a, b := got[i/lanes].at(i%lanes), want[i/lanes].at(i%lanes); !(cmplx.Abs(a-b) < 1e-5) {
					t.Fatalf("%s %s: vector %d, lane %d is %v, want %v", k.name, name, i/lanes, i%lanes, a, b)
				}
			}
		}
	}
}

func TestModulusMatchesTheTransform(t *testing.T) {
	const n = 3 * 5 * 5 * 11 * 41 // several runs of words, and bits left over
	block := inputs[0].block(n, 0)
	exact := newOracle(n)(block)
	for _, k := range allKernels() {
		c := newPlan(n, k).NewCounter()
		for bin := 0; bin < n/2; bin += 97 {
			if got := c.plan.modulus(block, bin, c.memory); !(math.Abs(got-exact[bin]) < 1e-9) {
				t.Fatalf("%s: bin %d is %v, want %v", k.name, bin, got, exact[bin])
			}
		}
	}
}

func TestScanStopsAtTheBand(t *testing.T) {
	for _, k := range allKernels() {
		for lane := range lanes {
			values := make([]vector[float32], 4)
			values[0].set(lane, 5+12i)
			values[2].set(lane, 3+4i)
			var limits band[float32]
			for l := range lanes {
				limits.low[l], limits.high[l] = 25, 169
			}
			if done, below := k.scan(values, &limits); done != 2 || below != 2*lanes-1 || limits.peak[lane] != 169 {
				t.Errorf("%s, lane %d: done %d, below %d, peaks %v", k.name, lane, done, below, limits.peak)
			}
			if done, below := k.scan(values[3:], &limits); done != 1 || below != lanes {
				t.Errorf("%s, lane %d: done %d, below %d after the band", k.name, lane, done, below)
			}
		}
	}
}
