package spectrum

import (
	"math"
	"math/bits"
)

// roots gives the n-th roots of unity, each as the product of two entries from
// tables of about √n. That is quicker than a sine and nearly as accurate.
type roots struct {
	n            int
	shift        uint
	coarse, fine []complex128
}

func rootsShift(n int) uint { return uint(bits.Len(uint(n))) / 2 }

func rootsBytes(n int) int { return 16 * (n>>rootsShift(n) + 1 + 1<<rootsShift(n)) }

func newRoots(n int) *roots {
	shift := rootsShift(n)
	powers := func(count, step int) []complex128 {
		table := make([]complex128, count)
		for i := range table {
			sin, cos := math.Sincos(-2 * math.Pi * float64(i*step) / float64(n))
			table[i] = complex(cos, sin)
		}
		return table
	}
	return &roots{n, shift, powers(n>>shift+1, 1<<shift), powers(1<<shift, 1)}
}

// at returns exp(−2πij/n) for j ≥ 0.
func (r *roots) at(j int) complex128 {
	j %= r.n
	return r.coarse[j>>r.shift] * r.fine[j&(1<<r.shift-1)]
}
