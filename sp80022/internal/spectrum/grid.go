package spectrum

import "rbglab/internal/base/bitpack"

// A grid lays a sequence out row by row.
type grid struct{ rows, columns int }

// pitch is the bytes from one row of bits to the next, a whole number of words.
func (g grid) pitch() int { return 4 * divideUp(g.columns, 32) }

// bitBytes is the size of the rows of bits, with a spare word for wide loads.
func (g grid) bitBytes() int { return g.rows*g.pitch() + 4 }

// spread copies n bits into rows that each start on a word, and zeroes the rest.
func (g grid) spread(memory *arena, block []byte, n int) []byte {
	bits, pitch := take[byte](memory, g.bitBytes()), g.pitch()
	clear(bits)
	for row := range divideUp(n, g.columns) {
		bitpack.Copy(bits[row*pitch:], block, row*g.columns, min(g.columns, n-row*g.columns))
	}
	return bits
}

// A twist holds the factors w^(row·column) that come between the transforms of
// the columns and those of the rows. A table of them all would be as large as
// the data, so each is a product: with row = 16·group + i, of a coarse factor for
// the group and a fine one for i. Columns run along the lanes, and a strip of
// them is one or two tiles wide.
type twist[T float] struct {
	groups, tiles int
	fine          []vector[T] // by strip, tile and i
	coarse        []vector[T] // by strip, group and tile
}

func twistBytes[T float](groups, columns int) int {
	return size[vector[T]](columns + groups*columns/lanes)
}

// newTwist prepares the factors, times scale. columns is a multiple of tiles·lanes.
func newTwist[T float](w *roots, groups, columns, tiles int, scale complex128) *twist[T] {
	t := &twist[T]{groups, tiles, newVectors[T](columns), newVectors[T](groups * columns / lanes)}
	for column := range columns {
		tile, lane := column/lanes, column%lanes
		for i := range lanes {
			t.fine[tile*lanes+i].set(lane, scale*w.at(i*column))
		}
	}
	for i := range t.coarse {
		group, tile := i/tiles%groups, i/tiles/groups*tiles+i%tiles
		for lane := range lanes {
			t.coarse[i].set(lane, w.at(group*lanes*(tile*lanes+lane)))
		}
	}
	return t
}

// apply twists and transposes the groups of rows from first to before end, of the
// strip with the given index. They go to dst, stride vectors apart.
func (t *twist[T]) apply(
	k *kernels[T], dst []vector[T], stride int, strip []vector[T], order []int32, index, first, end int,
) {
	kernel, width := k.turn, t.tiles*lanes
	if t.tiles == 2 {
		kernel = k.split
	}
	fine := t.fine[index*width:][:width]
	for group := first; group < end; group++ {
		at := (group - first) * stride
		next := dst[min(at+stride, len(dst)-width):]
		coarse := t.coarse[(index*t.groups+group)*t.tiles:][:t.tiles]
		kernel(dst[at:][:width], strip, order[group*width:][:width], fine, coarse, next)
	}
}
