package spectrum

import "math"

// convolutionGrid finds the cheapest grid of whole tiles with at least the given points.
func convolutionGrid(points int) (best grid) {
	tiles := divideUp(points, lanes*lanes)
	sides, lowest := smoothNumbers(4*int(math.Sqrt(float64(tiles)))), math.Inf(1)
	costs := make([]float64, len(sides))
	for i, side := range sides {
		costs[i] = fftCost(lanes * side)
	}
	for i, rows := range sides {
		for j, columns := range sides {
			const otherCosts = 50
			if cost := float64(rows*columns) * (costs[i] + costs[j] + otherCosts); rows*columns >= tiles && cost < lowest {
				best, lowest = grid{lanes * rows, lanes * columns}, cost
			}
		}
	}
	return best
}

// vectors is the number that hold the whole grid.
func (g grid) vectors() int { return g.rows * g.columns / lanes }

// A convolution is cyclic, by two complex four-step transforms. Sequences enter
// and leave as strips of 16 columns, numbered by their leftmost column.
type convolution[T float] struct {
	grid
	kernels      *kernels[T]
	down, across *fft[T]
	there, back  *twist[T]
}

func convolutionBytes[T float](g grid) int {
	return fftBytes[T](g.rows) + fftBytes[T](g.columns) +
		twistBytes[T](g.rows/lanes, g.columns) + twistBytes[T](g.columns/lanes, g.rows)
}

func newConvolution[T float](g grid, k *kernels[T]) *convolution[T] {
	w := newRoots(g.rows * g.columns)
	return &convolution[T]{
		g, k, newFFT(g.rows, k), newFFT(g.columns, k),
		newTwist[T](w, g.rows/lanes, g.columns, 1, 1), newTwist[T](w, g.columns/lanes, g.rows, 1, 1),
	}
}

// convolutionWork is the bytes that run needs.
func convolutionWork[T float](g grid) int {
	return size[vector[T]](g.vectors() + 2*max(g.rows, g.columns))
}

// columnsInto does the first half of a transform, leaving the rows to be done.
func (c *convolution[T]) columnsInto(matrix, strip []vector[T], fill func(strip []vector[T], left int)) {
	for left := 0; left < c.columns; left += lanes {
		fill(strip[:c.rows], left)
		c.down.transform(strip, strip)
		c.there.apply(c.kernels, matrix[left:], c.columns, strip, c.down.position, left/lanes, 0, c.rows/lanes)
	}
}

// prepare sets filter to the transform of taps, scaled and laid out for run.
func (c *convolution[T]) prepare(filter []vector[T], memory arena, taps func(j int) complex128) {
	strip := take[vector[T]](&memory, max(c.rows, c.columns))
	scale := complex(1/float64(c.rows*c.columns), 0)
	c.columnsInto(filter, strip, func(strip []vector[T], left int) {
		c.sample(strip, left, func(j int) complex128 { return scale * taps(j) })
	})
	for ; len(filter) > 0; filter = filter[c.columns:] {
		c.across.transform(strip, filter)
		for i, at := range c.across.position {
			filter[i] = strip[at]
		}
	}
}

// sample fills a strip from a sequence.
func (c *convolution[T]) sample(strip []vector[T], left int, sequence func(j int) complex128) {
	for row := range strip {
		for lane := range lanes {
			strip[row].set(lane, sequence(row*c.columns+left+lane))
		}
	}
}

// run convolves the sequence from fill with the filter. It gives drain the
// conjugate of the result, in at least the first outputs places.
func (c *convolution[T]) run(
	filter []vector[T], memory arena, outputs int, fill, drain func(strip []vector[T], left int),
) {
	matrix := take[vector[T]](&memory, c.vectors())
	strip, other := take[vector[T]](&memory, max(c.rows, c.columns)), take[vector[T]](&memory, max(c.rows, c.columns))
	c.columnsInto(matrix, strip, fill)
	for group := range c.rows / lanes {
		rows := matrix[group*c.columns:][:c.columns]
		c.across.transform(strip, rows)
		c.kernels.multiply(other[:c.columns], filter[group*c.columns:][:c.columns], strip, c.across.position)
		c.across.transform(other, other)
		c.back.apply(c.kernels, rows, lanes, other, c.across.position, group, 0, c.columns/lanes)
	}
	wanted := c.down.position[:divideUp(outputs, c.columns)]
	for left := 0; left < c.columns; left += lanes {
		for group := range c.rows / lanes {
			copy(strip[group*lanes:][:lanes], matrix[group*c.columns+left:])
		}
		c.down.transform(strip, strip)
		for row, at := range wanted {
			other[row] = strip[at]
		}
		drain(other[:len(wanted)], left)
	}
}
