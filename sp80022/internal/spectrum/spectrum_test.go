package spectrum

import (
	"bytes"
	"math"
	"runtime"
	"slices"
	"sync"
	"testing"

	"pgregory.net/rapid"

	"rbglab/internal/base/bitpack"
	"rbglab/internal/base/testbits"
)

// checkCounts holds both precisions to the exact count.
func checkCounts(t rapid.TB, c *Counter, block []byte, exact []float64, threshold float64) {
	t.Helper()
	want, before := countBelow(exact, threshold), bytes.Clone(block)
	if got := c.Below(block, threshold); got != want {
		t.Errorf("n = %d: %d bins under %v, want %d", c.plan.n, got, threshold, want)
	}
	if got := c.belowPrecise(block, threshold); got != want {
		t.Errorf("n = %d: %d bins under %v in float64, want %d", c.plan.n, got, threshold, want)
	}
	if !bytes.Equal(block, before) {
		t.Errorf("n = %d: the block was changed", c.plan.n)
	}
}

func TestEverySmallLength(t *testing.T) {
	for n := 2; n <= 700; n++ {
		c, exactly := NewPlan(n).NewCounter(), newOracle(n)
		for _, in := range []input{inputs[0], inputs[n%len(inputs)]} {
			block := in.block(n, 0)
			checkCounts(t, c, block, exactly(block), standardThreshold(n))
		}
	}
}

func TestEverySmoothLength(t *testing.T) {
	for _, n := range smoothNumbers(30_000) {
		if n > 700 {
			block := inputs[0].block(n, 0)
			checkCounts(t, NewPlan(n).NewCounter(), block, newOracle(n)(block), math.Sqrt(0.7001*float64(n)))
		}
	}
}

// The threshold is put much closer to a bin than float32 can tell.
func TestThresholdBesideABin(t *testing.T) {
	testbits.Check(t, func(t *rapid.T) {
		n := rapid.OneOf(rapid.IntRange(2, 12_000), rapid.SampledFrom(smoothNumbers(40_000)[1:])).Draw(t, "n")
		block := inputs[rapid.IntRange(0, len(inputs)-1).Draw(t, "input")].block(n, rapid.Uint64().Draw(t, "seed"))
		exact := newOracle(n)(block)
		sets := allKernels()
		c := newPlan(n, sets[rapid.IntRange(0, 5).Draw(t, "kernels")%len(sets)]).NewCounter()
		target := exact[rapid.IntRange(0, n/2-1).Draw(t, "bin")]
		checkCounts(t, c, block, exact, target-1e-8)
		checkCounts(t, c, block, exact, target+1e-8)
	})
}

func TestMillionBits(t *testing.T) {
	const n = 1_000_000
	block := testbits.Bytes("carrier-1", n/8)
	checkCounts(t, NewPlan(n).NewCounter(), block, newOracle(n)(block), standardThreshold(n))
}

// A lone 1 gives every bin but the first a modulus of 2.
func TestCrowdAtTheThresholdGoesToFloat64(t *testing.T) {
	for _, n := range []int{50_000, 20_011} {
		c, block := NewPlan(n).NewCounter(), make([]byte, bitpack.Bytes(n))
		bitpack.Flip(block, 12345)
		if _, ok := c.belowFast(block, 2); ok {
			t.Errorf("n = %d: float32 did not give up", n)
		}
		if under, over := c.Below(block, 2-1e-8), c.Below(block, 2+1e-8); under != 0 || over != n/2-1 {
			t.Errorf("n = %d: counts are %d and %d, want 0 and %d", n, under, over, n/2-1)
		}
	}
}

func TestBelowAllocatesNothing(t *testing.T) {
	for _, n := range []int{10_000, 10_007} {
		c, block := NewPlan(n).NewCounter(), inputs[0].block(n, 0)
		onABin := newOracle(n)(block)[77]
		count := func() {
			c.Below(block, onABin)
			c.belowPrecise(block, onABin)
		}
		if allocations := testing.AllocsPerRun(3, count); allocations > 0 {
			t.Errorf("n = %d: %v allocations", n, allocations)
		}
	}
}

func TestWorkersShareAPlan(t *testing.T) {
	for _, n := range []int{10_000, 10_007} {
		plan := NewPlan(n)
		var workers sync.WaitGroup
		for _, in := range inputs[:4] {
			workers.Go(func() {
				block := in.block(n, 0)
				checkCounts(t, plan.NewCounter(), block, newOracle(n)(block), standardThreshold(n))
			})
		}
		workers.Wait()
	}
}

func TestMemoryMatchesTheHeap(t *testing.T) {
	heap := func() int64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return int64(stats.HeapAlloc)
	}
	for _, n := range []int{2_500_000, 300_007} {
		start := heap()
		plan := NewPlan(n)
		planned := heap()
		c := plan.NewCounter()
		used := []int64{planned - start, heap() - planned}
		runtime.KeepAlive(c)
		shared, perCounter := Memory(n)
		if !slices.EqualFunc(used, []int64{shared, perCounter}, func(a, b int64) bool { return max(a-b, b-a) < a/20 }) {
			t.Errorf("n = %d: Memory gives %d and %d, but the heap grew by %d", n, shared, perCounter, used)
		}
	}
}
