package kernel

import (
	"encoding/binary"
	"math/bits"

	"rbglab/internal/base/bitpack"
)

// Bits is a block of bits in 64-bit words, first bit highest, with a running
// count of its ones. Reading a little past the end gives zeros.
type Bits struct {
	n      int
	words  []uint64  // whole vectors with at least one spare bit, and one word more
	before []uint32  // the number of ones before each word
	shifts [4]uint64 // for MarkRuns, kept here to spare an allocation
}

// NewBits makes room for n bits.
func NewBits(n int) *Bits {
	size := roundUp(n/64+1, vector) + 1
	return &Bits{n: n, words: make([]uint64, size), before: make([]uint32, size)}
}

// Len is the number of bits.
func (b *Bits) Len() int { return b.n }

// Load takes the bits from the start of packed.
func (b *Bits) Load(packed []byte) {
	words := b.words[:b.n/64+1]
	for ; len(words) > 4; words, packed = words[4:], packed[32:] {
		w, p := (*[4]uint64)(words), (*[32]byte)(packed)
		w[0], w[1] = binary.BigEndian.Uint64(p[0:]), binary.BigEndian.Uint64(p[8:])
		w[2], w[3] = binary.BigEndian.Uint64(p[16:]), binary.BigEndian.Uint64(p[24:])
	}
	for i := range words {
		words[i] = bitpack.Word(packed, 64*i)
	}
	words[len(words)-1] &^= ^uint64(0) >> (b.n % 64)
	fastest.countOnes(b.before, b.vectors())
}

// MarkRuns sets bit i where src has ones from i to i+m−1, for m up to 16.
func (b *Bits) MarkRuns(src *Bits, m int) {
	clear(b.shifts[:])
	for i, marked := 0, 1; marked < m; i++ { // each shift at most doubles the length
		shift := min(marked, m-marked)
		b.shifts[i], marked = uint64(shift), marked+shift
	}
	fastest.markRuns(b.vectors(), src.words, &b.shifts)
	fastest.countOnes(b.before, b.vectors())
}

func (b *Bits) vectors() []uint64 { return b.words[:len(b.words)-1] }

// Word returns the 64 bits from bit i on.
func (b *Bits) Word(i int) uint64 {
	word, shift := uint(i)/64, uint(i)%64
	return b.words[word]<<shift | b.words[word+1]>>1>>(63-shift)
}

// OnesBefore counts the ones among the first i bits.
func (b *Bits) OnesBefore(i int) int {
	word, shift := uint(i)/64, uint(i)%64
	return int(b.before[word]) + bits.OnesCount64(b.words[word]>>1>>(63-shift))
}

// OnesBeforeWords has OnesBefore(64·i) at index i. It must not be changed.
func (b *Bits) OnesBeforeWords() []uint32 { return b.before }

// NextOne finds the first one from bit i on, or returns end if none comes before that.
func (b *Bits) NextOne(i, end int) int {
	word := i / 64
	if rest := b.words[word] << (uint(i) % 64); rest != 0 {
		return min(i+bits.LeadingZeros64(rest), end)
	}
	word++
	for 64*(word+8) < end && b.before[word+8] == b.before[word] {
		word += 8
	}
	for ; 64*word < end; word++ {
		if b.words[word] != 0 {
			return min(64*word+bits.LeadingZeros64(b.words[word]), end)
		}
	}
	return end
}

// Changes counts the bits that differ from the one before.
func (b *Bits) Changes() int {
	count, word := 0, b.words[0]
	for _, next := range b.words[1:] {
		count += bits.OnesCount64(word ^ (word<<1 | next>>63))
		word = next
	}
	return count - int(b.Word(b.n-1)>>63) // a last one differs from the padding
}

// countOnesGo sets before[i+1] to the number of ones in words[:i+1].
func countOnesGo(before []uint32, words []uint64) {
	ones, after := 0, before[1:][:len(words)]
	for i, word := range words {
		ones += bits.OnesCount64(word)
		after[i] = uint32(ones)
	}
}

// markRunsGo ANDs src, which is one word longer than dst, with itself moved
// left by each of the shifts in turn. They add up to less than 32.
func markRunsGo(dst, src []uint64, shifts *[4]uint64) {
	a, b, c, d := shifts[0]%64, shifts[1]%64, shifts[2]%64, shifts[3]%64
	mark := func(x uint64) uint64 {
		x &= x << a
		x &= x << b
		x &= x << c
		return x & (x << d) >> 32
	}
	for i := range dst {
		dst[i] = mark(src[i])<<32 | mark(src[i]<<32|src[i+1]>>32)
	}
}
