package sp80022

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"rbglab/internal/base/testbits"
)

// Kinds of test input, one bit to a byte. Mild flaws matter most, since gross
// ones give p = 0 even from a wrong count.
var bitKinds = []string{"random", "slightly biased", "biased", "patched", "recurrent", "periodic", "constant"}

func makeBits(kind string, n int, seed uint64) []byte {
	random := rand.New(rand.NewPCG(seed, uint64(n)))
	ones := 0.5
	switch kind {
	case "slightly biased":
		ones += random.NormFloat64() / math.Sqrt(float64(n))
	case "biased":
		ones = random.Float64()
	case "constant":
		ones = float64(seed % 2)
	}
	e, sum := make([]byte, n), 0
	for i := range e {
		if kind == "recurrent" && max(sum, -sum) > 45 { // turned back, so that there are cycles enough
			e[i] = e[i-1] ^ 1
		} else if random.Float64() < ones {
			e[i] = 1
		}
		sum += 2*int(e[i]) - 1
	}
	repeat := func(e []byte, period int) {
		for i := period; i < len(e); i++ {
			e[i] = e[i-period]
		}
	}
	switch kind {
	case "periodic":
		repeat(e, 2+random.IntN(70))
	case "patched":
		from := random.IntN(n)
		repeat(e[from:min(n, from+random.IntN(1200))], 1+random.IntN(3))
	}
	return e
}

// runMethod runs one test on blocks of equal length, with no regard to its
// minimum, and returns the p-values of the last.
func runMethod(test Test, params Params, blocks ...[]byte) (p []float64) {
	params.BlockBits = len(blocks[0])
	m := methods[test](params)
	run, s := m.start(), newSequence(params.BlockBits, m.patternBits)
	for _, e := range blocks {
		packed := packBits(e)
		packed[len(packed)-1] |= 1<<(-len(e)&7) - 1 // spare bits must not count
		p = slices.Repeat([]float64{math.NaN()}, max(1, len(m.details)))
		s.load(packed, nil)
		run(s, p)
	}
	return p
}

// differs compares small p-values by their ratio. The slow cumulative sums
// test loses those to rounding.
func differs(test Test, got, want []float64) error {
	floor := 1e-300
	if test == CumulativeSums {
		floor = 1e-12
	}
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return pValuesAgree(a, b, max(floor, 1e-6*b)) }) {
		return fmt.Errorf("%v gives %v, want %v", test, got, want)
	}
	return nil
}

func TestFastEqualsSlow(t *testing.T) {
	lengths := map[Test][2]int{
		FFT: {100, 700}, NonOverlappingTemplate: {200, 5000}, Rank: {1024, 70_000}, Universal: {4000, 20_000},
		LinearComplexity: {1000, 20_000}, OverlappingTemplate: {60_000, 80_000},
		RandomExcursions: {20_000, 40_000}, RandomExcursionsVariant: {20_000, 40_000},
	}
	for _, test := range Tests() {
		t.Run(test.String(), func(t *testing.T) {
			span, special := lengths[test]
			if !special {
				span = [2]int{128, 20_000}
			}
			testbits.Check(t, func(t *rapid.T) {
				n := rapid.IntRange(span[0], span[1]).Draw(t, "n")
				params := Params{
					BlockFrequency:         rapid.IntRange(20, n).Draw(t, "block frequency"),
					NonOverlappingTemplate: rapid.IntRange(2, 12).Draw(t, "non-overlapping"),
					OverlappingTemplate:    rapid.IntRange(6, 16).Draw(t, "overlapping"),
					ApproximateEntropy:     rapid.IntRange(1, 16).Draw(t, "entropy"),
					Serial:                 rapid.IntRange(2, 17).Draw(t, "serial"),
					LinearComplexity:       rapid.IntRange(20, 700).Draw(t, "complexity"),
					Corrected:              rapid.Bool().Draw(t, "corrected"),
				}
				kind, seed := rapid.SampledFrom(bitKinds), rapid.Uint64().Draw(t, "seed")
				earlier, e := makeBits(kind.Draw(t, "earlier"), n, seed+1), makeBits(kind.Draw(t, "kind"), n, seed)
				if err := differs(test, runMethod(test, params, earlier, e), slowTests[test](e, params)); err != nil {
					t.Fatal(err)
				}
			})
		})
	}
}

// Long blocks reach the largest sub-blocks, and the tests share their counts.
func TestBatteryEqualsSlowOnLongBlocks(t *testing.T) {
	for i, kind := range []string{"patched", "recurrent", "slightly biased"} {
		params := paramsOfLength(750_001+77_777*i, slices.Delete(Tests(), int(FFT), int(FFT)+1)...)
		params.NonOverlappingTemplate, params.Serial, params.Corrected = 5+i, 16-i, i == 1
		battery, e := mustBattery(t, params), makeBits(kind, params.BlockBits, 1)
		got := pValuesByTest(battery, packBits(e))
		for _, test := range params.Tests {
			if err := differs(test, got[test], slowTests[test](e, params)); err != nil {
				t.Errorf("%s bits: %v", kind, err)
			}
		}
	}
}

func TestLongestComplexitySubBlocks(t *testing.T) {
	params := Params{LinearComplexity: 5000}
	lateOne := make([]byte, 5000) // the greatest complexity there is
	lateOne[4999] = 1
	e := slices.Concat(makeBits("random", 15_000, 1), make([]byte, 10_000), lateOne)
	err := differs(LinearComplexity, runMethod(LinearComplexity, params, e), slowLinearComplexity(e, params))
	if err != nil {
		t.Error(err)
	}
}
