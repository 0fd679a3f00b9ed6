package audit

// spareRows is how many more rows than columns a matrix gets. One is spent on
// the constant term; the rest make a chance dependency rarer than 1 in 60,000.
const spareRows = 17

// part is some rows of one block.
type part struct {
	bits stream
	fold
}

// independent reports whether no XOR of columns is constant over the rows of the
// parts, which have one width, in whole words. The exact search spends its time
// here and nearly always gets true, so this only decides and dependencies names.
//
// It is Gaussian elimination, 64 columns at a time, by the method of the four Russians.
func (s *scratch) independent(parts []part) bool {
	words, rows := parts[0].width/64, 0
	for _, p := range parts {
		rows += p.rows
	}
	// The matrix is stored word by word: all rows' first word, then all rows' second.
	matrix := resize(&s.matrix, words*rows)
	for w := range words {
		column := matrix[w*rows:][:0]
		origin := parts[0].bits.word(parts[0].start + 64*w) // subtracting a row removes the constant
		for _, p := range parts {
			for r, at := 0, p.start+64*w; r < p.rows; r, at = r+1, at+p.stride {
				column = append(column, p.bits.word(at)^origin)
			}
		}
	}
	for w := range words {
		done := 64 * w // rows already used as pivots
		rest := matrix[w*rows+done:]
		if !eliminate(rest, rows-done, rows) {
			return false
		}
		for at := rows; at < len(rest); at += rows {
			s.tables.apply((*[64]uint64)(rest[at:]), rest[64:rows-done], rest[at+64:])
		}
	}
	return true
}

// eliminate works on the panel, the first rows words of matrix, and reports whether
// its 64 columns are independent. It swaps their pivot rows to the front, there and
// every stride words further on. Each other word of the panel becomes the set of
// pivot rows that cancels it: bit c, once cleared, is free to record pivot row c.
func eliminate(matrix []uint64, rows, stride int) bool {
	const group = 4 // columns cleared in one sweep
	panel := matrix[:rows]
	for first := 0; first < 64; first += group {
		// table[x] turns a word with x in the group's columns into its reduced form.
		var table [1 << group]uint64
		for i := range group {
			c, known := first+i, uint64(1)<<i-1
			r := c
			for r < rows && (panel[r]^table[panel[r]>>first&known])>>c&1 == 0 {
				r++
			}
			if r == rows {
				return false
			}
			for at := 0; at < len(matrix); at += stride {
				matrix[at+c], matrix[at+r] = matrix[at+r], matrix[at+c]
			}
			pivot := panel[c] ^ table[panel[c]>>first&known] ^ 1<<c
			for x := range 1 << i {
				has := -(table[x] >> c & 1)
				table[x], table[x|1<<i] = table[x]^pivot&has, table[x]^pivot&^has
			}
		}
		sweep(panel[first+group:], &table, uint(first))
	}
	return true
}

// sweep is kept out of line, where its values stay in registers.
//
//go:noinline
func sweep(panel []uint64, table *[16]uint64, first uint) {
	for r, word := range panel {
		panel[r] = word ^ table[word>>(first&63)&15]
	}
}

// xorTables holds the XOR of every subset of each eight of 64 words.
type xorTables [8][256]uint64

// apply XORs onto each out[i] those of the words that the bits of sets[i] select.
func (t *xorTables) apply(words *[64]uint64, sets, out []uint64) {
	for i := range t {
		table, w := &t[i], words[8*i:][:8]
		table[1], table[2], table[3] = w[0], w[1], w[0]^w[1]
		for b := 2; b < 8; b++ {
			for j, half, word := 0, 1<<b, w[b]; j < half; j += 4 {
				from, to := table[j:][:4], table[half+j:][:4]
				to[0], to[1], to[2], to[3] = from[0]^word, from[1]^word, from[2]^word, from[3]^word
			}
		}
	}
	out = out[:len(sets)]
	for i, s := range sets {
		out[i] ^= t[0][byte(s)] ^ t[1][byte(s>>8)] ^ t[2][byte(s>>16)] ^ t[3][byte(s>>24)] ^
			t[4][byte(s>>32)] ^ t[5][byte(s>>40)] ^ t[6][byte(s>>48)] ^ t[7][s>>56]
	}
}
