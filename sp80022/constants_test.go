package sp80022

import (
	"math/big"
	"sync"
)

// The first million bits of the standard's sample constants, integer part included.
var (
	bitsOfE = sync.OnceValue(func() []byte {
		q, t := sumSeries(0, 70_000, func(k int64) (p, q, a *big.Int) { // Σ 1/k!
			return big.NewInt(1), big.NewInt(max(k, 1)), big.NewInt(1)
		})
		return leadingBits(t.Quo(t.Lsh(t, constantBits), q))
	})
	bitsOfPi = sync.OnceValue(func() []byte {
		q, t := sumSeries(0, 21_300, func(k int64) (p, q, a *big.Int) { // Chudnovsky's series
			a = big.NewInt(13591409 + 545140134*k)
			if k == 0 {
				return big.NewInt(1), big.NewInt(1), a
			}
			q = big.NewInt(k * k * k)
			return big.NewInt(-(6*k - 5) * (2*k - 1) * (6*k - 1)), q.Mul(q, big.NewInt(640320*640320*640320/24)), a
		})
		return leadingBits(q.Quo(q.Mul(q, scaledRoot(426880*426880*10005)), t))
	})
)

const constantBits = 1_000_064 // with guard bits

// scaledRoot is √x · 2^constantBits.
func scaledRoot(x int64) *big.Int {
	root := new(big.Float).SetPrec(constantBits + 64).SetInt64(x)
	scaled, _ := root.SetMantExp(root.Sqrt(root), constantBits).Int(nil)
	return scaled
}

func leadingBits(x *big.Int) []byte {
	return x.Rsh(x, uint(x.BitLen()-1_000_000)).Bytes()
}

// sumSeries gives Σ a(k)·Π p/q as the fraction t/q, by binary splitting.
func sumSeries(from, to int64, term func(k int64) (p, q, a *big.Int)) (q, t *big.Int) {
	var split func(from, to int64) (p, q, t *big.Int)
	split = func(from, to int64) (p, q, t *big.Int) {
		if to-from == 1 {
			p, q, t = term(from)
			return p, q, t.Mul(t, p)
		}
		p, q, t = split(from, (from+to)/2)
		p2, q2, t2 := split((from+to)/2, to)
		t.Add(t.Mul(t, q2), t2.Mul(t2, p))
		return p.Mul(p, p2), q.Mul(q, q2), t
	}
	_, q, t = split(from, to)
	return q, t
}
