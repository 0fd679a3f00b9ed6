package sniff

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"math/bits"
	"regexp"
	"slices"

	"rbglab/internal/advice"
	"rbglab/internal/format/word"
)

// These are the signs that binary data is not packed bits. Bad bits must be
// tested and fail, so each sign is narrow: constant, periodic and biased bits show none.

// Bare bytes are refused as samples with one of these. With the second, no format of words makes a signal of them.
var (
	ErrNoHeader = errors.New("no header says how the file is stored")
	ErrNoSignal = advice.Wrapf("%v, and its bytes are no signal in any format that is read", ErrNoHeader)
)

// minEvidence is the fewest bytes from which anything is concluded of their distribution.
const minEvidence = 256

// AllBits reports whether every number in head is 0 or 1.
func AllBits(head []byte, f word.Format) bool {
	for ; len(head) >= f.Size; head = head[f.Size:] {
		if v := f.Value(head); v != 0 && v != 1 {
			return false
		}
	}
	return true
}

// AllSigns reports whether every number in head is −1 or +1, and some are −1.
func AllSigns(head []byte, f word.Format) (negative bool) {
	for ; len(head) >= f.Size; head = head[f.Size:] {
		v := f.Value(head)
		if v != 1 && v != -1 {
			return false
		}
		negative = negative || v < 0
	}
	return negative
}

// BitWords finds the type of a raw array of zeros and ones, or of −1 and +1, as NumPy's tofile writes it.
func BitWords(head []byte) (word.Format, bool) {
	const fewestOnes = 32 // fewer could be aligned by chance
	nonzero := len(head) - bytes.Count(head, []byte{0})
	// Widest first: the bytes of a wide 0 or 1 are zeros and ones too.
	hasPlus := bytes.Count(head, []byte{0xff}) < len(head)*31/32 // packed bits that are stuck at 1 are no −1s
	formats := []word.Format{word.Float64, word.Float32, word.Float16, {Size: 8}, {Size: 4}, {Size: 2}, {Size: 1}}
	for _, f := range formats {
		f.Signed = !f.Float
		// Bytes 0 1 0 1 are bits that alternate, rather than big-endian ones.
		varies := bytes.Count(head, head[:min(len(head), f.Size)]) < len(head)/f.Size
		for _, f.BigEndian = range []bool{false, true} {
			if nonzero >= fewestOnes && (varies || !f.BigEndian) && (AllBits(head, f) || hasPlus && AllSigns(head, f)) {
				return f, true
			}
		}
	}
	return word.Byte, nonzero > 0 && AllBits(head, word.Byte)
}

// histogram counts every stride-th byte.
func histogram(head []byte, stride int) (counts [256]int, total int) {
	for i := 0; i < len(head); i += stride {
		counts[head[i]]++
		total++
	}
	return counts, total
}

// Unpacked says why bytes seem to be wider numbers, or levels, rather than packed bits, or returns "".
// A broken generator may give such bytes too, so this is a doubt and no cause to refuse them.
func Unpacked(head []byte) string {
	if len(head) < minEvidence {
		return ""
	}
	levels := func(head []byte, stride int) int {
		counts, _ := histogram(head, stride)
		return len(slices.DeleteFunc(counts[:], func(count int) bool { return count == 0 }))
	}
	if levels(head, 1) == 2 {
		return fmt.Sprintf("the bytes are all %d or %d, as if each were one bit", slices.Min(head), slices.Max(head))
	}
	for size := 2; size <= 8 && levels(head, 1) > 16; size *= 2 {
		if min(levels(head, size), levels(head[size-1:], size)) <= 2 {
			return fmt.Sprintf("one byte in %d hardly varies, as in wider numbers", size)
		}
	}
	return ""
}

// NarrowSymbols returns n if the bytes take most values below 2^n < 256 and no others, and else 0.
func NarrowSymbols(head []byte) int {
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

// LooksSampled reports whether the bytes, or the high bytes of words, have the
// smooth hump of an analog signal. Biased bits have a jagged histogram instead,
// since neighbouring bytes differ in their number of ones.
func LooksSampled(head []byte) bool {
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
	if !LooksSampled(head) {
		return false
	}
	sorted := slices.Sorted(slices.Values(head))
	middle := slices.Compact(sorted[len(sorted)/50 : len(sorted)-len(sorted)/50])
	return len(middle) > letters && int(middle[len(middle)-1]-middle[0]) == len(middle)-1
}

// FloatFormat names the format in which head is varied floating-point numbers
// of a size that is measured, or returns "".
func FloatFormat(head []byte) string {
	for _, name := range []string{"f32le", "f64le"} {
		f, _ := word.ParseAny(name)
		seen := map[float64]bool{}
		for rest := head; len(rest) >= f.Size && seen != nil; rest = rest[f.Size:] {
			v := f.Value(rest)
			seen[v] = true
			if size := math.Abs(v); v != 0 && !(size > 1e-20 && size < 1e12) {
				seen = nil
			}
		}
		// Samples of one byte may pass too, but make floats that never repeat.
		areBytes := 2*len(seen) > len(head)/f.Size && LooksSampled(head)
		if len(seen) >= 32 && !areBytes {
			return name
		}
	}
	return ""
}

var (
	// A board's first bytes may be noise, or come at another baud rate.
	wordedLines = regexp.MustCompile(`^((?s:.*)[ -~\r\n]{10}[A-Za-z][a-z]{2}[ -~]*\r\n)?` +
		`([ -~\t\r\n]*[A-Za-z]{3}[ -~\t\r]*\n)?`)
	wordedHeader  = regexp.MustCompile(`^([ -~\t\r\n]{0,40}?[A-Za-z][a-z]{3}"?[ =:,]){3}[ -~\t\r\n]*`)
	scopeFileName = regexp.MustCompile(`(?i)\.(wfm|wfm\.bin|wvf|psdata|osc|trc|trf|isf|mat)(\.gz)?$`)
)

// Banner returns the length of the lines of words with which a device greets before its binary data.
func Banner(head []byte) int {
	banner := wordedLines.Find(head[:min(len(head), 16<<10)])
	if len(banner) < len("ready\n") {
		return 0
	}
	return len(banner)
}

// IsScopeFileName reports whether a name ends as those of instruments' own files do.
func IsScopeFileName(name string) bool { return scopeFileName.MatchString(name) }

// HeaderSign says why binary data of no known format seems to have a header all the same, or returns "".
func (c Content) HeaderSign(name string) string {
	const piece = 64
	head := c.Head
	empty := 0 // a header's fields are mostly zeros
	for empty+piece <= len(head) && bytes.Count(head[empty:empty+piece], []byte{0}) > piece/2 {
		empty += piece
	}
	rest := head[empty:]
	worded := max(Banner(head), len(wordedHeader.Find(head)))
	switch {
	case empty >= 2*piece && len(rest) >= minEvidence && 8*bytes.Count(rest, []byte{0}) < len(rest):
		return fmt.Sprintf("its first %d bytes are mostly zeros", empty)
	case worded >= 16 && !c.IsText:
		return fmt.Sprintf("its first %d bytes are text", worded)
	case IsScopeFileName(name):
		return "it is named as an instrument's file"
	}
	return ""
}
