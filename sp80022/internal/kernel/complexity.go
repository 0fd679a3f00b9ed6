package kernel

import "unsafe"

// lanes holds one bit of each of 512 sub-blocks, so that a logical operation
// advances them all.
type lanes = [8]uint64

const (
	numLanes    = 64 * len(lanes{})
	slackBits   = 14
	maxSubBlock = 1<<(slackBits-1) - 1
)

// Complexities finds the linear complexity of sub-blocks, many at a time.
type Complexities struct {
	m      int
	c, b   []lanes
	slack  *[64]lanes // a whole tile, for transposing
	counts []int
}

// NewComplexities makes room for sub-blocks of m bits, at most 8191.
func NewComplexities(m int) *Complexities {
	size := roundUp(m, 64)
	return &Complexities{m, alignedLanes(size), alignedLanes(size), (*[64]lanes)(alignedLanes(64)), make([]int, m+1)}
}

// alignedLanes returns lanes that each fill one cache line.
func alignedLanes(n int) []lanes {
	const line = unsafe.Sizeof(lanes{})
	start := unsafe.Pointer(&make([]lanes, n+1)[0])
	return unsafe.Slice((*lanes)(unsafe.Add(start, -uintptr(start)%line)), n)
}

// Count cuts bits into sub-blocks and tells how many have each complexity. The
// result is valid until the next call.
func (x *Complexities) Count(bits *Bits) []int {
	clear(x.counts)
	for first, total := 0, bits.n/x.m; first < total; first += numLanes {
		used := min(numLanes, total-first)
		x.slice(bits, first, used)

		x.b[0] = lanes{}
		copy(x.b[1:x.m], x.c)
		clear(x.slack[:])
		fastest.massey(x.c[:x.m], x.b[:x.m], (*[slackBits]lanes)(x.slack[:]))

		for i := range slackBits { // lowest bit last, so that transposing gives plain numbers
			x.slack[63-i] = x.slack[i]
		}
		fastest.transpose(x.slack)
		for lane := range uint(used) {
			slack := int64(x.slack[lane/8][lane%8]) << (64 - slackBits) >> (64 - slackBits)
			x.counts[(x.m-int(slack))/2]++
		}
	}
	return x.counts
}

// slice puts bit i of each sub-block into c[i].
func (x *Complexities) slice(bits *Bits, first, used int) {
	for column := 0; column < x.m; column += 64 {
		tile := (*[64]lanes)(x.c[column:])
		for lane, at := uint(0), first*x.m+column; lane < uint(used); lane, at = lane+1, at+x.m {
			tile[lane/8%64][lane%8] = bits.Word(at)
		}
		fastest.transpose(tile)
	}
}

// transposeGo transposes eight 64×64 bit matrices that lie side by side, by
// swapping ever smaller squares across the diagonal.
func transposeGo(tile *[64]lanes) {
	for size, mask := 32, uint64(1<<32-1); size > 0; size, mask = size/2, mask^mask<<(size/2) {
		for row := 0; row < 64; row = (row + size + 1) &^ size {
			upper, lower := &tile[row], &tile[row+size]
			for i := range upper {
				swap := (upper[i] ^ lower[i]>>(size&63)) & mask
				upper[i] ^= swap
				lower[i] ^= swap << (size & 63)
			}
		}
	}
}

// masseyGo runs the Berlekamp-Massey algorithm in every lane.
//
// Only the length L of the register is wanted, so in place of the current and
// the previous connection polynomial it keeps their products with the
// sequence, c and b. The discrepancy at step n is then simply c[n], and no
// loop depends on L. At the start c is the sequence and b the same one place
// later; both are used up. slack, zero at the start, is n − 2L in two's
// complement, lowest bit first.
func masseyGo(c, b []lanes, slack *[slackBits]lanes) {
	var current, previous [maxSubBlock]uint64
	for k := range len(lanes{}) { // 64 lanes at a time, copied close together
		for i := range c {
			current[i], previous[i] = c[i][k], b[i][k]
		}
		for n := range c {
			wrong := current[n]
			grow := wrong &^ slack[slackBits-1][k]

			// Growing to n+1−L inverts the slack; otherwise it goes up by one.
			flip := ^uint64(0)
			for i := range slack {
				old := slack[i][k]
				slack[i][k] = old ^ flip
				flip = flip&old | grow
			}
			masseyStep(current[n+1:len(c)], previous[1:], wrong, grow)
		}
	}
}

// masseyStep corrects c by b and, where the register grows, replaces b by the
// old c. The caller moves b one place on by moving the start of c.
//
//go:noinline
func masseyStep(c, b []uint64, wrong, grow uint64) {
	for i, previous := range b[:len(c)] {
		c[i] ^= wrong & previous
		b[i] = previous ^ grow&c[i]
	}
}
