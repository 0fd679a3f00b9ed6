package wholerun

import (
	"math"
	"slices"

	"rbglab/sp80022/internal/kernel"
)

// biasTest asks whether ones are as common as zeros: Σs/√N is normal. It also
// notes, as the run grows, the two curves that papers print.
type biasTest struct {
	bytes, ones int64
	changes     int64 // bits that differ from the one before
	last        byte
	stages      []Stage
}

// stageBytes is where a stage of the growth ends: at 1000 bits, and eight to a decade from there.
func stageBytes(stage int) int64 { return int64(math.Round(125 * math.Pow(10, float64(stage)/8))) }

// add tells eachGroup the ones so far, whenever the run is whole groups of the drift test.
func (b *biasTest) add(packed []byte, eachGroup func(ones int64)) {
	if b.bytes == 0 {
		b.last = packed[0] >> 7
	}
	for len(packed) > 0 {
		stageEnd := stageBytes(len(b.stages))
		taken := min(int64(len(packed)), stageEnd-b.bytes, driftBytes-b.bytes%driftBytes)
		b.count(packed[:taken])
		packed = packed[taken:]
		if b.bytes == stageEnd {
			b.stages = append(b.stages, b.stage())
		}
		if b.bytes%driftBytes == 0 {
			eachGroup(b.ones)
		}
	}
}

func (b *biasTest) count(packed []byte) {
	b.bytes += int64(len(packed))
	ones, changes := kernel.CountChanges(packed, b.last)
	b.ones += int64(ones)
	b.changes += int64(changes)
	b.last = packed[len(packed)-1]
}

func (b *biasTest) stage() Stage {
	n := 8 * b.bytes
	return Stage{Bits: n, Bias: float64(b.ones)/float64(n) - 0.5, Lag1: 1 - 2*float64(b.changes)/float64(n-1)}
}

// growth ends with the run as it stands.
func (b *biasTest) growth() []Stage {
	return slices.Compact(slices.Concat(b.stages, []Stage{b.stage()}))
}

func (b *biasTest) looks() []look {
	n := 8 * b.bytes
	l := sumLook(Fault{Test: Bias}, float64(2*b.ones-n), float64(n), 1)
	l.Size /= 2
	return []look{l}
}
