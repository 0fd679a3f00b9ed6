package extractor

import (
	"encoding/binary"
	"slices"

	"rbglab/internal/base/bitpack"
)

// hasher is the method Toeplitz. It cuts a record's codes, highest bit first, into
// inputs x of n bits. With the matrix's bits s, output bit i, from 0 to m−1, is the
// XOR over j of x[j] AND s[(i−j) mod (n+m−1)].
//
// That is a stretch of the product of two polynomials over GF(2), which a
// multiplier computes on words of 64 bits, the first bit highest.
type hasher struct {
	inBits, outBits int
	width           uint
	lowest          int32
	multiplier      multiplier

	codes   packer
	waiting []byte // the record's packed codes that are not yet hashed, from bit start on
	start   int

	aligned       []byte // an input, padded with zeros
	input, output []uint64
	values        [tileSamples]int32
}

// multiplier multiplies by one matrix, given as the words t that diagonalsOf returns. With x the words
// of an input, last first, and P[v] the sum over k of the carry-less products x[k]·t[v+k], word w of
// the output is the low half of P[w] plus the high half of P[w+1].
type multiplier interface {
	// multiply may overwrite x.
	multiply(output, x []uint64)
}

// multiplierKind is one way to multiply, for the processors that have it.
type multiplierKind struct {
	name string
	make func(diagonals []uint64, inputWords int) multiplier
}

// wordsAtOnce divides the number of words in an input, which is padded with zeros.
const wordsAtOnce = 8

func newHasher(s Settings, adc ADC, kind multiplierKind) *hasher {
	h := &hasher{
		inBits:  s.HashIn,
		outBits: s.HashOut,
		width:   uint(adc.width()),
		lowest:  int32(adc.lowest()),
		input:   make([]uint64, roundUp(s.HashIn, 64*wordsAtOnce)/64),
		output:  make([]uint64, roundUp(s.HashOut, 64)/64),
	}
	h.aligned = make([]byte, 8*len(h.input))
	h.multiplier = kind.make(h.diagonalsOf([]byte(s.Matrix)), len(h.input))
	return h
}

func roundUp(n, multiple int) int { return (n + multiple - 1) / multiple * multiple }

// diagonalsOf lays the matrix's diagonals out in order of i−j, with zeros around them. They lie
// one bit early, because a product of two words has 127 bits and so begins one bit late.
func (h *hasher) diagonalsOf(matrix []byte) []uint64 {
	words := make([]uint64, len(h.input)+len(h.output))
	period := h.inBits + h.outBits - 1
	for diagonal := 1 - h.inBits; diagonal < h.outBits; diagonal++ {
		at := 64*len(h.input) + diagonal - 1
		words[at/64] |= uint64(bitpack.Bit(matrix, (diagonal+period)%period)) << (63 - at%64)
	}
	return words
}

func (h *hasher) restart() {
	h.waiting = h.waiting[:0]
	h.start = 0
	h.codes.pendingBits = 0
}

func (h *hasher) appendTile(dst []byte, codes []int32, out *packer) []byte {
	h.waiting = append(h.waiting, h.pack(codes)...)

	// An input may end within the bits that do not yet fill a byte.
	end := 8*len(h.waiting) + int(h.codes.pendingBits)
	packed := append(h.waiting, h.codes.partialByte()) //nolint:gocritic // the byte is only lent
	for ; h.start+h.inBits <= end; h.start += h.inBits {
		h.load(packed)
		h.multiplier.multiply(h.output, h.input)
		dst = out.appendWords(dst, h.output, h.outBits)
	}
	h.waiting = slices.Delete(packed[:len(h.waiting)], 0, h.start/8)
	h.start %= 8
	return dst
}

// pack returns the whole bytes that codes add to the record's bits.
func (h *hasher) pack(codes []int32) []byte {
	lowest := h.lowest
	if h.width == 8 { // the usual width, for which the packer would take as long as the hash
		packed := h.codes.bytes[:len(codes)]
		for i, code := range codes {
			packed[i] = byte(code - lowest)
		}
		return packed
	}
	levels := h.values[:len(codes)]
	for i, code := range codes {
		levels[i] = code - lowest
	}
	return h.codes.pack(levels, h.width)
}

// load fills input with the next input's words, last first.
func (h *hasher) load(packed []byte) {
	bitpack.Copy(h.aligned, packed, h.start, h.inBits)
	words := h.aligned
	for k := len(h.input) - 1; k >= 0; k-- {
		h.input[k] = binary.BigEndian.Uint64(words)
		words = words[8:]
	}
}
