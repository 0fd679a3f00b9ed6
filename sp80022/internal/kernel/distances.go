package kernel

import "math"

// Distances measures how far back each symbol of a block last occurred.
type Distances struct {
	l    int
	last []uint32 // the place of each symbol's latest occurrence, from 1
}

// NewDistances makes room for symbols of l bits, at most 16.
func NewDistances(l int) *Distances { return &Distances{l, make([]uint32, 1<<l)} }

// SumLog2 adds up log₂ of the distances of all symbols after the first warmUp.
// A symbol not seen before counts from the start.
func (d *Distances) SumLog2(b *Bits, warmUp int) float64 {
	clear(d.last)
	d.product(b, 0, warmUp)
	return d.product(b, warmUp, b.n/d.l)
}

func (d *Distances) product(b *Bits, from, to int) float64 {
	product, exponent := 1.0, 0
	for i := from; i < to; i++ {
		symbol := b.Word(i*d.l) >> (64 - d.l)
		product *= float64(uint32(i+1) - d.last[symbol])
		d.last[symbol] = uint32(i + 1)
		if i%32 == 0 {
			var e int
			product, e = math.Frexp(product)
			exponent += e
		}
	}
	return float64(exponent) + math.Log2(product)
}
