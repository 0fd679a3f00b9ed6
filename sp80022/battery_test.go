package sp80022

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"rbglab/internal/base/testbits"
)

func TestRowDetails(t *testing.T) {
	details := map[string]string{}
	for _, row := range mustBattery(t, DefaultParams()).Rows() {
		details[row.Name] = row.Detail + row.Reason
	}
	for name, want := range map[string]string{
		"Runs": "", "CumulativeSums.2": "backward", "NonOverlappingTemplate.1": "000000001",
		"NonOverlappingTemplate.148": "111111110", "RandomExcursions.1": "x=-4", "RandomExcursionsVariant.10": "x=+1",
	} {
		if got, ok := details[name]; !ok || got != want {
			t.Errorf("%s has %q, want %q", name, got, want)
		}
	}
}

func TestEachTestAloneEqualsTheBattery(t *testing.T) {
	all := pValuesByTest(mustBattery(t, DefaultParams()), bitsOfE())
	for _, chosen := range Tests() {
		battery := mustBattery(t, paramsOfLength(1_000_000, chosen))
		alone := pValuesByTest(battery, bitsOfE())
		if !slices.Equal(alone[chosen], all[chosen]) {
			t.Errorf("%v alone gives %v, want %v", chosen, alone[chosen], all[chosen])
		}
		for _, row := range battery.Rows() {
			if row.Test != chosen && (row.Reason != "left out" || !math.IsNaN(alone[row.Test][0])) {
				t.Fatalf("with only %v, %+v gives %v", chosen, row, alone[row.Test])
			}
		}
	}
}

func TestMinimumLengths(t *testing.T) {
	for test, minimum := range map[Test]int{
		BlockFrequency: 128, LongestRun: 128, FFT: 1000, Rank: 38_912, OverlappingTemplate: 74_304,
		NonOverlappingTemplate: 81_984, ApproximateEntropy: 92_682, LinearComplexity: 100_000,
		RandomExcursions: 100_000, RandomExcursionsVariant: 100_000, Universal: 387_840, Serial: 524_288,
	} {
		block := packBits(makeBits("recurrent", minimum, 1))
		reasons := map[int]string{minimum: "", minimum - 1: fmt.Sprintf("needs blocks of at least %d bits", minimum)}
		for n, want := range reasons {
			battery := mustBattery(t, paramsOfLength(n, test))
			reason, p := reasonFor(battery, test), pValuesByTest(battery, block)[test][0]
			if reason != want || math.IsNaN(p) != (want != "") {
				t.Errorf("%v on %d bits: p = %v because %q, want %q", test, n, p, reason, want)
			}
		}
	}
}

func reasonFor(battery *Battery, test Test) string {
	rows := battery.Rows()
	return rows[slices.IndexFunc(rows, func(row Row) bool { return row.Test == test })].Reason
}

func TestInexactConstantsOnLongBlocks(t *testing.T) {
	params := paramsOfLength(100_000_000)
	if reason := reasonFor(mustBattery(t, params), OverlappingTemplate); !strings.Contains(reason, "corrected") {
		t.Errorf("reason is %q, want a pointer to the corrected constants", reason)
	}
	params.Corrected = true
	if reason := reasonFor(mustBattery(t, params), OverlappingTemplate); reason != "" {
		t.Errorf("corrected: reason is %q, want none", reason)
	}
}

// Whatever applies to short blocks must reject good data about once in 100.
func TestSlowShortBlocksOfGoodData(t *testing.T) {
	testbits.SkipUnlessSlow(t)
	for n, blocks := range map[int]int{128: 4000, 8192: 4000, 100_000: 1000} {
		battery := mustBattery(t, paramsOfLength(n))
		rows := battery.Rows()
		var tested, rejected [numTests]float64
		next := nextBlocksOf(testbits.Stream("carrier-1"), n, blocks)
		err := battery.Run(t.Context(), 1, next, func(_ []byte, p []float64) error {
			for i, row := range rows {
				if !math.IsNaN(p[i]) {
					tested[row.Test]++
				}
				if p[i] < 0.01 {
					rejected[row.Test]++
				}
			}
			return nil
		})
		if err != nil {
			t.Fatal(err)
		}
		for _, test := range Tests() {
			if expected := 0.0125 * tested[test]; rejected[test] > expected+4*math.Sqrt(expected) {
				t.Errorf("%v rejects %v of %v on blocks of %d bits", test, rejected[test], tested[test], n)
			}
		}
	}
}

func TestDegenerateBlocks(t *testing.T) {
	const n = 1 << 20
	battery := mustBattery(t, paramsOfLength(n))
	rows := battery.Rows()
	p := make([]float64, len(rows))
	for _, fill := range []byte{0x00, 0xff, 0x55, 0x33, 0x0f} {
		block := bytes.Repeat([]byte{fill}, n/8)
		battery.Test(block, p)
		constant := fill == 0x00 || fill == 0xff
		for i, row := range rows {
			switch excursion := row.Test == RandomExcursions || row.Test == RandomExcursionsVariant; {
			case constant && excursion:
				if !math.IsNaN(p[i]) {
					t.Errorf("bytes %#02x, %s: p = %v from one cycle, want n/a", fill, row.Name, p[i])
				}
			case !(p[i] >= 0 && p[i] <= 1), constant && p[i] > 1e-50:
				t.Errorf("bytes %#02x, %s: p = %v", fill, row.Name, p[i])
			}
		}
	}
}

// A drift of z steps in n has p = 2·erfc(z/√2n), however small that is.
func TestLargeDrift(t *testing.T) {
	const n, z = 1_000_000, 37_200
	block := slices.Concat(bytes.Repeat([]byte{0xff}, z/8), bytes.Repeat([]byte{0x55}, (n-z)/8))
	got := pValuesByTest(mustBattery(t, paramsOfLength(n, CumulativeSums)), block)[CumulativeSums][0]
	if want := 2 * math.Erfc(z/math.Sqrt(2*n)); want == 0 || !pValuesAgree(got, want, want*1e-9) {
		t.Errorf("p = %g, want %g", got, want)
	}
}

func TestBlockIsOnlyReadAndNothingIsAllocated(t *testing.T) {
	battery := mustBattery(t, DefaultParams())
	block, p := slices.Clone(bitsOfE()), make([]float64, len(battery.Rows()))
	if allocations := testing.AllocsPerRun(5, func() { battery.Test(block, p) }); allocations > 0 {
		t.Errorf("%v allocations a block", allocations)
	}
	if !bytes.Equal(block, bitsOfE()) {
		t.Error("the block was changed")
	}
}
