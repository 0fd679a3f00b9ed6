package spectrum

import (
	"math"
	"slices"
)

// stripColumns real columns make one strip of complex vectors.
const stripColumns = 2 * lanes

// A smoothShape is the grid of a length with no prime factor above 5.
type smoothShape struct{ grid }

// newSmoothShape finds the cheapest grid of exactly n bits, if there is any.
func newSmoothShape(n int) (best smoothShape, ok bool) {
	numbers, lowest := smoothNumbers(n), math.Inf(1)
	if !slices.Contains(numbers, n) {
		return best, false
	}
	for _, rows := range numbers {
		s := smoothShape{grid{rows, n / rows}}
		if n%rows != 0 || min(s.rows, s.columns) < minLength {
			continue
		}
		const turnCost = 20
		cost := float64(s.strips()*s.rows)*fftCost(s.rows) + float64(s.groups()*s.columns)*(fftCost(s.columns)+turnCost)
		if cost < lowest {
			best, lowest, ok = s, cost, true
		}
	}
	return best, ok
}

func (s smoothShape) strips() int { return divideUp(s.columns, stripColumns) }

// groups covers the rows up to rows/2. The others are their mirror images.
func (s smoothShape) groups() int { return divideUp(s.rows/2+1, lanes) }

// stride is the vectors from one group of rows to the next.
func (s smoothShape) stride() int { return s.strips() * stripColumns }

// workBytes has room for every group in float32, or half of them in float64.
func (s smoothShape) workBytes() int {
	return size[byte](s.bitBytes()) + size[vector[float64]](max(s.rows, s.columns)+divideUp(s.groups(), 2)*s.stride())
}

func (s smoothShape) planBytes() int { return smoothBytes[float32](s) + smoothBytes[float64](s) }

func smoothBytes[T float](s smoothShape) int {
	return fftBytes[T](s.rows) + fftBytes[T](s.columns) +
		twistBytes[T](s.groups(), s.stride()) + size[int32](2*lanes*s.groups())
}

func (s smoothShape) plan(k *kernels[float32]) *Plan {
	return &Plan{
		fast:        newSmooth(s, k),
		precise:     newSmooth(s, plainKernels[float64]()),
		noise:       2.25,
		maxRechecks: 400,
	}
}

// smooth is the four-step transform of real input.
type smooth[T float] struct {
	smoothShape
	kernels      *kernels[T]
	down, across *fft[T]
	twist        *twist[T]
	mirrored     []int32 // where down leaves frequencies 0, −0, 1, −1, 2, −2, …
}

func newSmooth[T float](shape smoothShape, k *kernels[T]) *smooth[T] {
	s := &smooth[T]{
		smoothShape: shape,
		kernels:     k,
		down:        newFFT(shape.rows, k),
		across:      newFFT(shape.columns, k),
		twist:       newTwist[T](newRoots(shape.rows*shape.columns), shape.groups(), shape.stride(), 2, 0.5),
		mirrored:    make([]int32, 2*lanes*shape.groups()),
	}
	for row := range lanes * s.groups() {
		s.mirrored[2*row] = s.down.position[row]
		s.mirrored[2*row+1] = s.down.position[(s.rows-row)%s.rows]
	}
	return s
}

func (s *smooth[T]) run(block []byte, memory arena, t *tally[T]) {
	bits := s.spread(&memory, block, s.rows*s.columns)
	down := func(strip []vector[T], index int) {
		s.down.transformBits(strip, bits[index*stripColumns/8:], s.pitch())
	}
	s.each(down, memory, t.powers, func(values []vector[T], top int) { s.count(values, top, t) })
}

// each has down transform every strip of columns, and gives use the bins of the 16
// rows from top on. It leaves their powers in powers, unless that is nil.
func (s *smooth[T]) each(
	down func(strip []vector[T], index int), memory arena, powers []T, use func(values []vector[T], top int),
) {
	strip := take[vector[T]](&memory, max(s.rows, s.columns))
	batch := min(s.groups(), len(memory)/size[vector[T]](s.stride()))
	matrix := take[vector[T]](&memory, batch*s.stride())
	for first := 0; first < s.groups(); first += batch {
		end := min(first+batch, s.groups())
		for i := range s.strips() {
			down(strip, i)
			s.twist.apply(s.kernels, matrix[i*stripColumns:], s.stride(), strip, s.mirrored, i, first, end)
		}
		for group := first; group < end; group++ {
			rows := matrix[(group-first)*s.stride():]
			ahead := lookahead[T]{input: rows[s.stride():min(2*s.stride(), len(rows))]}
			if powers != nil {
				ahead.output = powers[group*lanes*s.columns:][:lanes*s.columns]
			}
			s.across.transformAhead(strip, rows, ahead)
			use(strip[:s.columns], group*lanes)
			if powers != nil {
				s.kernels.powers(ahead.output, strip[:s.columns])
			}
		}
	}
}

// count tallies the 16 rows from top on. Row r holds the bins r + rows·i, and
// those above n/2 stand in for their mirror images in row rows − r. Rows 0 and
// rows/2 go bin by bin: they may mirror themselves, or hold bin n/2.
func (s *smooth[T]) count(values []vector[T], top int, t *tally[T]) {
	t.addLanes(s.kernels, values, max(top, 1)-top, min(lanes, s.rows/2-top), func(i, lane int) int {
		return top + lane + s.rows*int(s.across.frequency[i])
	})
	n := s.rows * s.columns
	for _, row := range [...]int{0, s.rows / 2} {
		if row < top || row >= top+lanes {
			continue
		}
		ownMirror := 2*row%s.rows == 0
		for i, at := range s.across.position {
			if bin := row + s.rows*i; bin < n/2 || !ownMirror && n-bin < n/2 {
				t.add(bin, values[at].power(row-top))
			}
		}
	}
}
