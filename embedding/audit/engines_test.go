package audit

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"rbglab/embedding"
	"rbglab/internal/base/bitpack"
	"rbglab/internal/base/testbits"
)

func loaded(packed []byte) *block {
	b := newBlock(8*len(packed), DefaultMaxPeriod)
	b.load(packed, 1, nil)
	return b
}

func TestColumnsAreTheBitsOfTheFold(t *testing.T) {
	packed := testbits.Bytes("carrier-1", 4000)
	b := loaded(packed)
	testbits.Check(t, func(t *rapid.T) {
		start := rapid.IntRange(0, 99).Draw(t, "start")
		f := foldOf(start, b.n, rapid.IntRange(100, 999).Draw(t, "stride"), rapid.IntRange(1, 150).Draw(t, "width"))
		p := b.bits.columns(f, new([]uint64))
		for r := range 64 * len(p) {
			for c := range f.width {
				got := byte(p[r/64][c] >> (63 - r%64) & 1)
				if r < f.rows && got != bitpack.Bit(packed, f.start+r*f.stride+c) || r >= f.rows && got != 0 {
					t.Fatalf("row %d, column %d is %d", r, c, got)
				}
			}
		}
	})
}

// slowRank is textbook elimination on the rows of f, less the first.
func slowRank(packed []byte, f fold) int {
	var rows [][]byte
	for r := range f.rows {
		row := make([]byte, f.width)
		for c := range row {
			row[c] = bitpack.Bit(packed, f.start+r*f.stride+c) ^ bitpack.Bit(packed, f.start+c)
		}
		for _, earlier := range rows {
			if row[slices.Index(earlier, 1)] == 1 {
				for c := range row {
					row[c] ^= earlier[c]
				}
			}
		}
		if slices.Contains(row, 1) {
			rows = append(rows, row)
		}
	}
	return len(rows)
}

// Nearly square matrices are singular about as often as not.
func TestEliminationFindsTheRank(t *testing.T) {
	packed := testbits.Bytes("carrier-1", 20_000)
	b, s := loaded(packed), new(scratch)
	testbits.Check(t, func(t *rapid.T) {
		start := rapid.IntRange(0, 9999).Draw(t, "start")
		f := fold{start: start, stride: 301, width: 64 * rapid.IntRange(1, 3).Draw(t, "words")}
		f.rows = f.width + rapid.IntRange(1, 3).Draw(t, "spare rows")
		nullity := f.width - slowRank(packed, f)
		found := s.dependencies(f.stride, part{b.bits, f})
		if len(found) != nullity || s.independent([]part{{b.bits, f}}) != (nullity == 0) {
			t.Fatalf("%d dependencies, want %d", len(found), nullity)
		}
	})
}

func TestRepetitionFindsTheShortestPeriod(t *testing.T) {
	testbits.Check(t, func(t *rapid.T) {
		unit := rapid.SliceOfN(rapid.Bool(), 1, 300).Draw(t, "unit")
		packed := make([]byte, 100)
		for i := range 800 {
			if unit[i%len(unit)] {
				bitpack.Flip(packed, i)
			}
		}
		for _, i := range rapid.SliceOfN(rapid.IntRange(0, 799), 0, 2).Draw(t, "flips") {
			bitpack.Flip(packed, i)
		}
		want := 0
		for period := 800 - 128; period > 0; period-- {
			differs := func(i int) bool { return bitpack.Bit(packed, i) != bitpack.Bit(packed, i-period) }
			if !slices.ContainsFunc(run(period, 800), differs) {
				want = period
			}
		}
		if got, _ := loaded(packed).repetition(0, 800); got.Period != want {
			t.Fatalf("period %d, want %d", got.Period, want)
		}
	})
}

func TestQuotientUndoesASumOfSegments(t *testing.T) {
	// {0, 3, 6} overlaps its copy 5 bits on; the sum is of the copies at 0, 5 and 15.
	sum := pattern{period: 20, first: 7, offsets: []int{0, 3, 5, 6, 8, 11, 15, 18, 21}}
	if got, ok := sum.quotient(5); !ok || got.first != 2 || !slices.Equal(got.offsets, []int{0, 3, 6}) {
		t.Errorf("got %v, %v", got, ok)
	}
	if got, ok := sum.quotient(4); ok {
		t.Errorf("got %v", got)
	}
}

// The reported odds rest on this: chance saves s bits at most once in 2^s.
func TestEvidenceBoundsChance(t *testing.T) {
	const trials = 4000
	b := loaded(testbits.Bytes("carrier-1", 40_000))
	var atLeast [8]float64
	for i := range trials {
		e := b.measure(pattern{period: 400, first: i % 400, offsets: []int{0, 1 + i/400}})
		for s := range atLeast {
			if e.bits >= float64(s+1) {
				atLeast[s]++
			}
		}
	}
	for s, n := range atLeast {
		if n > trials/math.Exp2(float64(s+1)) {
			t.Errorf("%v of %d fair patterns saved %d bits", n, trials, s+1)
		}
	}
}

// FuzzAdd repeats and overlays its input, which gives every kind of degenerate block.
func FuzzAdd(f *testing.F) {
	f.Add([]byte{0}, uint16(0), uint16(0), uint8(0))
	f.Add([]byte{0xaa, 1, 2}, uint16(1001), uint16(100), uint8(0))
	f.Add([]byte("x"), uint16(9003), uint16(60_000), uint8(20))
	// Accepted with the help of a block that does not show it alone.
	f.Add([]byte("8\xd60X0c\xedCayC80"), uint16(194), uint16(0), uint8(89))
	f.Fuzz(func(t *testing.T, unit []byte, moreBits, noise uint16, k uint8) {
		n := MinBlockBits + int(moreBits)
		packed := testbits.Bytes("carrier-1", bitpack.Bytes(n))
		for i := int(noise); i < len(packed) && len(unit) > 0; i++ {
			packed[i] = unit[i%len(unit)]
		}
		a := testbits.Must(New(n, Options{MaxPeriod: 40}))
		a.Add(packed)
		if codec, err := embedding.NewCodec(scheme(int(k), len(unit)-3), n); err == nil {
			codec.Mark(packed)
		}
		a.Add(packed)
		r := a.Result()
		for _, rule := range r.Rules {
			if !(rule.Log10Chance < -5) || rule.Positions[0] < 1 {
				t.Errorf("%s: %v", r.Summary(), rule)
			}
		}
	})
}
