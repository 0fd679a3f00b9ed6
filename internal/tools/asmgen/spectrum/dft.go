package main

import (
	"math"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

// A fusion is a multiply-add in its two encodings, which overwrite a factor or the addend.
type fusion struct {
	overFactor, overAddend func(...operand.Op)
	goText                 string
}

var (
	mulAdd  = &fusion{build.VFMADD213PS, build.VFMADD231PS, "%s*%s + %s"}
	mulSub  = &fusion{build.VFMSUB213PS, build.VFMSUB231PS, "%s*%s - %s"}
	subFrom = &fusion{build.VFNMADD213PS, build.VFNMADD231PS, "%[3]s - %[1]s*%[2]s"}
)

func (p *program) add(a, b *value) *value { return p.apply(build.VADDPS, "%s + %s", a, b) }
func (p *program) sub(a, b *value) *value { return p.apply(build.VSUBPS, "%s - %s", a, b) }
func (p *program) mul(a, b *value) *value { return p.apply(build.VMULPS, "%s * %s", a, b) }

func (p *program) sum(a, b pair) pair { return pair{p.add(a.re, b.re), p.add(a.im, b.im)} }

// cross returns a + b and a − b.
func (p *program) cross(a, b pair) (pair, pair) {
	return p.sum(a, b), pair{p.sub(a.re, b.re), p.sub(a.im, b.im)}
}

// crossTurned returns a − ib and a + ib.
func (p *program) crossTurned(a, b pair) (pair, pair) {
	return exchange(p.cross(a, pair{b.im, b.re}))
}

// scaled returns f of k·b and a.
func (p *program) scaled(f *fusion, k float64, b, a pair) pair {
	return pair{p.fuse(f, p.constant(k), b.re, a.re), p.fuse(f, p.constant(k), b.im, a.im)}
}

// crossScaled returns a + kb and a − kb.
func (p *program) crossScaled(a pair, k float64, b pair) (pair, pair) {
	return p.scaled(mulAdd, k, b, a), p.scaled(subFrom, k, b, a)
}

// crossScaledTurned returns a − ikb and a + ikb.
func (p *program) crossScaledTurned(a pair, k float64, b pair) (pair, pair) {
	return exchange(p.crossScaled(a, k, pair{b.im, b.re}))
}

func exchange(a, b pair) (pair, pair) { return pair{a.re, b.im}, pair{b.re, a.im} }

func (p *program) product(a, b pair) pair {
	return pair{
		p.fuse(mulSub, a.re, b.re, p.mul(a.im, b.im)),
		p.fuse(mulAdd, a.im, b.re, p.mul(a.re, b.im)),
	}
}

// dft transforms size inputs. It asks for each input once, as late as it can,
// and hands over outputs early to free their registers, but none before every
// input has been used, so a transform can work in place.
func (p *program) dft(size int, in func(j int) pair, out func(k int, y pair)) {
	switch size {
	case 6, 10:
		p.twiceOdd(size/2, in, out)
	case 8:
		p.dft8(in, out)
	default:
		x := make([]pair, size)
		for j := range x {
			x[j] = in(j)
		}
		for k, y := range p.small(x...) {
			out(k, y)
		}
	}
}

// small transforms two to five inputs.
func (p *program) small(x ...pair) []pair {
	y := make([]pair, len(x))
	switch len(x) {
	case 2:
		y[0], y[1] = p.cross(x[0], x[1])
	case 3:
		s, d := p.cross(x[1], x[2])
		y[0] = p.sum(x[0], s)
		y[1], y[2] = p.crossScaledTurned(p.scaled(subFrom, 0.5, s, x[0]), math.Sqrt(3)/2, d)
	case 4:
		s0, d0 := p.cross(x[0], x[2])
		s1, d1 := p.cross(x[1], x[3])
		y[0], y[2] = p.cross(s0, s1)
		y[1], y[3] = p.crossTurned(d0, d1)
	case 5:
		sin72, ratio := math.Sqrt(10+2*math.Sqrt(5))/4, math.Phi-1 // ratio is sin 36° / sin 72°
		s1, d1 := p.cross(x[1], x[4])
		s2, d2 := p.cross(x[2], x[3])
		s, d := p.cross(s1, s2)
		y[0] = p.sum(x[0], s)
		a, b := p.crossScaled(p.scaled(subFrom, 0.25, s, x[0]), math.Sqrt(5)/4, d)
		u, v := p.scaled(mulAdd, ratio, d2, d1), p.scaled(mulSub, ratio, d1, d2)
		y[1], y[4] = p.crossScaledTurned(a, sin72, u)
		y[2], y[3] = p.crossScaledTurned(b, sin72, v)
	}
	return y
}

// twiceOdd is the Good-Thomas transform of size 2·odd, which needs no twiddles.
func (p *program) twiceOdd(odd int, in func(int) pair, out func(int, pair)) {
	halves := [2][]pair{make([]pair, odd), make([]pair, odd)}
	for j := range odd {
		halves[0][j], halves[1][j] = p.cross(in(2*j), in((2*j+odd)%(2*odd)))
	}
	for parity, half := range halves {
		for k, y := range p.small(half...) {
			if k%2 != parity {
				k += odd
			}
			out(k, y)
		}
	}
}

func (p *program) dft8(in func(int) pair, out func(int, pair)) {
	even := p.small(in(0), in(2), in(4), in(6))
	odd := p.small(in(1), in(3), in(5), in(7))
	for k, z := range odd {
		if k%2 == 1 { // times 1 − i, which is an eighth of a turn but for a factor of √2
			z = pair{p.add(z.re, z.im), p.sub(z.im, z.re)}
		}
		var low, high pair
		switch k {
		case 0:
			low, high = p.cross(even[k], z)
		case 1:
			low, high = p.crossScaled(even[k], math.Sqrt2/2, z)
		case 2:
			low, high = p.crossTurned(even[k], z)
		case 3:
			low, high = p.crossScaledTurned(even[k], math.Sqrt2/2, z)
		}
		out(k, low)
		out(k+4, high)
	}
}
