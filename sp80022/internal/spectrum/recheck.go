package spectrum

import "math/cmplx"

const (
	wordBits = 32
	// runWords words are summed before their common phase is applied.
	runWords = 256
	// recheckBytes is the memory that modulus needs.
	recheckBytes = 16 * (4*256 + runWords)
)

// modulus computes one bin from the definition, in float64. Tables give what
// each byte of a word adds to the bin, which leaves one product for each word.
func (p *Plan) modulus(block []byte, bin int, memory arena) float64 {
	w, tables := p.roots, &take[[4][256]complex128](&memory, 1)[0]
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
		phases[i] = w.at(bin * wordBits * i)
	}

	var sum complex128
	words := p.n / wordBits
	for word := 0; word < words; word += runWords {
		sum += w.at(bin*wordBits*word) * p.kernels.sumWords(block[4*word:], tables, phases[:min(runWords, words-word)])
	}
	for j := wordBits * words; j < p.n; j++ {
		sum += complex(sign[float64](block, j), 0) * w.at(bin*j)
	}
	return cmplx.Abs(sum)
}

// sumWords adds up a word of block for each of the phases, of which there is at least one.
func sumWords(block []byte, tables *[4][256]complex128, phases []complex128) (sum complex128) {
	for i, phase := range phases {
		b := (*[4]byte)(block[4*i:])
		sum += phase * (tables[0][b[0]] + tables[1][b[1]] + tables[2][b[2]] + tables[3][b[3]])
	}
	return sum
}
