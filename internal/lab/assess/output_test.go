package assess

import (
	"math"
	"math/rand/v2"
	"testing"

	"rbglab/device"
	"rbglab/extractor"
	"rbglab/extractor/sp80090b"
	"rbglab/internal/base/testbits"
)

func TestOutputHoldsTheLeastOfItsFigures(t *testing.T) {
	// Four codes in five are even, so the commonest of 2^m symbols has a share of 1.6/2^m.
	random := rand.New(rand.NewPCG(1, 2))
	codes := make([]int32, 10_000)
	for i := range codes {
		codes[i] = 2*int32(64+10*random.NormFloat64()) + random.Int32N(5)/4
	}
	records, info := [][]int32{codes}, device.Info{ADCBits: 8}
	whole := testbits.Must(Records(t.Context(), records, info, Options{StandardOnly: true}))
	outputOf := func(s extractor.Settings) *Output {
		return testbits.Must(whole.WithOutput(t.Context(), records, info, s, Options{})).Output
	}

	for _, s := range []extractor.Settings{
		{Order: 3, LSBs: 2}, {Order: 9, LSBs: 2}, {Method: extractor.XOR, LSBs: 2, Reverse: true},
	} {
		out := outputOf(s)
		if most := 2 - math.Log2(1.6); out.Holds > most || out.Holds != *out.Low || !out.Lacking {
			t.Errorf("%+v: got %+v, want the low bits' figure, under %.2f", s, out, most)
		}
		if out.Ideal != sp80090b.IdealScore(len(codes), 2) || out.WillFail != (s.Method == extractor.Derivative) {
			t.Errorf("%+v: got %+v", s, out)
		}
	}
	if out := outputOf(extractor.Settings{Order: 16, LSBs: 19}); out.Holds != whole.Assessed || out.TakenBits != 19 {
		t.Errorf("19 LSBs: got %+v, want the whole code's %.2f", out, whole.Assessed)
	}
	if out := outputOf(extractor.Settings{Method: extractor.Toeplitz, HashIn: 800, HashOut: 100}); out.Holds != 1 {
		t.Errorf("a hash to an eighth: got %+v, want 1 bit", out)
	}
	// The lemma's margin is 128 bits of each 1024 codes.
	if out := outputOf(extractor.Settings{Method: extractor.Toeplitz}); math.Abs(whole.Assessed-out.Holds-0.12) > 0.02 {
		t.Errorf("a hash sized for %.2f bits: got %+v", whole.Assessed, out)
	}
}
