package wholerun

import (
	"encoding/binary"
	"math"
	"math/bits"

	"rbglab/sp80022/internal/kernel"
)

// minDropout is the shortest run of equal bits that is counted.
const minDropout = 32

// dropoutsTest asks whether long runs of equal bits are too many or too long, as
// where a signal clips for a few samples. The number of runs of L bits or more is
// Poisson, with a mean of N/2^L. L is 32, and that of the longest.
type dropoutsTest struct {
	n       int64
	last    uint64 // bit
	length  int64  // of the run in progress
	counted longRuns
}

type longRuns struct {
	count, bits    int64
	longest, start int64 // the length of the longest, and its first bit
}

func (r *longRuns) add(end, length int64) {
	if length < minDropout {
		return
	}
	r.count++
	r.bits += length
	if length > r.longest {
		r.longest, r.start = length, end-length
	}
}

func (t *dropoutsTest) add(packed []byte) {
	for len(packed) > 0 {
		// A long run holds two whole bytes at an even place, unless half of it has gone by.
		if t.length < minDropout/2 {
			packed = packed[t.skip(packed):]
		}
		closely := min(len(packed), 32)
		for _, b := range packed[:closely] {
			t.addByte(b)
		}
		packed = packed[closely:]
	}
}

// skip passes over bytes in which no long run ends, and returns their number.
func (t *dropoutsTest) skip(packed []byte) int {
	skipped := kernel.SkipUnsteady(packed)
	if skipped > 0 {
		word := binary.BigEndian.Uint64(packed[skipped-8:])
		t.last, t.length = word&1, int64(bits.TrailingZeros64(word^word>>1))+1
		t.n += 8 * int64(skipped)
	}
	return skipped
}

func (t *dropoutsTest) addByte(b byte) {
	if b == byte(-t.last) {
		t.length += 8
		t.n += 8
		return
	}
	for shift := 7; shift >= 0; shift-- {
		bit := uint64(b >> shift & 1)
		if bit != t.last {
			t.counted.add(t.n, t.length)
			t.length = 0
		}
		t.last = bit
		t.length++
		t.n++
	}
}

func (t *dropoutsTest) looks() []look {
	runs := t.counted
	runs.add(t.n, t.length)
	lookAt := func(count, length int64) look {
		logMean := math.Log(float64(t.n)) - float64(length)*math.Ln2
		l := look{Fault: Fault{Test: Dropouts, Span: length, Count: count}, among: 2}
		l.Size = float64(runs.bits) / float64(t.n)
		l.logP = logPoissonTail(float64(count), logMean)
		l.logExcess = math.Log(float64(max(count, 1))) - logMean
		return l
	}
	looks := []look{lookAt(runs.count, minDropout)}
	if runs.count > 0 {
		longest := lookAt(1, runs.longest)
		longest.Bit = new(runs.start)
		looks = append(looks, longest)
	}
	return looks
}
