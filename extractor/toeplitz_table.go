package extractor

import "math/bits"

// tableMultiplier is the multiplier in plain Go. It looks up the product of the matrix with each byte
// of the input, and adds those of the bytes that have the same place in their words before it shifts.
type tableMultiplier struct {
	rows [256][]uint64 // the diagonals times each byte
	sum  []uint64      // a word longer than the output, for the bits that are shifted in
}

func newTableMultiplier(diagonals []uint64, inputWords int) multiplier {
	t := &tableMultiplier{sum: make([]uint64, len(diagonals)-inputWords+1)}
	t.rows[0] = make([]uint64, len(diagonals))
	for b := 1; b < len(t.rows); b++ {
		shift := bits.TrailingZeros(uint(b))
		row := append([]uint64(nil), diagonals...)
		shiftLeft(row, uint(shift))
		for i, word := range t.rows[b&^(1<<shift)] {
			row[i] ^= word
		}
		t.rows[b] = row
	}
	return t
}

func (t *tableMultiplier) multiply(output, x []uint64) {
	sum := t.sum
	clear(sum)
	for place := 56; place >= 0; place -= 8 {
		shiftLeft(sum, 8)
		row := func(k int) []uint64 { return t.rows[byte(x[k]>>place)][k:] }
		for k := 0; k < len(x); k += wordsAtOnce {
			addRows(sum, row(k), row(k+1), row(k+2), row(k+3), row(k+4), row(k+5), row(k+6), row(k+7))
		}
	}
	copy(output, sum)
}

// addRows is kept apart so that its loop has the registers to itself.
//
//go:noinline
func addRows(sum, a, b, c, d, e, f, g, h []uint64) {
	a, b, c, d = a[:len(sum)], b[:len(sum)], c[:len(sum)], d[:len(sum)]
	e, f, g, h = e[:len(sum)], f[:len(sum)], g[:len(sum)], h[:len(sum)]
	for i := range sum {
		sum[i] ^= a[i] ^ b[i] ^ c[i] ^ d[i] ^ e[i] ^ f[i] ^ g[i] ^ h[i]
	}
}

// shiftLeft shifts a number whose highest word is the first.
func shiftLeft(words []uint64, by uint) {
	var carry uint64
	for i := len(words) - 1; i >= 0; i-- {
		words[i], carry = words[i]<<by|carry, words[i]>>(64-by)
	}
}
