package kernel

import (
	"math"
	"math/bits"
)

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
	d.sumLog2(b, 0, warmUp)
	return d.sumLog2(b, warmUp, b.n/d.l)
}

// sumLog2 multiplies the distances and takes one logarithm at the end. The
// exponent of the product is set aside before it can overflow.
func (d *Distances) sumLog2(b *Bits, from, to int) float64 {
	last, l, mask := d.last, d.l, uint64(len(d.last)-1)
	_ = last[mask]
	product, exponent := 1.0, 0
	for from < to {
		for end := min(from+32, to&^3); from < end; from += 4 {
			word, place := b.Word(from*l), uint32(from)
			distance := func() int64 {
				word = bits.RotateLeft64(word, l)
				place++
				before := last[word&mask]
				last[word&mask] = place
				return int64(place - before)
			}
			product *= float64(distance()*distance()) * float64(distance()*distance())
		}
		for ; from >= to&^3 && from < to; from++ {
			symbol := b.Word(from*l) >> (64 - l)
			product *= float64(uint32(from+1) - last[symbol])
			last[symbol] = uint32(from + 1)
		}
		var e int
		product, e = math.Frexp(product)
		exponent += e
	}
	return float64(exponent) + math.Log2(product)
}
