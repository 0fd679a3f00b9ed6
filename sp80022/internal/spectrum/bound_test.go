package spectrum

import (
	"flag"
	"math"
	"testing"
)

var long = flag.Bool("long", false, "measure the float32 error at more lengths and seeds")

// largestError compares every bin of a transform with the exact moduli.
func largestError[T float](
	t *testing.T, f transform[T], memory arena, block []byte, n int, exact []float64,
) (worst, peak float64) {
	t.Helper()
	all := tally[T]{high: T(math.Inf(1)), near: make([]nearBin, 0, n/2)}
	f.run(block, memory, &all)
	if all.overflow || len(all.near) != n/2 {
		t.Fatalf("n = %d: the transform gave the wrong number of bins", n)
	}
	for _, b := range all.near {
		worst = max(worst, math.Abs(math.Sqrt(b.power)-exact[min(b.bin, n-b.bin)]))
	}
	return worst, all.peak()
}

func TestErrorStaysWithinHalfTheBound(t *testing.T) {
	lengths, seeds := []int{256, 1009, 3375, 10007, 1 << 15, 100_000}, 1
	if *long {
		lengths, seeds = append(lengths, 100_003, 400_000, 531_441, 1_000_000, 1_000_032, 1<<20, 2_500_000, 10_000_000), 2
	}
	for _, n := range lengths {
		var counters []*Counter
		for _, k := range allKernels() {
			counters = append(counters, newPlan(n, k).NewCounter())
		}
		exactly, highest, culprit := newOracle(n), 0.0, ""
		for _, in := range inputs {
			for seed := range uint64(seeds) {
				block := in.block(n, seed)
				exact := exactly(block)
				for _, c := range counters {
					worst, peak := largestError(t, c.plan.fast, c.memory, block, n, exact)
					if share := worst / c.plan.errorBound(peak); !(share <= highest) {
						highest, culprit = share, in.name
					}
				}
			}
		}
		t.Logf("n = %d: at most %.2f of the bound, on %s bits", n, highest, culprit)
		if !(highest <= 0.5) {
			t.Errorf("n = %d: too close to the bound", n)
		}
	}
}
