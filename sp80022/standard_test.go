package sp80022

import (
	"slices"
	"testing"
)

// The worked examples of SP 800-22 rev. 1a, by section. Those in 2.5.4, 2.7.4,
// 2.8.4 and 2.9.4 use sizes that the tests fix otherwise, and the data of 2.7.8
// and 2.9.8 is not published.
func TestWorkedExamples(t *testing.T) {
	digits := func(text string) []byte { return unpackBits(packBits([]byte(text)), len(text)) }
	pi, e := unpackBits(bitsOfPi(), 100), unpackBits(bitsOfE(), 1_000_000)
	longRuns := digits("1100110000010101011011000100110011100000000000100100110101010001" +
		"0001001111010110100000001101011111001100111001101101100010110010")

	for _, example := range []struct {
		section string
		test    Test
		params  Params
		bits    []byte
		want    []float64
	}{
		{"2.1.4", Frequency, Params{}, digits("1011010101"), []float64{0.527089}},
		{"2.1.8", Frequency, Params{}, pi, []float64{0.109599}},
		{"2.2.4", BlockFrequency, Params{BlockFrequency: 3}, digits("0110011010"), []float64{0.801252}},
		{"2.2.8", BlockFrequency, Params{BlockFrequency: 10}, pi, []float64{0.706438}},
		{"2.3.4", Runs, Params{}, digits("1001101011"), []float64{0.147232}},
		{"2.3.8", Runs, Params{}, pi, []float64{0.500798}},
		{"2.4.8", LongestRun, Params{}, longRuns, []float64{0.180609}},
		{"2.5.8", Rank, Params{}, e[:100_000], []float64{0.532069}},
		{"2.6.4", FFT, Params{}, digits("1001010011"), []float64{0.468160}}, // printed 0.029523, from a miscount
		{"2.6.8", FFT, Params{}, pi, []float64{0.646355}},                   // printed 0.168669, likewise
		{"2.8.8", OverlappingTemplate, Params{OverlappingTemplate: 9}, e, []float64{0.110434}},
		{"2.10.8", LinearComplexity, Params{LinearComplexity: 1000}, e, []float64{0.845406}},
		// Step 5 forgets to halve.
		{"2.11.4", Serial, Params{Serial: 3}, digits("0011011101"), []float64{0.808792, 0.670320}},
		{"2.11.8", Serial, Params{Serial: 2}, e, []float64{0.843764, 0.561915}},
		{"2.12.4", ApproximateEntropy, Params{ApproximateEntropy: 3}, digits("0100110101"), []float64{0.261961}},
		{"2.12.8", ApproximateEntropy, Params{ApproximateEntropy: 2}, pi, []float64{0.235301}},
		{"2.13.4", CumulativeSums, Params{}, digits("1011010111"), []float64{0.411659, 0.411659}},
		{"2.13.8", CumulativeSums, Params{}, pi, []float64{0.219194, 0.114866}},
		{"2.14.8", RandomExcursions, Params{}, e, []float64{
			0.573306, 0.197996, 0.164011, 0.007779,
			0.786868, 0.440912, 0.797854, 0.778186, // these four are misprinted
		}},
		{"2.15.8", RandomExcursionsVariant, Params{}, e, []float64{
			0.858946, 0.794755, 0.576249, 0.493417, 0.633873, 0.917283, 0.934708, 0.816012, 0.826009,
			0.137861, 0.200642, 0.441254, 0.939291, 0.505683, 0.445935, 0.512207, 0.538635, 0.593930,
		}},
	} {
		got := runMethod(example.test, example.params, example.bits)
		if !slices.EqualFunc(got, example.want, func(a, b float64) bool { return pValuesAgree(a, b, 1e-6) }) {
			t.Errorf("section %s: p = %.6f, want %.6f", example.section, got, example.want)
		}
	}
}

// The walk of sections 2.14.4 and 2.15.4 has too few cycles for the battery.
func TestWorkedExcursion(t *testing.T) {
	s := newSequence(10, 0)
	s.load(packBits([]byte("0110110101")), nil)
	w := s.randomWalk()
	if want := []int{1, 1, 0, 1, 0, 0}; w.cycles != 3 || !slices.Equal(w.cyclesByVisits(1), want) {
		t.Errorf("%d cycles visit +1 %v times, want 3 and %v", w.cycles, w.cyclesByVisits(1), want)
	}
	// The standard prints 0.502529, from probabilities rounded to four places.
	if p := goodnessOfFit(w.cyclesByVisits(1), visitProbabilities(1)); !pValuesAgree(p, 0.5025, 1e-4) {
		t.Errorf("excursions: p = %f, want 0.5025", p)
	}
	if p := visitsPValue(1, w.visitsTo(1), w.cycles); !pValuesAgree(p, 0.683091, 1e-6) {
		t.Errorf("variant: p = %f, want 0.683091", p)
	}
}

func TestTemplates(t *testing.T) {
	// The numbers of unbordered binary words, up to the 148 that are used.
	for m, want := range map[int]int{2: 2, 3: 4, 4: 6, 5: 12, 6: 20, 7: 40, 8: 74, 9: 148, 10: 148, 16: 148} {
		if got := len(templatesOfLength(m)); got != want {
			t.Errorf("%d templates of %d bits, want %d", got, m, want)
		}
	}
	// Of the 568 templates of 11 bits, the reference takes every third.
	if got, want := templatesOfLength(11)[:3], []int{1, 7, 13}; !slices.Equal(got, want) {
		t.Errorf("templates of 11 bits start %b, want %b", got, want)
	}
}
