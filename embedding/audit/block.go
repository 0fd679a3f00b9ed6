package audit

import (
	"math/bits"

	"rbglab/internal/base/bitpack"
)

// stream is bits in words, the first highest, followed by words of padding.
type stream []uint64

// word returns the 64 bits from bit i on.
func (s stream) word(i int) uint64 {
	shift := uint(i) & 63
	return s[i>>6]<<shift | s[i>>6+1]>>1>>(63-shift)
}

// spread returns bit i in all 64 places.
func (s stream) spread(i int) uint64 { return uint64(int64(s[i>>6]<<(uint(i)&63)) >> 63) }

// block is the bits under examination. Searches only read it.
type block struct {
	n, number int
	maxPeriod int
	packed    []byte
	bits      stream
	// prefix has at i the XOR of all bits before i, so the XOR of a run of bits,
	// which is a rule of scheme 1, is the XOR of two bits of prefix.
	prefix   stream
	previous *block // nil for the first
	// floor is the largest bias, from 0 to 1, that a flaw of the source has shown
	// here. A rule has to exceed it.
	floor float64
}

func newBlock(n, maxPeriod int) *block {
	words := n/64 + 3
	return &block{
		n: n, maxPeriod: maxPeriod,
		packed: make([]byte, bitpack.Bytes(n)), bits: make(stream, words), prefix: make(stream, words),
	}
}

func (b *block) load(packed []byte, number int, previous *block) {
	b.number, b.floor, b.previous = number, 0, nil
	if number > 1 {
		b.previous = previous
	}
	bitpack.Copy(b.packed, packed, 0, b.n)
	var carry uint64
	for i := range b.bits {
		word := bitpack.Word(b.packed, 64*i)
		sum := word
		for shift := 1; shift < 64; shift *= 2 {
			sum ^= sum >> shift
		}
		b.bits[i], b.prefix[i] = word, sum^word^carry
		carry ^= -(sum & 1)
	}
}

// fold is a block cut into rows: row r is the width bits from start + r·stride.
type fold struct{ start, stride, width, rows int }

// foldOf returns as many rows as lie between the bits start and end.
func foldOf(start, end, stride, width int) fold {
	f := fold{start: start, stride: stride, width: width}
	if room := end - start - width; room >= 0 {
		f.rows = room/stride + 1
	}
	return f
}

// head returns at most the first n rows.
func (f fold) head(n int) fold {
	f.rows = min(f.rows, n)
	return f
}

// tail returns at most the last n rows.
func (f fold) tail(n int) fold {
	f.start += max(f.rows-n, 0) * f.stride
	return f.head(n)
}

// planes is a fold turned on its side: planes[t][c] is column c of the rows from
// 64t on, the first highest. Rows that the fold lacks are zero.
type planes [][]uint64

// columns transposes f into buffer, which it grows as needed.
func (s stream) columns(f fold, buffer *[]uint64) planes {
	width := roundUp(f.width)
	p := make(planes, roundUp(f.rows)/64)
	words := resize(buffer, len(p)*width)
	for t := range p {
		p[t] = words[t*width:][:width]
		rows := min(64, f.rows-64*t)
		for c := 0; c < width; c += 64 {
			square := (*[64]uint64)(p[t][c:])
			for r, at := 0, f.start+64*t*f.stride+c; r < rows; r, at = r+1, at+f.stride {
				square[r] = s.word(at)
			}
			clear(square[rows:])
			transpose(square)
		}
	}
	return p
}

// transpose mirrors a square of bits in its diagonal, by swapping ever smaller
// squares. Two sizes are swapped at a time, while four words are in registers.
func transpose(a *[64]uint64) {
	for i := range 16 {
		a[i], a[i+32] = swap(a[i], a[i+32], 32, 0x00000000ffffffff)
		a[i+16], a[i+48] = swap(a[i+16], a[i+48], 32, 0x00000000ffffffff)
		a[i], a[i+16] = swap(a[i], a[i+16], 16, 0x0000ffff0000ffff)
		a[i+32], a[i+48] = swap(a[i+32], a[i+48], 16, 0x0000ffff0000ffff)
	}
	for j := range 16 {
		q := a[j&12<<2|j&3:][:13]
		q[0], q[8] = swap(q[0], q[8], 8, 0x00ff00ff00ff00ff)
		q[4], q[12] = swap(q[4], q[12], 8, 0x00ff00ff00ff00ff)
		q[0], q[4] = swap(q[0], q[4], 4, 0x0f0f0f0f0f0f0f0f)
		q[8], q[12] = swap(q[8], q[12], 4, 0x0f0f0f0f0f0f0f0f)
	}
	for j := range 16 {
		q := a[4*j:][:4]
		q[0], q[2] = swap(q[0], q[2], 2, 0x3333333333333333)
		q[1], q[3] = swap(q[1], q[3], 2, 0x3333333333333333)
		q[0], q[1] = swap(q[0], q[1], 1, 0x5555555555555555)
		q[2], q[3] = swap(q[2], q[3], 1, 0x5555555555555555)
	}
}

// swap exchanges the bits of x under mask with those of y that lie shift places higher.
func swap(x, y uint64, shift uint, mask uint64) (uint64, uint64) {
	differ := (x ^ y>>shift) & mask
	return x ^ differ, y ^ differ<<shift
}

func parity(word uint64) uint64 { return uint64(bits.OnesCount64(word) & 1) }

// roundUp rounds to whole words.
func roundUp(bits int) int { return (bits + 63) &^ 63 }

// scratch is one worker's memory, reused from job to job.
type scratch struct {
	columns, prefixes, matrix []uint64
	zeros                     []uint64 // never written
	slots, ones               []int32
	scores                    []float32
	filter                    columnFilter
	tables                    xorTables
}

// resize gives buffer n elements, of any value, and returns it.
func resize[T any](buffer *[]T, n int) []T {
	if cap(*buffer) < n {
		*buffer = make([]T, n+n/4)
	}
	return (*buffer)[:n]
}
