package sp80090b

import (
	"context"
	"encoding/binary"
	"iter"
	"math/bits"
)

// symbols is the literal track: each sample's rank among the values that occur.
type symbols struct {
	ranks    []byte
	distinct int
}

// valuesIn returns the values that occur, in rising order.
func valuesIn(samples []byte) []byte {
	var occurs [256]bool
	for _, sample := range samples {
		occurs[sample] = true
	}
	var values []byte
	for value, ok := range occurs {
		if ok {
			values = append(values, byte(value))
		}
	}
	return values
}

func rankSamples(samples, alphabet []byte) symbols {
	var rankOf [256]byte
	for rank, value := range alphabet {
		rankOf[value] = byte(rank)
	}
	ranks := make([]byte, len(samples))
	for i, sample := range samples {
		ranks[i] = rankOf[sample]
	}
	return symbols{ranks: ranks, distinct: len(alphabet)}
}

func (s symbols) len() int { return len(s.ranks) }

// width is how many bits the highest rank needs.
func (s symbols) width() int { return bits.Len(uint(s.distinct - 1)) }

// sharedBefore returns how many of the 16 symbols before places i and j are equal, counting back.
func (s symbols) sharedBefore(i, j int) int {
	for back := 8; back <= 16; back += 8 {
		differs := binary.LittleEndian.Uint64(s.ranks[i-back:]) ^ binary.LittleEndian.Uint64(s.ranks[j-back:])
		if differs != 0 {
			return back - 8 + bits.LeadingZeros64(differs)/8
		}
	}
	return 16
}

// plane returns one bit of every symbol.
func (s symbols) plane(bit int) bitstring {
	plane := newBitstring(s.len())
	whole := s.len() &^ 7
	for i := 0; i < whole; i += 8 {
		eight := gatherBits(binary.LittleEndian.Uint64(s.ranks[i:]) >> (bit & 7))
		plane.words[i>>6] |= eight << (56 - i&56)
	}
	for i := whole; i < s.len(); i++ {
		plane.set(i, uint64(s.ranks[i]>>bit&1))
	}
	return plane
}

// gatherBits returns the lowest bit of each byte of x, that of the lowest byte highest.
func gatherBits(x uint64) uint64 { return x & 0x0101010101010101 * 0x8040201008040201 >> 56 }

// bitstring is n bits, the first being the highest of the first word. At least
// one word of zeros follows them. It also serves to mark steps, such as those
// at which a guess was right.
type bitstring struct {
	words []uint64
	n     int
}

func newBitstring(n int) bitstring { return bitstring{words: make([]uint64, n/64+2), n: n} }

// packSamples returns the lowest bits of every sample in a row.
func packSamples(samples []byte, width int) bitstring {
	b := newBitstring(len(samples) * width)
	var pending uint64
	filled, next := 0, 0
	for _, sample := range samples {
		top := uint64(sample) << ((64 - width) & 63)
		pending |= top >> (filled & 63)
		filled += width
		if filled >= 64 {
			b.words[next] = pending
			next++
			filled -= 64
			pending = top << (width - filled)
		}
	}
	b.words[next] = pending
	return b
}

func (b bitstring) len() int { return b.n }

// wordCount is how many words hold bits.
func (b bitstring) wordCount() int { return (b.n + 63) / 64 }

func (b bitstring) bit(i int) uint64 { return b.words[i>>6] >> (^i & 63) & 1 }

// set gives bit i, which must be 0 so far, a value.
func (b bitstring) set(i int, value uint64) { b.words[i>>6] |= value << (^i & 63) }

// window returns the 64 bits from bit i on, for i from 0 to n.
func (b bitstring) window(i int) uint64 {
	return b.words[i>>6]<<(i&63) | b.words[i>>6+1]>>1>>(^i&63)
}

// delayed returns word w of the bits moved later by lag places, with zeros before them.
func (b bitstring) delayed(w, lag int) uint64 {
	from := 64*w - lag
	if from < 0 {
		return b.words[0] >> -from
	}
	return b.window(from)
}

// shared returns how many bits are equal from places i and j on, given that so many are known to be.
func (b bitstring) shared(i, j, known int) int {
	limit := b.n - max(i, j)
	for length := known; length < limit; length += 64 {
		if differs := b.window(i+length) ^ b.window(j+length); differs != 0 {
			return min(limit, length+bits.LeadingZeros64(differs))
		}
	}
	return limit
}

// places yields those of the ones, in order, until ctx ends.
func (b bitstring) places(ctx context.Context) iter.Seq[int] {
	return func(yield func(int) bool) {
		for w, word := range b.words {
			if w%(checkEvery/64) == 0 && ctx.Err() != nil {
				return
			}
			for word = bits.Reverse64(word); word != 0; word &= word - 1 {
				if !yield(64*w + bits.TrailingZeros64(word)) {
					return
				}
			}
		}
	}
}

func (b bitstring) ones() int { return countOnes(b.words) }

func countOnes(words []uint64) int {
	ones := 0
	for _, word := range words {
		ones += bits.OnesCount64(word)
	}
	return ones
}

// span returns the mask of the bits of word w whose places are at least from and below to.
func span(w, from, to int) uint64 {
	const all = ^uint64(0)
	return all >> max(from-64*w, 0) &^ (all >> max(to-64*w, 0))
}

// oneIf returns 1 or 0. It compiles without a branch, which random data would mispredict.
func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}
