package sp80090b

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"rbglab/internal/base/testbits"
)

// checkIdeal assesses ideal samples many times, and returns how often they did not look it.
func checkIdeal(t *testing.T, samples, bits, tries int) (alarms int) {
	random := rand.New(rand.NewPCG(uint64(samples), uint64(bits)))
	symbols := make([]byte, samples)
	var scores []float64
	for range tries {
		for i := range symbols {
			symbols[i] = byte(random.IntN(1 << bits))
		}
		a := testbits.Must(Assess(t.Context(), symbols, bits, Options{Workers: 1}))
		scores = append(scores, a.Assessed)
		if !a.LooksIdeal() {
			alarms++
		}
	}
	slices.Sort(scores)
	median, want := scores[tries/2], IdealScore(samples, bits)
	t.Logf("%d samples of %d bits: median %.3f for %.3f, %d alarms in %d", samples, bits, median, want, alarms, tries)
	// Scores scatter by up to a tenth of the width, and this allows their median two deviations.
	if math.Abs(median-want) > float64(bits)*(0.02+0.25/math.Sqrt(float64(tries))) {
		t.Errorf("%d samples of %d bits score %.3f, and IdealScore is %.3f", samples, bits, median, want)
	}
	return alarms
}

func TestIdealSamplesScoreAsForetold(t *testing.T) {
	if alarms := checkIdeal(t, 1000, 8, 20) + checkIdeal(t, 100, 8, 20) + checkIdeal(t, 500, 2, 40); alarms > 1 {
		t.Errorf("%d of 80 ideal sets did not look ideal", alarms)
	}
}

func TestSlowIdealSamplesOfAnyLengthScoreAsForetold(t *testing.T) {
	testbits.SkipUnlessSlow(t)
	alarms, sets := 0, 0
	for _, bits := range []int{1, 3, 4, 8} {
		for total, tries := range map[int]int{800: 300, 6000: 100, 6200: 100, 20_000: 40, 200_000: 10, 2_000_000: 3} {
			alarms += checkIdeal(t, total/bits, bits, tries)
			sets += tries
		}
	}
	if 100*alarms >= sets {
		t.Errorf("%d of %d ideal sets did not look ideal", alarms, sets)
	}
}

func TestUnevenCodesShowInTheirLowBits(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	codes := make([]int32, 40_000)
	lowBits := make([]byte, len(codes))
	for i := range codes {
		codes[i] = random.Int32N(128)*2 - 128
		if random.Float64() < 0.2 {
			codes[i]++
		}
		lowBits[i] = byte(codes[i] & 3)
	}
	got, _, err := AssessCodes(t.Context(), [][]int32{codes[:100], codes[100:]}, -128, 2, Options{})
	if want := testbits.Must(Assess(t.Context(), lowBits, 2, Options{})); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v; want %+v", got, err, want)
	}
	if got.LooksIdeal() {
		t.Errorf("symbols of which two in five are 0 look ideal, at %.2f bits", got.Assessed)
	}
}
