package spectrum

import "math/cmplx"

// A chirpShape sizes Bluestein's transform, which suits any n. Because
// 2jk = j² + k² − (k−j)², bin k is, but for its phase, the convolution of
// x[j]·c(j) with the conjugate of c, where c(j) = exp(−πij²/n).
type chirpShape struct {
	n     int
	whole grid // takes every bit and gives the bins up to n/2
	piece grid // in float64, takes a segment of the bits and gives a band of the bins
	band  int
}

func newChirpShape(n int) chirpShape {
	// With six segments and four bands, float64 needs no more memory than float32.
	band := divideUp(n/2, 4)
	return chirpShape{n, convolutionGrid(n + n/2), convolutionGrid(divideUp(n, 6) + band), band}
}

// input is the part of the whole grid that holds bits.
func (s chirpShape) input() grid { return grid{divideUp(s.n, s.whole.columns), s.whole.columns} }

func (s chirpShape) workBytes() int {
	return max(
		size[byte](s.input().bitBytes())+convolutionWork[float32](s.whole),
		size[vector[float64]](s.piece.vectors())+size[complex128](s.band)+convolutionWork[float64](s.piece),
	)
}

func (s chirpShape) planBytes() int {
	return size[vector[float32]](s.input().vectors()+s.whole.vectors()) + rootsBytes(2*s.n) +
		convolutionBytes[float32](s.whole) + convolutionBytes[float64](s.piece)
}

func (s chirpShape) plan(k *kernels[float32]) *Plan {
	w := newRoots(2 * s.n)
	return &Plan{
		fast:        newChirp(s, w, k),
		precise:     &chirpPieces{s, w, newConvolution(s.piece, plainKernels[float64]())},
		noise:       3.25,
		maxRechecks: 10_000,
	}
}

// chirpTaps returns the filter for a number of outputs. The rest of the grid holds
// its negative half, so the inputs may number that rest and one more.
func chirpTaps(w *roots, g grid, outputs, j int) complex128 {
	if j >= outputs {
		j -= g.rows * g.columns
	}
	return cmplx.Conj(w.at(j * j))
}

// chirp is the transform in one convolution.
type chirp struct {
	chirpShape
	convolution     *convolution[float32]
	factors, filter []vector[float32]
}

func newChirp(s chirpShape, w *roots, k *kernels[float32]) *chirp {
	in := s.input()
	c := &chirp{s, newConvolution(s.whole, k), newVectors[float32](in.vectors()), newVectors[float32](s.whole.vectors())}
	for left := 0; left < in.columns; left += lanes {
		c.convolution.sample(c.factorsAt(left), left, func(j int) complex128 {
			if j >= s.n {
				return 0
			}
			return w.at(j * j)
		})
	}
	strip := newArena(size[vector[float32]](max(s.whole.rows, s.whole.columns)))
	c.convolution.prepare(c.filter, strip, func(j int) complex128 { return chirpTaps(w, s.whole, s.n/2+1, j) })
	return c
}

// factorsAt returns a strip of c(j).
func (c *chirp) factorsAt(left int) []vector[float32] {
	rows := c.input().rows
	return c.factors[left/lanes*rows:][:rows]
}

func (c *chirp) run(block []byte, memory arena, t *tally[float32]) {
	in, k, bins := c.input(), c.convolution.kernels, c.n/2
	bits := in.spread(&memory, block, c.n)
	fill := func(strip []vector[float32], left int) {
		k.modulate(strip[:in.rows], c.factorsAt(left), bits[left/8:], in.pitch())
		clear(strip[in.rows:])
	}
	// Bin n/2 is computed too: it is not counted, but it may be the peak.
	c.convolution.run(c.filter, memory, bins+1, fill, func(strip []vector[float32], left int) {
		last := len(strip) - 1
		t.addLanes(k, strip[:last], 0, lanes, func(row, lane int) int { return row*in.columns + left + lane })
		for lane := range lanes {
			if bin := last*in.columns + left + lane; bin < bins {
				t.add(bin, strip[last].power(lane))
			} else if bin == bins {
				t.notePeak(strip[last].power(lane))
			}
		}
	})
}

// chirpPieces is the transform in many short convolutions: slow, but with no
// large table. For the bit at start + j and the bin at first + k, the exponent
// (start + j)(first + k) is jk, plus a term in j, plus a term in k.
type chirpPieces struct {
	chirpShape
	roots       *roots // of order 2n
	convolution *convolution[float64]
}

func (c *chirpPieces) run(block []byte, memory arena, t *tally[float64]) {
	filter, sums := take[vector[float64]](&memory, c.piece.vectors()), take[complex128](&memory, c.band)
	c.convolution.prepare(filter, memory, func(j int) complex128 { return chirpTaps(c.roots, c.piece, c.band, j) })
	segment := c.piece.rows*c.piece.columns - c.band + 1
	for first := 0; first < c.n/2; first += c.band {
		clear(sums)
		for start := 0; start < c.n; start += segment {
			c.addSegment(sums, filter, memory, block, first, start, min(segment, c.n-start))
		}
		for k, z := range sums[:min(c.band, c.n/2-first)] {
			t.add(first+k, real(z)*real(z)+imag(z)*imag(z))
		}
	}
}

func (c *chirpPieces) addSegment(
	sums []complex128, filter []vector[float64], memory arena, block []byte, first, start, length int,
) {
	fill := func(strip []vector[float64], left int) {
		c.convolution.sample(strip, left, func(j int) complex128 {
			if j >= length {
				return 0
			}
			return complex(sign[float64](block, start+j), 0) * c.roots.at(j*(j+2*first))
		})
	}
	c.convolution.run(filter, memory, len(sums), fill, func(strip []vector[float64], left int) {
		for row := range strip {
			for lane := range lanes {
				if k := row*c.piece.columns + left + lane; k < len(sums) {
					sums[k] += cmplx.Conj(strip[row].at(lane)) * c.roots.at(2*start*(first+k))
				}
			}
		}
	})
}
