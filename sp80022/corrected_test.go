package sp80022

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestExactProbabilities(t *testing.T) {
	for _, c := range []struct {
		name      string
		got, want []float64
	}{
		{"overlapping template, as Hamano and Kaneko", exactOverlaps(9),
			[]float64{0.364091, 0.185659, 0.139381, 0.100571, 0.070432, 0.139865}},
		{"longest run in 8 bits", runClassesFor(128).exact(), runClassesFor(128).reference},
		{"longest run in 128 bits", runClassesFor(6272).exact(), runClassesFor(6272).reference},
		{"longest run in 10000 bits, as arcetri/sts", runClassesFor(750_000).exact(),
			[]float64{0.086632, 0.208201, 0.248419, 0.193913, 0.121458, 0.068011, 0.073366}},
	} {
		if !floats.EqualApprox(c.got, c.want, 1e-6) {
			t.Errorf("%s: %.6f, want %.6f", c.name, c.got, c.want)
		}
	}
	if divisor := 2 * 0.95 * 0.05 / peakVariance(true); math.Abs(divisor-3.79) > 0.001 {
		t.Errorf("the variance of the DFT test is divided by %.4f, want 3.79", divisor)
	}
}

func TestExactComplexityProbabilities(t *testing.T) {
	const m = 16
	got := make([]float64, 7)
	for x := range 1 << m {
		length := slowBerlekampMassey(unpackBits([]byte{byte(x >> 8), byte(x)}, m))
		got[3+min(max(length-m/2, -3), 3)] += 1.0 / (1 << m)
	}
	if want := complexityProbabilities(true); !floats.EqualApprox(got, want, 1.0/(1<<m)) {
		t.Errorf("all sequences of %d bits give %.6f, want %.6f", m, got, want)
	}
}

func TestCorrectedChangesFourTests(t *testing.T) {
	params := DefaultParams()
	reference := pValuesByTest(mustBattery(t, params), bitsOfPi())
	params.Corrected = true
	corrected := pValuesByTest(mustBattery(t, params), bitsOfPi())

	var changed []Test
	for _, test := range Tests() {
		if !slices.Equal(reference[test], corrected[test]) {
			changed = append(changed, test)
		}
	}
	if want := []Test{LongestRun, FFT, OverlappingTemplate, LinearComplexity}; !slices.Equal(changed, want) {
		t.Errorf("changed %v, want %v", changed, want)
	}
	if p := corrected[LongestRun][0]; !pValuesAgree(p, 0.027295, 1e-6) {
		t.Errorf("longest run on π: p = %f, want 0.027295", p)
	}
}
