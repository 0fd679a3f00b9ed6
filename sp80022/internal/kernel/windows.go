package kernel

// Counting a window at every bit costs one increment a bit. It is quicker to
// count, at every fourth bit, a window three bits wider, and then to fold that
// table: each wide window holds four of those wanted.
const stride = 4

// minFold is the fewest counts that a wide table can be folded into.
const minFold = 64

// Windows is a histogram of the m-bit windows in a stretch of bits.
type Windows struct {
	m            int
	counts, wide []uint32
}

// NewWindows makes room for windows of m bits.
func NewWindows(m int) *Windows {
	return &Windows{m, make([]uint32, 1<<m), make([]uint32, 1<<(m+stride-1))}
}

// Count counts the windows that start at bits from to to−1. The result is
// valid until the next call.
func (w *Windows) Count(b *Bits, from, to int) []uint32 {
	clear(w.counts)
	if first, last := (from+63)/64, to/64; first < last && len(w.counts) >= minFold {
		fastest.countWide(w.wide, w.m+stride-1, b.words[first:last+1])
		fastest.fold(w.counts, w.wide)
		countEach(w.counts, w.m, b, from, 64*first)
		from = 64 * last
	}
	countEach(w.counts, w.m, b, from, to)
	return w.counts
}

// countEach adds the windows that start at bits from to to−1, one by one.
func countEach(counts []uint32, m int, b *Bits, from, to int) {
	for ; from < to; from += 32 {
		word := b.Word(from)
		for range min(32, to-from) {
			counts[word>>(uint(64-m)%64)]++
			word <<= 1
		}
	}
}

// countWideGo adds the windows that start at every fourth bit of all words but the last.
func countWideGo[T uint8 | uint32](table []T, width int, words []uint64) {
	mask, shift := uint64(len(table)-1), uint(36-width)%64
	_ = table[mask]
	for i := 1; i < len(words); i++ {
		x, y := words[i-1]>>shift, (words[i-1]<<32|words[i]>>32)>>shift
		table[x>>28&mask]++
		table[x>>24&mask]++
		table[x>>20&mask]++
		table[x>>16&mask]++
		table[x>>12&mask]++
		table[x>>8&mask]++
		table[x>>4&mask]++
		table[x&mask]++
		table[y>>28&mask]++
		table[y>>24&mask]++
		table[y>>20&mask]++
		table[y>>16&mask]++
		table[y>>12&mask]++
		table[y>>8&mask]++
		table[y>>4&mask]++
		table[y&mask]++
	}
}

// foldGo adds the count of each wide window to the four windows in it, and
// clears the wide table. Neighbours share their leading bits, so they are
// summed in pairs as a bit is dropped from the end. A sum that overflows comes
// out too small.
func foldGo[T uint8 | uint32](counts, wide []T) {
	mask := len(counts) - 1
	for i := 0; i < len(wide); i += 8 {
		w := (*[8]T)(wide[i:])
		ones, twos, fours := (*[8]T)(counts[i&mask:]), (*[4]T)(counts[i>>1&mask:]), (*[2]T)(counts[i>>2&mask:])
		pair := func(k int) T {
			ones[2*k] += w[2*k]
			ones[2*k+1] += w[2*k+1]
			twos[k] += w[2*k] + w[2*k+1]
			return w[2*k] + w[2*k+1]
		}
		low, high := pair(0)+pair(1), pair(2)+pair(3)
		fours[0] += low
		fours[1] += high
		counts[i>>3&mask] += low + high
	}
	clear(wide)
}
