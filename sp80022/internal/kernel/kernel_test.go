package kernel

import (
	"encoding/binary"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"rbglab/internal/base/bitpack"
	"rbglab/internal/base/testbits"
)

// The statistical tests hold the fastest loops to slow, obvious versions. Here
// each assembly loop is held to its plain Go twin.
func againstTwin(t *testing.T, property func(t *rapid.T, asm loops, random source)) {
	if len(supported()) == 1 {
		t.Skip("no assembly for this processor or build")
	}
	for _, asm := range supported()[1:] {
		t.Run(asm.name, func(t *testing.T) {
			testbits.Check(t, func(t *rapid.T) {
				seed := rapid.Uint64().Draw(t, "seed")
				property(t, asm, source{rand.New(rand.NewPCG(seed, 0)), rapid.IntRange(-3, 3).Draw(t, "bias")})
			})
		})
	}
}

func TestColumnsAreCountedBitByBit(t *testing.T) {
	defer func(chosen loops) { fastest = chosen }(fastest)
	packed := testbits.Bytes("columns", 40_000)
	for i := range 10_000 {
		packed[i] = 0xff // so that carries go a long way
	}
	for _, fastest = range supported() {
		for _, rowBytes := range []int{1, 7, 32, 33, 899, 50_000} {
			want := make([]int64, 8*min(rowBytes, len(packed)))
			for i := range 8 * len(packed) {
				want[i%len(want)] += int64(bitpack.Bit(packed, i))
			}
			c := NewColumns(rowBytes)
			for piece := range slices.Chunk(packed, 15_001) {
				c.Add(piece)
			}
			if !slices.Equal(c.Ones(), want) {
				t.Errorf("%s: wrong counts in rows of %d bytes", fastest.name, rowBytes)
			}
		}
	}
}

// A source makes words that lean to ones or to zeros.
type source struct {
	*rand.Rand
	bias int
}

func (s source) word() uint64 {
	word := s.Uint64()
	for range s.bias {
		word |= s.Uint64()
	}
	for range -s.bias {
		word &= s.Uint64()
	}
	return word
}

func (s source) lanes(n int) []lanes {
	rows := make([]lanes, n)
	for i := range rows {
		rows[i] = lanes(numbers[uint64](s, len(lanes{}), math.MaxUint64))
	}
	return rows
}

func numbers[T uint8 | uint32 | uint64](s source, n int, mask uint64) []T {
	x := make([]T, n)
	for i := range x {
		x[i] = T(s.word() & mask)
	}
	return x
}

func same[T comparable](t *rapid.T, what string, got, want []T) {
	for i := range want {
		if got[i] != want[i] {
			t.Fatalf("%s[%d] = %v, want %v", what, i, got[i], want[i])
		}
	}
}

func TestWordLoops(t *testing.T) {
	againstTwin(t, func(t *rapid.T, asm loops, random source) {
		n := vector * (1 + random.IntN(20))
		words := numbers[uint64](random, n+1, math.MaxUint64)

		gotOnes, wantOnes := make([]uint32, n+1), make([]uint32, n+1)
		asm.countOnes(gotOnes, words[:n])
		plainGo.countOnes(wantOnes, words[:n])
		same(t, "ones", gotOnes, wantOnes)

		shifts := (*[4]uint64)(numbers[uint64](random, 4, 7))
		got, want := make([]uint64, n), make([]uint64, n)
		asm.markRuns(got, words, shifts)
		plainGo.markRuns(want, words, shifts)
		same(t, "runs", got, want)
	})
}

func TestWindowLoops(t *testing.T) {
	againstTwin(t, func(t *rapid.T, asm loops, random source) {
		m := 8 + random.IntN(6)
		words := numbers[uint64](random, 2+random.IntN(40), math.MaxUint64)
		compareWindows(t, m-2, words, asm.countWide, plainGo.countWide, asm.fold, plainGo.fold)
		// So few words cannot overflow a byte, where the twins may differ.
		compareWindows(t, m, words[:min(len(words), 4)],
			asm.countWideBytes, plainGo.countWideBytes, asm.foldBytes, plainGo.foldBytes)
	})
}

func compareWindows[T uint8 | uint32](
	t *rapid.T, m int, words []uint64, count, countTwin func([]T, int, []uint64), fold, foldTwin func(_, _ []T),
) {
	width := m + stride - 1
	gotWide, wantWide := make([]T, 1<<width), make([]T, 1<<width)
	count(gotWide, width, words)
	countTwin(wantWide, width, words)
	same(t, "wide", gotWide, wantWide)

	got, want := make([]T, 1<<m), make([]T, 1<<m)
	fold(got, gotWide)
	foldTwin(want, wantWide)
	same(t, "folded", got, want)
	same(t, "cleared", gotWide, make([]T, 1<<width))
}

