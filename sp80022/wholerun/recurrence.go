package wholerun

import (
	"math"

	"rbglab/sp80022/internal/kernel"
)

// recurrenceBits show a rule of just under half as many. The Mersenne Twister's has 19,937.
const recurrenceBits = 44_000

// recurrenceStrides are multiples of the widths in which generators give their bits, so
// that the bits taken all have the same place in their words.
var recurrenceStrides = [...]int64{1, 64, 64 * 15}

// recurrenceTest asks whether the start of the run obeys a linear rule modulo 2. It
// takes n bits, one of every stride, and finds the length L of their shortest rule.
// Of all sequences of n bits, under 2^(2L+1) have one no longer than that.
type recurrenceTest struct {
	samples [len(recurrenceStrides)]sample
}

type sample struct {
	words []uint64 // first bit lowest
	n     int

	complexity, solved int // that of the first so many bits
}

func (t *recurrenceTest) add(s stretch) {
	for i, stride := range recurrenceStrides {
		b := &t.samples[i]
		for ; b.n < recurrenceBits && int64(b.n)*stride < s.endBit(); b.n++ {
			if b.n%64 == 0 {
				b.words = append(b.words, 0)
			}
			b.words[b.n/64] |= s.word(int64(b.n)*stride) >> 63 << (b.n % 64)
		}
	}
}

func (t *recurrenceTest) looks() []look {
	var looks []look
	for i, stride := range recurrenceStrides {
		b := &t.samples[i]
		if b.solved != b.n {
			b.complexity, b.solved = kernel.Complexity(b.words, b.n), b.n
		}
		at := Fault{Test: Recurrence, Period: int(stride), Span: int64(b.complexity)}
		logP := min(float64(2*b.complexity+1-b.n)*math.Ln2, 0)
		among := float64(len(recurrenceStrides))
		looks = append(looks, look{Fault: at, logP: logP, among: among, steady: b.keepsChanging()})
	}
	return looks
}

// keepsChanging tells a generator from a source that stopped, whose bits obey a short rule too.
func (b *sample) keepsChanging() bool {
	last := b.words[max(b.n/64-1, 0)] // the last whole word
	return last != 0 && last != math.MaxUint64
}
