package kernel

// Patterns of up to byteWindow bits are counted in single bytes, so that the
// wide table fits the second-level cache.
const (
	byteWindow = 16
	byteWords  = 1 << byteWindow // so many words make the mean count 64, a quarter of a byte's range
)

// Patterns counts the patterns of every length up to some limit in a block
// joined into a ring.
type Patterns struct {
	longest int
	counts  []uint32 // those of m bits start at index 2^m
	narrow  *[1 << byteWindow]uint8
	wide    []uint8
}

// NewPatterns makes room for patterns of up to longest bits, at most 32.
func NewPatterns(longest int) *Patterns {
	p := &Patterns{longest: max(longest, byteWindow)}
	p.counts = make([]uint32, 2<<p.longest)
	if p.longest == byteWindow {
		p.narrow, p.wide = new([1 << byteWindow]uint8), make([]uint8, 1<<(byteWindow+stride-1))
	}
	return p
}

// Counts has the number of places where each m-bit pattern starts.
func (p *Patterns) Counts(m int) []uint32 { return p.counts[1<<m : 2<<m] }

// Count counts the patterns in b.
func (p *Patterns) Count(b *Bits) {
	m, counts := p.longest, p.Counts(p.longest)
	unwrapped := max(0, b.n-m+1)
	clear(counts)
	done := 0
	if m == byteWindow {
		done = 64 * p.countInBytes(b.words[:unwrapped/64+1])
	}
	countEach(counts, m, b, done, unwrapped)
	for start := unwrapped; start < b.n; start++ {
		pattern := uint64(0)
		for i := range m {
			pattern = pattern<<1 | b.Word((start+i)%b.n)>>63
		}
		counts[pattern]++
	}

	// On a ring every pattern is the end of exactly one that is a bit longer.
	for m--; m >= 0; m-- {
		longer := p.Counts(m + 1)
		AddCounts(p.Counts(m), longer, longer[1<<m:])
	}
}

// countInBytes counts the patterns that start in all words but the last, and
// returns the number of those words. On data so uneven that a byte overflows,
// which shows as a total that falls short, it counts nothing.
func (p *Patterns) countInBytes(words []uint64) int {
	counts, last := (*[1 << byteWindow]uint32)(p.Counts(byteWindow)), len(words)-1
	for from := 0; from < last; from += byteWords {
		to := min(from+byteWords, last)
		clear(p.wide) // it is already, but this fetches it into the cache far quicker than counting would
		fastest.countWideBytes(p.wide, byteWindow+stride-1, words[from:to+1])
		fastest.foldBytes(p.narrow[:], p.wide)
		if fastest.widen(counts, p.narrow) != 64*(to-from) {
			clear(counts[:])
			return 0
		}
	}
	return last
}

// SumSquares adds up the squares of counts, whose number is a power of two.
func SumSquares(counts []uint32) uint64 {
	if len(counts) < vector {
		return sumSquaresGo(counts)
	}
	return fastest.sumSquares(counts)
}

// widenGo adds src to dst, clears src and returns its total.
func widenGo(dst *[1 << byteWindow]uint32, src *[1 << byteWindow]uint8) int {
	total := 0
	for i, count := range src {
		dst[i] += uint32(count)
		total += int(count)
	}
	clear(src[:])
	return total
}

// AddCounts fills dst, whose length is a power of two, with the sums of a and b. It may be one of them.
func AddCounts(dst, a, b []uint32) {
	add := fastest.addCounts
	if len(dst) < vector {
		add = addCountsGo
	}
	add(dst, a[:len(dst)], b[:len(dst)])
}

func addCountsGo(dst, a, b []uint32) {
	a, b = a[:len(dst)], b[:len(dst)]
	for i := range dst {
		dst[i] = a[i] + b[i]
	}
}

func sumSquaresGo(counts []uint32) uint64 {
	sum := uint64(0)
	for _, count := range counts {
		sum += uint64(count) * uint64(count)
	}
	return sum
}
