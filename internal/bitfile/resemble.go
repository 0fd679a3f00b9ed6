package bitfile

import (
	"bytes"
	"math"
	"math/bits"
	"regexp"
	"slices"

	"rbglab/internal/npy"
)

// These are the signs that binary data is not packed bits. Bad bits must be
// tested and fail, so each sign is narrow: constant, periodic and biased bits show none.

// minEvidence is the fewest bytes from which anything is concluded of their distribution.
const minEvidence = 256

var sampleExtension = regexp.MustCompile(`(?i)\.[ui](8|16[lb]e)(\.gz)?$`)

// allBits reports whether every number in head is 0 or 1.
func allBits(head []byte, word npy.Type) bool {
	for ; len(head) >= word.Size; head = head[word.Size:] {
		if v := word.Value(head); v != 0 && v != 1 {
			return false
		}
	}
	return true
}

// bitWords finds the type of a raw array of zeros and ones, as NumPy's tofile writes it.
func bitWords(head []byte) (npy.Type, bool) {
	if bytes.Count(head, []byte{0}) == len(head) {
		return npy.Type{}, false
	}
	// Widest first: the bytes of a wide 0 or 1 are zeros and ones too.
	for _, word := range []npy.Type{{Kind: 'f', Size: 8}, {Kind: 'f', Size: 4}, {Kind: 'u', Size: 8}, {Kind: 'u', Size: 4}, {Kind: 'u', Size: 2}} {
		const fewestOnes = 32 // fewer could be aligned by chance
		if len(head)-bytes.Count(head, []byte{0}) >= fewestOnes && allBits(head, word) {
			return word, true
		}
	}
	word := npy.Type{Kind: 'u', Size: 1}
	return word, allBits(head, word)
}

// histogram counts every stride-th byte.
func histogram(head []byte, stride int) (counts [256]int, total int) {
	for i := 0; i < len(head); i += stride {
		counts[head[i]]++
		total++
	}
	return counts, total
}

// narrowSymbols returns n if the bytes take most values below 2^n < 256 and no others, and else 0.
func narrowSymbols(head []byte) int {
	if len(head) < minEvidence {
		return 0
	}
	width, used := bits.Len8(slices.Max(head)), 0
	counts, _ := histogram(head, 1)
	for _, count := range counts {
		used += min(count, 1)
	}
	if width == 8 || used <= 1<<width/2 || width < 2 {
		return 0
	}
	return width
}

// looksSampled reports whether the bytes, or the high bytes of words, have the
// smooth hump of an analog signal. Biased bits have a jagged histogram instead,
// since neighbouring bytes differ in their number of ones.
func looksSampled(head []byte) bool {
	if len(head) < 4*minEvidence {
		return false
	}
	humped := func(head []byte, stride int) bool {
		counts, total := histogram(head, stride)
		var uneven, jagged float64
		for v, count := range counts {
			uneven += math.Abs(float64(count)/float64(total) - 1.0/256)
			jagged += math.Abs(float64(count-counts[(v+1)%256])) / float64(total)
		}
		return uneven > 0.5 && jagged < uneven/3
	}
	return humped(head, 1) || humped(head, 2) || humped(head[1:], 2)
}

// isPrintableSignal knows ADC codes that only happen to lie among the letters.
// Their middle has every value, and more of them than the alphabet;
// hex, base64 and prose all leave gaps.
func isPrintableSignal(head []byte) bool {
	const letters = 26
	if !looksSampled(head) {
		return false
	}
	sorted := slices.Sorted(slices.Values(head))
	middle := slices.Compact(sorted[len(sorted)/50 : len(sorted)-len(sorted)/50])
	return len(middle) > letters && int(middle[len(middle)-1]-middle[0]) == len(middle)-1
}

// looksFloat reports whether head is varied floating-point numbers, all of a size that is measured.
func looksFloat(head []byte) bool {
	return slices.ContainsFunc([]npy.Type{{Kind: 'f', Size: 4}, {Kind: 'f', Size: 8}}, func(word npy.Type) bool {
		seen := map[float64]bool{}
		for rest := head; len(rest) >= word.Size; rest = rest[word.Size:] {
			v := word.Value(rest)
			if size := math.Abs(v); v != 0 && !(size > 1e-20 && size < 1e12) {
				return false
			}
			seen[v] = true
		}
		return len(seen) >= 32 || len(seen) == 2 && seen[1] && seen[-1]
	})
}
