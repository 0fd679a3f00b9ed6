package audit

import "math/bits"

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
		panel := rest[:rows-done]
		inverse, ok := pickPivots(panel, func(i, j int) {
			for at := 0; at < len(rest); at += rows {
				rest[at+i], rest[at+j] = rest[at+j], rest[at+i]
			}
		})
		if !ok || w == words-1 {
			return ok
		}
		// Turn each other row's panel word into the set of pivot rows that cancels it.
		sets := panel[64:]
		for b := range inverse {
			inverse[b] ^= 1 << b // apply XORs onto the word that it looks up
		}
		s.tables.apply(&inverse, sets, sets)
		for at := rows; at < len(rest); at += rows {
			s.tables.apply((*[64]uint64)(rest[at:]), sets, rest[at+64:])
		}
	}
	return true
}

// pickPivots swaps 64 independent words to the front of panel. inverse[b] is the
// set of them whose XOR is 1<<b.
func pickPivots(panel []uint64, swapRows func(i, j int)) (inverse [64]uint64, ok bool) {
	var (
		basis  [64]struct{ word, set uint64 } // reduced: each has just its own pivot bit
		slot   [64]uint8                      // of each pivot bit in basis
		pivots uint64
		found  int
	)
	for i := 0; found < 64; i++ {
		if i == len(panel) {
			return inverse, false
		}
		word, set := panel[i], uint64(1)<<found
		for hits := word & pivots; hits != 0; hits &= hits - 1 {
			v := &basis[slot[bits.TrailingZeros64(hits)&63]&63]
			word, set = word^v.word, set^v.set
		}
		if word == 0 {
			continue
		}
		pivot := uint(bits.TrailingZeros64(word)) & 63
		for j := range basis[:found] {
			v := &basis[j]
			has := -(v.word >> pivot & 1)
			v.word, v.set = v.word^word&has, v.set^set&has
		}
		basis[found].word, basis[found].set = word, set
		slot[pivot], pivots = uint8(found), pivots|1<<pivot
		swapRows(i, found)
		found++
	}
	for b := range inverse {
		inverse[b] = basis[slot[b]].set
	}
	return inverse, true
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
