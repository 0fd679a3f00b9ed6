package kernel

import (
	"encoding/binary"
	"math"
	"math/bits"

	"rbglab/internal/base/bitpack"
)

// The product of so many distances cannot overflow a float64.
const symbolsPerRound = 32

// Distances measures how far back each symbol of a block last occurred.
type Distances struct {
	l    int
	last []uint32 // the place of each symbol's latest occurrence, from 1
}

// NewDistances makes room for symbols of l bits, from 4 to 16.
func NewDistances(l int) *Distances { return &Distances{l, make([]uint32, 1<<l)} }

// SumLog2 adds up log₂ of the distances of the first total symbols in packed,
// leaving out the first warmUp, a multiple of 32. A symbol not seen before
// counts from the start.
func (d *Distances) SumLog2(packed []byte, warmUp, total int) float64 {
	clear(d.last)
	d.sumLog2(packed, 0, warmUp)
	return d.sumLog2(packed, warmUp, total)
}

// sumLog2 takes one logarithm of the product of nearly all the distances.
func (d *Distances) sumLog2(packed []byte, from, to int) float64 {
	sum := 0.0
	loadable := min(to, 8*(len(packed)-8)/d.l) // symbols are read eight bytes at a time
	if end := loadable / symbolsPerRound * symbolsPerRound; from < end {
		product, exponent := fastest.multiplyDistances(d.last, packed, d.l, from, end)
		sum, from = float64(exponent)+math.Log2(product), end
	}
	for i := from; i < to; i++ {
		symbol, place := bitpack.Word(packed, i*d.l)>>(64-d.l), uint32(i+1)
		sum += math.Log2(float64(place - d.last[symbol]))
		d.last[symbol] = place
	}
	return sum
}

// multiplyDistancesGo gives the product of the distances of the symbols from
// from to to−1, which are whole rounds, as product·2^exponent.
func multiplyDistancesGo(last []uint32, packed []byte, l, from, to int) (product float64, exponent int) {
	mask := uint64(len(last) - 1)
	_ = last[mask]
	product = 1
	for place := uint32(from); place < uint32(to); {
		bit := uint(place) * uint(l)
		word := binary.BigEndian.Uint64(packed[bit/8:]) << (bit % 8)
		distance := func() int64 {
			word = bits.RotateLeft64(word, l)
			place++
			before := last[word&mask]
			last[word&mask] = place
			return int64(place - before)
		}
		product *= float64(distance()*distance()) * float64(distance()*distance())
		if place%symbolsPerRound == 0 {
			const one, fraction = 0x3ff << 52, 1<<52 - 1
			raw := math.Float64bits(product)
			product, exponent = math.Float64frombits(one|raw&fraction), exponent+int((raw-one)>>52)
		}
	}
	return product, exponent
}
