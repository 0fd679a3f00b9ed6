package spectrum

import "rbglab/internal/base/bitpack"

type float interface{ float32 | float64 }

// lanes is the number of transforms that run side by side.
const lanes = 16

// A vector holds one complex number in each lane.
type vector[T float] struct{ re, im [lanes]T }

func (v *vector[T]) at(lane int) complex128 { return complex(float64(v.re[lane]), float64(v.im[lane])) }

func (v *vector[T]) set(lane int, z complex128) { v.re[lane], v.im[lane] = T(real(z)), T(imag(z)) }

func (v *vector[T]) power(lane int) T { return v.re[lane]*v.re[lane] + v.im[lane]*v.im[lane] }

// A phasor is a factor that all lanes share.
type phasor[T float] struct{ re, im T }

const maxRadix = 10

// passes are the steps of an FFT for one radix. A butterfly transforms radix
// vectors that lie span apart, then multiplies all but the first by a twiddle.
// Those of the first butterfly in a block are 1.
type passes[T float] struct {
	// first does one block whose input is four bytes every pitch: the signs of
	// the real lanes, then those of the imaginary ones.
	first func(dst []vector[T], bits []byte, pitch int, twiddles []phasor[T], span int)
	// pass does each block of radix·span vectors. dst may be src.
	// It and last prefetch a cache line for each vector, from the address ahead on.
	pass func(dst, src []vector[T], twiddles []phasor[T], span int, ahead uintptr)
	// last is a pass of span 1, which has no twiddles.
	last func(data []vector[T], ahead uintptr)
}

// kernels are the inner loops for one instruction set. The plain versions below
// define them; those in assembly check no bounds.
type kernels[T float] struct {
	name        string
	radix       [maxRadix + 1]passes[T]
	turn, split func(dst, src []vector[T], order []int32, fine, coarse, next []vector[T])
	modulate    func(dst, factors []vector[T], bits []byte, pitch int)
	multiply    func(dst, factors, src []vector[T], order []int32)
	scan        func(values []vector[T], limits *band[T]) (done, below int)
	powers      func(dst []T, values []vector[T])
	accumulate  func(sums, terms []T)
	sumWords    func(block []byte, tables *[4][256]complex128, phases []complex128) complex128
}

func plainKernels[T float]() *kernels[T] {
	return &kernels[T]{
		"Go", plainPasses[T](), turn[T], split[T], modulate[T], multiply[T],
		scan[T], powers[T], accumulate[T], sumWords,
	}
}

// passesOf builds all three kinds of pass from one that works in place.
func passesOf[T float](butterflies func(data []vector[T], twiddles []phasor[T], span int)) passes[T] {
	var nibbles [16][4]T
	for nibble := range nibbles {
		for i := range 4 {
			nibbles[nibble][i] = sign[T]([]byte{byte(nibble)}, 4+i)
		}
	}
	return passes[T]{
		first: func(dst []vector[T], bits []byte, pitch int, twiddles []phasor[T], span int) {
			for i := range dst {
				v, word := &dst[i], bits[i*pitch:][:4]
				for j, b := range word[:2] {
					*(*[4]T)(v.re[8*j:]), *(*[4]T)(v.re[8*j+4:]) = nibbles[b>>4], nibbles[b&15]
					b = word[2+j]
					*(*[4]T)(v.im[8*j:]), *(*[4]T)(v.im[8*j+4:]) = nibbles[b>>4], nibbles[b&15]
				}
			}
			butterflies(dst, twiddles, span)
		},
		pass: func(dst, src []vector[T], twiddles []phasor[T], span int, _ uintptr) {
			copy(dst, src)
			butterflies(dst, twiddles, span)
		},
		last: func(data []vector[T], _ uintptr) { butterflies(data, nil, 1) },
	}
}

// sign returns bit i as ±1.
func sign[T float](bits []byte, i int) T { return T(2*int(bitpack.Bit(bits, i)) - 1) }

