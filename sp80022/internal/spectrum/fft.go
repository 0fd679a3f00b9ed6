package spectrum

import (
	"math"
	"unsafe"
)

// radixCosts lists the radices with the rough cycles that a pass takes for each vector.
var radixCosts = [...]struct{ radix, cost int }{{10, 9}, {8, 8}, {6, 8}, {5, 8}, {4, 7}, {3, 7}, {2, 7}}

const (
	// minLength is above every radix, so that an FFT has a first and a last pass.
	minLength = 16
	// firstLevelVectors and secondLevelVectors fit in those caches with room to spare.
	firstLevelVectors  = 200
	secondLevelVectors = 3000
)

// factorise returns the cheapest radices, none above largest, whose product is
// length, and their cost. length has no prime factor above 5.
func factorise(length, largest int) (radices []int, cost int) {
	if length == 1 {
		return nil, 0
	}
	cost = math.MaxInt32
	for _, c := range radixCosts {
		if c.radix <= largest && length%c.radix == 0 {
			if rest, restCost := factorise(length/c.radix, c.radix); c.cost+restCost < cost {
				radices, cost = append([]int{c.radix}, rest...), c.cost+restCost
			}
		}
	}
	return radices, cost
}

// fftCost estimates the cycles that an FFT takes for each vector.
func fftCost(length int) float64 {
	_, cost := factorise(length, maxRadix)
	return float64(cost) + 4*float64(max(0, length-secondLevelVectors))/secondLevelVectors
}

// smoothNumbers returns the numbers up to limit with no prime factor above 5.
func smoothNumbers(limit int) (numbers []int) {
	for twos := 1; twos <= limit; twos *= 2 {
		for threes := twos; threes <= limit; threes *= 3 {
			for number := threes; number <= limit; number *= 5 {
				numbers = append(numbers, number)
			}
		}
	}
	return numbers
}

// An fft transforms a strip of vectors, each lane on its own, by decimation in
// frequency. It leaves the frequencies in digit-reversed order.
type fft[T float] struct {
	stages    []stage[T]
	position  []int32 // of each frequency
	frequency []int32 // at each position
}

type stage[T float] struct {
	passes[T]
	span     int
	twiddles []phasor[T]
}

func fftBytes[T float](length int) int { return size[phasor[T]](length) + 2*size[int32](length) }

func newFFT[T float](length int, k *kernels[T]) *fft[T] {
	f := &fft[T]{position: make([]int32, length), frequency: make([]int32, length)}
	radices, _ := factorise(length, maxRadix)
	w, block := newRoots(length), length
	for _, radix := range radices {
		span, weight := block/radix, length/block
		twiddles := make([]phasor[T], 0, span*(radix-1))
		for j := range span {
			for q := 1; q < radix; q++ {
				z := w.at(j * q * weight)
				twiddles = append(twiddles, phasor[T]{T(real(z)), T(imag(z))})
			}
		}
		for i := range f.frequency {
			f.frequency[i] += int32(i % block / span * weight)
		}
		f.stages = append(f.stages, stage[T]{k.radix[radix], span, twiddles})
		block = span
	}
	for i, frequency := range f.frequency {
		f.position[frequency] = int32(i)
	}
	return f
}

// transform writes the DFT of src to strip, which may be src.
func (f *fft[T]) transform(strip, src []vector[T]) { f.transformAhead(strip, src, lookahead[T]{}) }

// transformAhead is transform that meanwhile fetches what is needed next.
func (f *fft[T]) transformAhead(strip, src []vector[T], ahead lookahead[T]) {
	s, length := &f.stages[0], len(f.position)
	s.pass(strip[:length], src[:length], s.twiddles, s.span, ahead.take(strip[:length]))
	f.finish(strip[:length], 1, &ahead)
}

// transformBits takes its input from rows of bits, as passes.first does.
func (f *fft[T]) transformBits(strip []vector[T], bits []byte, pitch int) {
	s, length := &f.stages[0], len(f.position)
	s.first(strip[:length], bits[:(length-1)*pitch+4], pitch, s.twiddles, s.span)
	f.finish(strip[:length], 1, &lookahead[T]{})
}

// finish runs the stages from the given one on, depth first until the data fits
// the first-level cache.
func (f *fft[T]) finish(data []vector[T], from int, ahead *lookahead[T]) {
	block := f.stages[from-1].span
	piece := max(1, firstLevelVectors/block) * block
	for ; len(data) > piece; data = data[piece:] {
		f.finish(data[:piece], from, ahead)
	}
	if s := &f.stages[from]; s.span == 1 {
		s.last(data, ahead.take(data))
	} else {
		s.pass(data, data, s.twiddles, s.span, ahead.take(data))
		f.finish(data, from+1, ahead)
	}
}

// A lookahead is memory that the passes fetch while they compute, since a strip is in the cache and a matrix is not.
type lookahead[T float] struct {
	output []T         // that the transform's result will go to
	input  []vector[T] // of the next transform
}

// take returns the address of a cache line for each vector of a pass. With nothing left to fetch, that is their own.
func (l *lookahead[T]) take(pass []vector[T]) uintptr {
	start := unsafe.Pointer(&pass[0])
	switch {
	case len(l.output) > 0:
		start = unsafe.Pointer(&l.output[0])
		l.output = l.output[min(len(l.output), len(pass)*lanes):]
	case len(l.input) > 0:
		start = unsafe.Pointer(&l.input[0])
		l.input = l.input[min(len(l.input), len(pass)/2):]
	}
	return uintptr(start)
}
