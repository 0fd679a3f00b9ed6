package wholerun

import (
	"math"
	"math/bits"

	"rbglab/sp80022/internal/kernel"
	"rbglab/sp80022/internal/shared"
)

const (
	windowBits = shared.PatternBits
	spanStep   = 4

	// minPatternBits and 8 for each pattern are what χ² needs to hold far out.
	minPatternBits = 1 << 15

	// minRingBytes keeps a window from meeting itself around the ring. A shorter rest is left out.
	minRingBytes = 8

	// minStuckExcess of χ² is well beyond what runs of equal bits add by chance.
	minStuckExcess = 200
)

// patternsTest asks whether the XOR of three or more bits within a window is as
// often 0 as 1. The Walsh transform of the counts of overlapping windows gives
// that sum for every mask at once, and over √N it is a normal z. Masks that hold
// the window's last bit are all different, so over those that span at most 4, 8, 12
// and 16 bits Σz² is χ². The greatest z is judged by itself too. Masks of one and
// two bits are the bias and correlation tests'.
type patternsTest struct {
	recent []uint32 // counts of under recentFrames
	older  []int64
	n      int64

	frame   *kernel.Bits // made when first needed
	counter *kernel.Patterns
}

// add takes a frame, and its counts if the battery has made them.
func (t *patternsTest) add(frame []byte, counts []uint32) {
	if counts == nil {
		if t.frame == nil {
			t.frame = kernel.NewBits(frameBits)
		}
		counts = t.count(t.frame, frame)
	}
	if t.recent == nil {
		t.recent, t.older = make([]uint32, 1<<windowBits), make([]int64, 1<<windowBits)
	}
	kernel.AddCounts(t.recent, t.recent, counts)
	t.n += frameBits
	if t.n%(recentFrames*frameBits) == 0 {
		addCounts(t.older, t.recent)
		clear(t.recent)
	}
}

func (t *patternsTest) count(ring *kernel.Bits, packed []byte) []uint32 {
	if t.counter == nil {
		t.counter = kernel.NewPatterns(windowBits)
	}
	ring.Load(packed)
	t.counter.Count(ring)
	return t.counter.Counts(windowBits)
}

func addCounts(sums []int64, counts []uint32) {
	for i, count := range counts {
		sums[i] += int64(count)
	}
}

// looks includes the rest of the run, as a ring of its own.
func (t *patternsTest) looks(rest []byte) []look {
	if len(rest) < minRingBytes {
		rest = nil
	}
	n := t.n + 8*int64(len(rest))
	if n < minPatternBits {
		return nil
	}
	sums := make([]int64, 1<<windowBits)
	copy(sums, t.older)
	addCounts(sums, t.recent)
	if rest != nil {
		addCounts(sums, t.count(kernel.NewBits(8*len(rest)), rest))
	}
	expected := float64(n) / float64(len(sums))
	equalBits := (square(float64(sums[0])-expected) + square(float64(sums[len(sums)-1])-expected)) / expected
	walsh(sums)

	const among = 2 * windowBits / spanStep
	var looks []look
	var chi2, masks float64
	greatest, mask := 0b111, 1
	for span := spanStep; span <= windowBits; span += spanStep {
		for ; mask < 1<<span; mask += 2 {
			if bits.OnesCount(uint(mask)) < 3 {
				continue
			}
			masks++
			chi2 += square(float64(sums[mask])) / float64(n)
			if math.Abs(float64(sums[mask])) > math.Abs(float64(sums[greatest])) {
				greatest = mask
			}
		}
		at := Fault{Test: Patterns, Positions: positionsOf(greatest), Span: int64(bits.Len(uint(greatest)))}
		looks = append(looks, sumLook(at, float64(sums[greatest]), float64(n), among*masks))
		if n >= 8<<span {
			looks = append(looks, chiSquareLook(Fault{Test: Patterns, Span: int64(span)}, chi2, masks, among))
		}
	}
	// Half of what a pattern adds to Pearson's χ² falls to the masks that hold the last bit.
	if equalBits/2 > max(chi2-masks, minStuckExcess)/2 {
		for i := range looks {
			looks[i].stuck = true
		}
	}
	return looks
}

// walsh replaces the count of each pattern by, for each mask, how many more
// patterns have an even than an odd number of ones under it.
func walsh(values []int64) {
	for half := 1; half < len(values); half *= 2 {
		for from := 0; from < len(values); from += 2 * half {
			zeros, ones := values[from:][:half], values[from+half:][:half]
			for i := range zeros {
				zeros[i], ones[i] = zeros[i]+ones[i], zeros[i]-ones[i]
			}
		}
	}
}

// positionsOf numbers the bits of a mask in the order in which they come, from 1.
func positionsOf(mask int) []int {
	var positions []int
	span := bits.Len(uint(mask))
	for position := 1; position <= span; position++ {
		if mask>>(span-position)&1 == 1 {
			positions = append(positions, position)
		}
	}
	return positions
}