func times[T float](aRe, aIm, bRe, bIm T) (re, im T) { return aRe*bRe - aIm*bIm, aRe*bIm + aIm*bRe }

// turn transposes a tile of 16 vectors into dst. Row i of the tile is
// src[order[i]]·fine[i]·coarse[0]. The last argument, here and in split, is the
// dst of the next call, for prefetching.
func turn[T float](dst, src []vector[T], order []int32, fine, coarse, _ []vector[T]) {
	for i, at := range order[:lanes] {
		turnRow((*[lanes]vector[T])(dst), i, &src[at], &fine[i], &coarse[0])
	}
}

func turnRow[T float](dst *[lanes]vector[T], i int, row, fine, coarse *vector[T]) {
	for l := range lanes {
		re, im := times(fine.re[l], fine.im[l], coarse.re[l], coarse.im[l])
		dst[l].re[i], dst[l].im[i] = times(row.re[l], row.im[l], re, im)
	}
}

// split turns two tiles. src is the transform of a + ib, and order holds pairs of
// opposite frequencies, from which it recovers twice the transforms of a and b.
func split[T float](dst, src []vector[T], order []int32, fine, coarse, _ []vector[T]) {
	var a, b vector[T]
	for i := range lanes {
		z, mirror := &src[order[2*i]], &src[order[2*i+1]]
		for l := range lanes {
			a.re[l], a.im[l] = z.re[l]+mirror.re[l], z.im[l]-mirror.im[l]
			b.re[l], b.im[l] = z.im[l]+mirror.im[l], mirror.re[l]-z.re[l]
		}
		turnRow((*[lanes]vector[T])(dst), i, &a, &fine[i], &coarse[0])
		turnRow((*[lanes]vector[T])(dst[lanes:]), i, &b, &fine[lanes+i], &coarse[1])
	}
}

// modulate multiplies factors by the signs of two bytes every pitch. Two more
// bytes must be readable after the last.
func modulate[T float](dst, factors []vector[T], bits []byte, pitch int) {
	for i := range dst {
		v, factor, word := &dst[i], &factors[i], bits[i*pitch:][:4]
		for l := range lanes {
			s := sign[T](word, l)
			v.re[l], v.im[l] = s*factor.re[l], s*factor.im[l]
		}
	}
}

// multiply sets dst[i] to the conjugate of factors[i]·src[order[i]].
func multiply[T float](dst, factors, src []vector[T], order []int32) {
	for i := range dst {
		v, factor, z := &dst[i], &factors[i], &src[order[i]]
		for l := range lanes {
			re, im := times(z.re[l], z.im[l], factor.re[l], factor.im[l])
			v.re[l], v.im[l] = re, -im
		}
	}
}

// A band holds, lane by lane, two limits on power and the highest power seen.
type band[T float] struct{ low, high, peak [lanes]T }

// scan counts the powers under the band and updates its peaks. It stops ahead of
// the first vector with a power inside the band.
func scan[T float](values []vector[T], limits *band[T]) (done, below int) {
	for i := range values {
		v, underLow, underHigh := &values[i], 0, 0
		for l := range lanes {
			power := v.power(l)
			if power < limits.low[l] {
				underLow++
			}
			if power < limits.high[l] {
				underHigh++
			}
			if power > limits.peak[l] {
				limits.peak[l] = power
			}
		}
		if underLow != underHigh {
			return i, below
		}
		below += underLow
	}
	return len(values), below
}

// powers writes the power of every lane of every vector.
func powers[T float](dst []T, values []vector[T]) {
	for i := range values {
		v, out := &values[i], (*[lanes]T)(dst[i*lanes:])
		for l := range lanes {
			out[l] = v.power(l)
		}
	}
}

// accumulate adds terms to sums. Their length is a multiple of lanes.
func accumulate[T float](sums, terms []T) {
	for i, term := range terms[:len(sums)] {
		sums[i] += term
	}
}
