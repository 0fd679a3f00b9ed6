package codes

import (
	"encoding/binary"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"rbglab/device/internal/grid"
	"rbglab/internal/base/testbits"
	"rbglab/internal/format/word"
)

// Scales are tested through the files and streams that use them.

func encode(f word.Format, v float64) []byte {
	pattern := uint64(int64(v))
	if f.Float && f.Size == 4 {
		pattern = uint64(math.Float32bits(float32(v)))
	} else if f.Float {
		pattern = math.Float64bits(v)
	}
	b := binary.LittleEndian.AppendUint64(nil, pattern)[:f.Size]
	if f.BigEndian {
		slices.Reverse(b)
	}
	return b
}

func TestMapperAgreesWithCode(t *testing.T) {
	testbits.Check(t, func(t *rapid.T) {
		f := word.Format{Size: rapid.SampledFrom([]int{1, 2, 3, 4, 8}).Draw(t, "size")}
		f.BigEndian = rapid.Bool().Draw(t, "big-endian")
		f.Float = f.Size >= 4 && rapid.Bool().Draw(t, "float")
		f.Signed = !f.Float && rapid.Bool().Draw(t, "signed")
		s := Scale{Bits: 6, Signed: rapid.Bool().Draw(t, "signed codes"), exact: rapid.Bool().Draw(t, "exact")}
		s.rounds = !s.exact && rapid.Bool().Draw(t, "rounds")
		s.grid = grid.Grid{Origin: 3, Step: rapid.SampledFrom([]float64{1, 2, 257}).Draw(t, "step")}
		lowest := map[bool]int{true: -32}[s.Signed]
		var data []byte
		for _, code := range rapid.SliceOfN(rapid.IntRange(lowest, lowest+63), 60, 90).Draw(t, "codes") {
			data = append(data, encode(f, 3+float64(code)*s.grid.Step)...)
		}
		odd := rapid.SampledFrom([]float64{3, 4, 3.1, 3.5, -70_000, 1 << 31, 1 << 60, math.NaN(),
			math.Inf(1)}).Draw(t, "odd value")
		data = slices.Insert(data, f.Size*rapid.IntRange(0, 60).Draw(t, "its place"), encode(f, odd)...)
		var want []int32
		for b := range slices.Chunk(data, f.Size) {
			want = append(want, s.Code(f.Value(b)))
		}
		plain := s.Mapper(f)
		plain.snap = plainSnapper(f)
		for _, m := range []*Mapper{s.Mapper(f), plain} {
			if got, all := m.Map(data); !slices.Equal(got, want) || all != (Leading(want) == len(want)) {
				t.Fatalf("got %v (%t), want %v", got, all, want)
			}
		}
	})
}

func TestSurveyMissesNoLateValue(t *testing.T) {
	for _, late := range []float64{-0.008, 0.8, 0.404} {
		var block []byte
		for code := range 100 {
			block = append(block, encode(word.Float64, 0.008*float64(code))...)
		}
		s := &Survey{}
		m := s.Mapper(word.Float64)
		for range 9 {
			m.Map(block)
		}
		copy(block[80:], encode(word.Float64, late))
		m.Map(block)
		if s.Levels() != 101 {
			t.Errorf("%g: %d levels", late, s.Levels())
		}
	}
}
