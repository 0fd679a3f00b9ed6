package audit

import "math/big"

// factor returns the rule of which s is a sum over several segments, or else s.
// Such a sum can be sharper than the rule when the message's bits are related.
func (b *block) factor(s step) step {
	best := s
	best.bits /= 2 // the simpler pattern need not explain quite as much
	for period := 1; period < s.span(); period++ {
		if lanes*s.period%period != 0 {
			continue
		}
		if p, ok := s.quotient(period); ok {
			if simpler, ok := b.confirm(p); ok && simpler.bits > best.bits {
				best = simpler
			}
		}
	}
	if best.span() == s.span() {
		return s
	}
	return best
}

// quotient returns the shortest pattern whose copies, whole periods apart, sum to p.
// The offsets of each remainder modulo period are a polynomial over GF(2), and the
// copies are their common factor.
func (p pattern) quotient(period int) (pattern, bool) {
	polynomials := make([]big.Int, period)
	for _, offset := range p.offsets {
		poly := &polynomials[offset%period]
		poly.SetBit(poly, offset/period, 1)
	}
	common := new(big.Int)
	for i := range polynomials {
		for other := &polynomials[i]; other.Sign() != 0; {
			_, remainder := divide(common, other)
			common, other = other, remainder
		}
	}
	if common.BitLen() < 2 {
		return p, false
	}
	for i := range polynomials {
		quotient, _ := divide(&polynomials[i], common)
		polynomials[i].Set(quotient)
	}
	var positions []int
	for offset := range p.span() {
		if polynomials[offset%period].Bit(offset/period) == 1 {
			positions = append(positions, offset)
		}
	}
	return patternAt(period, p.first, positions), true
}

// divide is long division of polynomials over GF(2).
func divide(dividend, divisor *big.Int) (quotient, remainder *big.Int) {
	quotient, remainder = new(big.Int), new(big.Int).Set(dividend)
	for shifted := new(big.Int); remainder.BitLen() >= divisor.BitLen(); {
		shift := remainder.BitLen() - divisor.BitLen()
		quotient.SetBit(quotient, shift, 1)
		remainder.Xor(remainder, shifted.Lsh(divisor, uint(shift)))
	}
	return quotient, remainder
}
