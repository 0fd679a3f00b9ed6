package spectrum

import (
	"math/cmplx"
)

// runWords words are summed before their common phase is applied.
const runWords = 128

// recheckBytes is the memory that modulus needs.
const recheckBytes = 16 * (8*256 + runWords)

// modulus computes one bin from the definition, in float64. Tables give what
// each byte of a word adds to the bin, which leaves one product for 64 bits.
func modulus(block []byte, bin int, w *roots, memory arena) float64 {
	tables := (*[8][256]complex128)(take[[256]complex128](&memory, 8))
	for i := range tables {
		table := &tables[i]
		table[0] = 0
		for bit := range 8 {
			z := w.at(bin * (8*i + 7 - bit))
			for b, sum := range table[:1<<bit] {
				table[b], table[b+1<<bit] = sum-z, sum+z
			}
		}
	}
	phases := take[complex128](&memory, runWords)
	for i := range phases {
		phases[i] = w.at(bin * 64 * i)
	}

	var sum complex128
	words := w.n / 64
	for word := 0; word < words; word += runWords {
		sum += w.at(bin*64*word) * sumWords(block[8*word:], tables, phases[:min(runWords, words-word)])
	}
	for j := 64 * words; j < w.n; j++ {
		sum += complex(sign[float64](block, j), 0) * w.at(bin*j)
	}
	return cmplx.Abs(sum)
}

func sumWords(block []byte, t *[8][256]complex128, phases []complex128) (sum complex128) {
	for i, phase := range phases {
		b := (*[8]byte)(block[8*i:])
		sum += phase * ((t[0][b[0]] + t[1][b[1]] + t[2][b[2]] + t[3][b[3]]) + (t[4][b[4]] + t[5][b[5]] + t[6][b[6]] + t[7][b[7]]))
	}
	return sum
}
