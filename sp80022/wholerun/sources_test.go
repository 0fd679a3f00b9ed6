package wholerun

import (
	"crypto/sha256"
	"math"
	"math/rand/v2"

	"rbglab/internal/base/bitpack"
)

// weak is good bits, to which its methods add faults.
type weak struct {
	packed []byte
	n      int
	random *rand.Rand
}

func goodBits(label string, n int) *weak {
	stream := rand.NewChaCha8(sha256.Sum256([]byte(label)))
	w := &weak{make([]byte, bitpack.Bytes(n)), n, rand.New(stream)}
	_, _ = stream.Read(w.packed) // cannot fail
	return w
}

func (w *weak) bit(i int) byte { return bitpack.Bit(w.packed, i) }

func (w *weak) set(i int, bit byte) {
	if w.bit(i) != bit {
		bitpack.Flip(w.packed, i)
	}
}

// sometimes visits each index under n with the given chance.
func (w *weak) sometimes(n int, chance float64, visit func(i int)) *weak {
	gap := func() int { return int(w.random.ExpFloat64() / -math.Log1p(-chance)) }
	for i := gap(); i < n; i += 1 + gap() {
		visit(i)
	}
	return w
}

// shaped gives bit i a bias of size·shape(i), where shape is from −1 to 1.
func (w *weak) shaped(size float64, shape func(i int) float64) *weak {
	return w.sometimes(w.n, 2*size, func(i int) {
		var bit byte
		if 2*w.random.Float64()-1 < shape(i) {
			bit = 1
		}
		w.set(i, bit)
	})
}

func (w *weak) biased(size float64) *weak { return w.shaped(size, func(int) float64 { return 1 }) }

func (w *weak) toned(size, frequency float64) *weak {
	return w.shaped(size, func(i int) float64 { return math.Sin(2 * math.Pi * frequency * float64(i)) })
}

// badBit biases one position, counted from 1, of every period.
func (w *weak) badBit(size float64, position, period int) {
	w.sometimes(w.n/period, 2*size, func(i int) { w.set(i*period+position-1, 1) })
}

func (w *weak) echoed(correlation float64, lag int) *weak {
	return w.sometimes(w.n-lag, correlation, func(i int) { w.set(i+lag, w.bit(i)) })
}

// ruled sets some bits to the XOR of those two distances back.
func (w *weak) ruled(share float64, near, far int) *weak {
	return w.sometimes(w.n-far, share, func(i int) { w.set(i+far, w.bit(i)^w.bit(i+far-near)) })
}

// copied makes so many bits come again, some distance later.
func (w *weak) copied(from, length, distance int) *weak {
	for i := from; i < from+length; i++ {
		w.set(i+distance, w.bit(i))
	}
	return w
}

// valued sets some symbols to a value that depends on their index.
func (w *weak) valued(share float64, width int, value func(sample int) int) *weak {
	return w.sometimes(w.n/width, share, func(sample int) {
		v := value(sample)
		for i := range width {
			w.set(sample*width+i, byte(v>>(width-1-i)&1))
		}
	})
}

func (w *weak) tally(symbolBits int) *Tally {
	t := NewTally(symbolBits)
	t.Add(w.packed, w.n, nil)
	return t
}
