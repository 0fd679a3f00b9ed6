package assess

import (
	"math/rand/v2"
	"reflect"
	"testing"

	"rbglab/device"
	"rbglab/extractor/sp80090b"
	"rbglab/internal/base/testbits"
)

func TestCodesAreAssessedAsTheBytesThatTheyHold(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	levels := make([]byte, 5000)
	for i := range levels {
		levels[i] = byte(128 + 20*random.NormFloat64())
	}
	want := testbits.Must(sp80090b.Assess(t.Context(), levels, 8, sp80090b.Options{}))
	for name, c := range map[string]struct {
		info      device.Info
		code      func(level int32) int32
		lowestBit int
	}{
		"unsigned": {device.Info{ADCBits: 8}, func(level int32) int32 { return level }, 0},
		"signed":   {device.Info{ADCBits: 8, Signed: true}, func(level int32) int32 { return level - 128 }, 0},
		"12 bits":  {device.Info{ADCBits: 12}, func(level int32) int32 { return random.Int32N(16)<<8 | level }, 0},
		"padded":   {device.Info{ADCBits: 16, Signed: true}, func(level int32) int32 { return (level - 128) << 8 }, 8},
	} {
		codes := make([]int32, len(levels))
		for i, level := range levels {
			codes[i] = c.code(int32(level))
		}
		records := [][]int32{codes[:2000], codes[2000:]}
		got := testbits.Must(Records(t.Context(), records, c.info, Options{StandardOnly: true}))
		if !reflect.DeepEqual(got.Assessment, want) || got.LowestBit != c.lowestBit || got.Records != 2 {
			t.Errorf("%s: got %+v, want %+v", name, got, want)
		}
	}
}
