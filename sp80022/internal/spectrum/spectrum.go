package spectrum

import (
	"math"

	"rbglab/internal/base/bitpack"
)

//go:generate go run -C ../../../internal/tools/asmgen ./spectrum -out ../../../sp80022/internal/spectrum/kernels_amd64.s

// A shape is the choice of algorithm and sizes for a length.
type shape interface {
	planBytes() int
	workBytes() int
	plan(k *kernels[float32]) *Plan
}

func shapeOf(n int) shape {
	if s, ok := newSmoothShape(n); ok {
		return s
	}
	return newChirpShape(n)
}

// A transform adds each of the first n/2 bins, or its mirror image, to a tally.
type transform[T float] interface {
	run(block []byte, memory arena, t *tally[T])
}

// A Plan holds the tables for one length. It is immutable, so workers share it.
type Plan struct {
	n           int
	workBytes   int
	roots       *roots
	kernels     *kernels[float32]
	fast        transform[float32]
	precise     transform[float64]
	noise       float64 // see errorBound
	maxRechecks int     // this many take about as long as the precise transform
}

// NewPlan prepares the transform of n bits, for n from 2 to 2³¹.
func NewPlan(n int) *Plan {
	return newPlan(n, append(assembly(), plainKernels[float32]())[0])
}

func newPlan(n int, k *kernels[float32]) *Plan {
	s := shapeOf(n)
	p := s.plan(k)
	p.n, p.workBytes, p.roots, p.kernels = n, max(s.workBytes(), recheckBytes), newRoots(n), k
	return p
}

// errorBound limits the error of any float32 modulus, given the largest of them.
func (p *Plan) errorBound(peak float64) float64 {
	const roundoff, leak = 0x1p-24, 10
	n := float64(p.n)
	return roundoff * max(p.noise*math.Log2(n)*math.Sqrt(n), leak*peak)
}

// maxNear is the room for bins near the threshold, far more than random bits need.
func maxNear(n int) int { return 64 + n/256 }

// Memory returns about how many bytes a plan for n bits holds, and each of its
// counters. It builds neither.
func Memory(n int) (shared, perCounter int64) {
	s := shapeOf(n)
	return int64(s.planBytes() + rootsBytes(n)), int64(max(s.workBytes(), recheckBytes) + size[nearBin](maxNear(n)))
}

// A Counter holds one worker's buffers.
type Counter struct {
	plan    *Plan
	memory  arena
	fast    tally[float32]
	precise tally[float64]
}

// NewCounter allocates the buffers for one worker.
func (p *Plan) NewCounter() *Counter {
	return &Counter{plan: p, memory: newArena(p.workBytes), fast: tally[float32]{near: make([]nearBin, 0, maxNear(p.n))}}
}

// Below reads the n bits of block, most significant first, as ±1 and returns how
// many of the DFT bins 0 to n/2 − 1 have a modulus under threshold. It leaves
// block as it is and allocates nothing.
func (c *Counter) Below(block []byte, threshold float64) int {
	block = block[:bitpack.Bytes(c.plan.n)]
	if count, ok := c.belowFast(block, threshold); ok {
		return count
	}
	return c.belowPrecise(block, threshold)
}

// belowFast gives up when too many bins are too close to call in float32.
func (c *Counter) belowFast(block []byte, threshold float64) (count int, ok bool) {
	p, t := c.plan, &c.fast
	// The peak is known only afterwards, so keep the bins that any peak would put
	// in doubt. None exceeds n; the excess covers the rounding of the limits.
	t.reset(threshold, p.errorBound(1.25*float64(p.n)))
	p.fast.run(block, c.memory, t)

	count, bound, doubtful := t.below, p.errorBound(t.peak()), t.near[:0]
	for _, near := range t.near {
		if distance := math.Sqrt(near.power) - threshold; math.Abs(distance) <= bound {
			doubtful = append(doubtful, near)
		} else if distance < 0 {
			count++
		}
	}
	if t.overflow || len(doubtful) > p.maxRechecks {
		return 0, false
	}
	for _, near := range doubtful {
		if p.modulus(block, near.bin, c.memory) < threshold {
			count++
		}
	}
	return count, true
}

func (c *Counter) belowPrecise(block []byte, threshold float64) int {
	c.precise.reset(threshold, 0)
	c.plan.precise.run(block, c.memory, &c.precise)
	return c.precise.below
}