func TestStreamLoops(t *testing.T) {
	againstTwin(t, func(t *rapid.T, asm loops, random source) {
		var packed []byte
		for range 64 {
			packed = binary.BigEndian.AppendUint64(packed, random.word())
		}
		results := func(l loops) []uint64 {
			ones, changes := l.countChanges(packed, uint64(packed[9]))
			return []uint64{uint64(ones), uint64(changes), uint64(l.findSteady(packed)), l.findMarks((*[MarkReach]byte)(packed))}
		}
		same(t, "ones, changes, steady and marks", results(asm), results(plainGo))
	})
}

func TestCountLoops(t *testing.T) {
	againstTwin(t, func(t *rapid.T, asm loops, random source) {
		half := vector << random.IntN(5)
		counts := numbers[uint32](random, 2*half, 1<<27-1)
		got, want := make([]uint32, half), make([]uint32, half)
		asm.addCounts(got, counts, counts[half:])
		plainGo.addCounts(want, counts, counts[half:])
		same(t, "sums", got, want)

		words, shift := numbers[uint64](random, 2*half+1, math.MaxUint64), random.IntN(64)
		gotWords, wantWords := slices.Clone(words), slices.Clone(words)
		asm.xorShifted(gotWords[:half], words[half:], shift)
		plainGo.xorShifted(wantWords[:half], words[half:], shift)
		same(t, "shifted", gotWords, wantWords)
		same(t, "squares", []uint64{asm.sumSquares(counts)}, []uint64{plainGo.sumSquares(counts)})

		const size = 1 << byteWindow
		narrow := slices.Repeat(numbers[uint8](random, 1021, 0xff), size/1021+1)
		got = slices.Repeat(counts, size/len(counts))
		want = slices.Clone(got)
		wantTotal := plainGo.widen((*[size]uint32)(want), (*[size]uint8)(slices.Clone(narrow)))
		same(t, "total", []int{asm.widen((*[size]uint32)(got), (*[size]uint8)(narrow))}, []int{wantTotal})
		same(t, "widened", got, want)
		same(t, "cleared", narrow, make([]uint8, size))
	})
}

func TestDistanceLoop(t *testing.T) {
	againstTwin(t, func(t *rapid.T, asm loops, random source) {
		l, from := 4+random.IntN(13), symbolsPerRound*random.IntN(5)
		to := from + symbolsPerRound*(1+random.IntN(30))
		packed := numbers[uint8](random, to*l/8+8, 0xff)
		got, want := make([]uint32, 1<<l), make([]uint32, 1<<l)
		product, exponent := asm.multiplyDistances(got, packed, l, from, to)
		wantProduct, wantExponent := plainGo.multiplyDistances(want, packed, l, from, to)
		if ratio := math.Ldexp(product/wantProduct, exponent-wantExponent); !(math.Abs(ratio-1) < 1e-12) {
			t.Fatalf("product is %g·2^%d, want %g·2^%d", product, exponent, wantProduct, wantExponent)
		}
		same(t, "last", got, want)
	})
}

func TestRankLoop(t *testing.T) {
	againstTwin(t, func(t *rapid.T, asm loops, random source) {
		var rows matrixBatch
		for i := range rows {
			copy(rows[i][:], numbers[uint32](random, batchMatrices, math.MaxUint32))
		}
		var got, want [batchMatrices]uint32
		twinRows := rows
		asm.eliminate(&rows, &got)
		plainGo.eliminate(&twinRows, &want)
		same(t, "ranks", got[:], want[:])
	})
}

func TestComplexityLoops(t *testing.T) {
	againstTwin(t, func(t *rapid.T, asm loops, random source) {
		tile := random.lanes(64)
		twinTile := slices.Clone(tile)
		asm.transpose((*[64]lanes)(tile))
		plainGo.transpose((*[64]lanes)(twinTile))
		same(t, "tile", tile, twinTile)

		c := random.lanes(1 + random.IntN(150))
		b := append([]lanes{{}}, c[:len(c)-1]...)
		var got, want [slackBits]lanes
		plainGo.massey(slices.Clone(c), slices.Clone(b), &want)
		asm.massey(c, b, &got)
		same(t, "slack", got[:], want[:])
	})
}

// Patterns are counted in bytes, in several rounds on a long block, and again
// in full if a byte overflows in any round.
func TestPatternsOfLongBlocks(t *testing.T) {
	const n = 64*byteWords + 100_003
	block, bits, patterns := testbits.Bytes("patterns", n/8+1), NewBits(n), NewPatterns(byteWindow)
	for _, zeroBytes := range []int{0, 25, 40, 300, 0} {
		uneven := slices.Clone(block)
		clear(uneven[len(uneven)-1000:][:zeroBytes])
		bits.Load(uneven)
		patterns.Count(bits)

		want := make([]uint32, 1<<byteWindow)
		var window uint16
		for i := range n + byteWindow - 1 {
			window = window<<1 | uint16(uneven[i%n/8]>>(7-i%n%8)&1)
			if i >= byteWindow-1 {
				want[window]++
			}
		}
		if !slices.Equal(patterns.Counts(byteWindow), want) {
			t.Errorf("counts differ with %d zero bytes in a row", zeroBytes)
		}
	}
}
