package extractor

import (
	"bytes"
	"encoding/json"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"pgregory.net/rapid"

	"rbglab/internal/base/testbits"
)

func near(t rapid.TB, name string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %g, want %g", name, got, want)
	}
}

// checkHistogram recounts the values, and returns their mean and deviation.
func checkHistogram(t rapid.TB, name string, h Histogram, values []int64) (mean, sigma float64) {
	t.Helper()
	span, bins := h.Max-h.Min+1, int64(len(h.Counts))
	if bins > 256 || span%bins != 0 {
		t.Fatalf("%s: %d values in %d bins", name, span, bins)
	}
	want, reals := make([]int, bins), make([]float64, len(values))
	for i, v := range values {
		want[(v-h.Min)/(span/bins)]++
		reals[i] = float64(v)
	}
	if !slices.Equal(h.Counts, want) {
		t.Errorf("%s: got %v, want %v", name, h.Counts, want)
	}
	if len(values) < 2 {
		return floats.Sum(reals), 0
	}
	return stat.PopMeanStdDev(reals, nil)
}

func TestAnalysisEqualsObviousCounting(t *testing.T) {
	testbits.Check(t, func(t *rapid.T) {
		records, adc, s := drawWindow(t)
		var codes, values, symbols []int64
		for _, record := range records {
			codes = append(codes, obviousDerivative(record, 0)...)
			values = append(values, obviousDerivative(record, s.Order)...)
		}
		for _, v := range values {
			symbols = append(symbols, v&(1<<s.LSBs-1))
		}
		a := Analyze(records, adc, s)
		if a.Samples != len(codes) || a.Values != len(values) {
			t.Errorf("got %d samples and %d values, want %d and %d", a.Samples, a.Values, len(codes), len(values))
		}
		if len(codes) > 0 && (int64(a.Min) != slices.Min(codes) || int64(a.Max) != slices.Max(codes)) {
			t.Errorf("got codes %d to %d", a.Min, a.Max)
		}
		mean, sigma := checkHistogram(t, "codes", a.Codes, codes)
		near(t, "mean", a.Mean, mean, 1e-6)
		near(t, "sigma", a.Sigma, sigma, 1e-6)
		_, sigma = checkHistogram(t, "derivative", a.Derivative, values)
		near(t, "derivative's sigma", a.DerivativeSigma, sigma, 1e-5*(1+sigma))
		checkHistogram(t, "symbols", a.Symbols, symbols)
		if output := obviousBits(records, s); len(output) > 0 {
			near(t, "bias", a.Bias, float64(bytes.Count(output, []byte{1}))/float64(len(output))-0.5, 1e-12)
		}
		if p, ok := Flatness(records, adc).At(s.Order, s.LSBs); ok != (len(values) >= 20) || ok && p != a.Flatness {
			t.Errorf("the map has %g, %v for %d values of flatness %g", p, ok, len(values), a.Flatness)
		}
	})
}

// JSON refuses NaN and infinities, so encoding checks every figure.
func TestAnyInputGivesFiniteFigures(t *testing.T) {
	testbits.Check(t, func(t *rapid.T) {
		records, adc, s := drawWindow(t)
		if rapid.Bool().Draw(t, "nonsense") {
			adc.Bits, adc.FinishedBits = rapid.IntRange(-1, 40).Draw(t, "bits"), rapid.Bool().Draw(t, "finished")
			s = Settings{Order: rapid.Int().Draw(t, "order"), LSBs: rapid.Int().Draw(t, "lsbs")}
			records = append(records, rapid.SliceOf(rapid.Int32()).Draw(t, "codes"))
		}
		if _, err := json.Marshal([]any{Analyze(records, adc, s), Diagnose(records, adc)}); err != nil {
			t.Error(err)
		}
		if s, ok := Recommend(records, adc); ok && s.Validate(adc.width()) != nil {
			t.Errorf("recommended %+v", s)
		}
	})
}

func TestClippedShare(t *testing.T) {
	records := [][]int32{{-128, -127, 0, 126, 127, 127, 1, 2}}
	near(t, "share", Analyze(records, ADC{Bits: 8, Signed: true}, DefaultSettings()).Clipped, 3.0/8, 0)
	finished := ADC{Bits: 8, Signed: true, FinishedBits: true}
	near(t, "share of finished bits", Analyze(records, finished, DefaultSettings()).Clipped, 0, 0)
}

func TestSerialCorrelation(t *testing.T) {
	// The nth derivative of white noise has correlation −n/(n+1), and so do its
	// symbols if they never wrap. A steep ramp keeps the first one positive.
	ramp := noise(2000, 100, 2)
	for i := range ramp {
		ramp[i] += int32(30 * i)
	}
	differenced := Analyze([][]int32{ramp}, ADC{Bits: 16}, Settings{Order: 1, LSBs: 8})
	near(t, "of a differenced ramp", differenced.SerialCorrelation, -0.5, 0.05)
	for name, c := range map[string]struct {
		records [][]int32
		want    float64
	}{
		"of a tone":           {[][]int32{sine(20_000, 0.1, 0)}, math.Cos(0.2 * math.Pi)},
		"of alternating code": {[][]int32{slices.Repeat([]int32{3, 9}, 3000)}, -1},
		"within records":      {[][]int32{{3, 3}, {9, 9}, {3, 3}}, 1},
		"of a constant":       {[][]int32{{7, 7, 7}}, 0},
	} {
		near(t, name, Analyze(c.records, eightBit, Settings{Order: 0, LSBs: 8}).SerialCorrelation, c.want, 0.002)
	}
}

func TestEntropyBound(t *testing.T) {
	// The commonest value makes up 8 of 20, so p = 0.4 + 2.576·√(0.4·0.6/19) = 0.6895.
	codes := slices.Concat(slices.Repeat([]int32{1}, 8), slices.Repeat([]int32{0, 2}, 6))
	near(t, "bound", Analyze([][]int32{codes}, eightBit, DefaultSettings()).EntropyBound, 0.5363, 1e-4)
	near(t, "bound of a constant", Analyze([][]int32{codes[:8]}, eightBit, DefaultSettings()).EntropyBound, 0, 0)
}

func TestRegroupKeepsTotalAndFlatness(t *testing.T) {
	testbits.Check(t, func(t *rapid.T) {
		bins, columns := rapid.IntRange(1, 256).Draw(t, "bins"), rapid.IntRange(1, 400).Draw(t, "columns")
		for _, height := range (Histogram{Counts: slices.Repeat([]int{10}, bins)}).Regroup(columns) {
			near(t, "a flat histogram's column", height, 10*float64(bins)/float64(columns), 1e-9)
		}
		counts := rapid.SliceOfN(rapid.IntRange(0, 1000), bins, bins).Draw(t, "counts")
		near(t, "total", floats.Sum(Histogram{Counts: counts}.Regroup(columns)), float64(sum(counts)), 1e-6)
	})
	if got := (Histogram{Counts: []int{2, 4, 8}}).Regroup(2); !slices.Equal(got, []float64{4, 10}) {
		t.Errorf("got %v, want the middle bin shared equally", got)
	}
}

func TestFlatnessOfRandomSymbolsIsUniform(t *testing.T) {
	const trials = 1000
	for _, c := range []struct{ samples, lsbs int }{{2000, 5}, {100, 5}, {3000, 10}, {3000, 16}} {
		low := 0
		for seed := range uint64(trials) {
			var a Analysis
			a.measureSymbols([][]int32{uniform(seed, c.samples, 16)}, Settings{Order: 0, LSBs: c.lsbs})
			if a.Flatness < 0.1 {
				low++
			}
		}
		near(t, "share of p-values below 0.1", float64(low)/trials, 0.1, 0.03)
	}
}

func TestFlatnessSeesBothEndsOfASymbol(t *testing.T) {
	wide := uniform(1, 20_000, 16)
	for name, codes := range map[string][]int32{
		"a narrow signal": mapped(wide, func(code int32) int32 { return code % 50_000 }),
		"a stuck low bit": mapped(wide, func(code int32) int32 { return code | 1 }),
	} {
		if p := Analyze([][]int32{codes}, ADC{Bits: 16}, Settings{Order: 0, LSBs: 16}).Flatness; p > 1e-9 {
			t.Errorf("%s has flatness %g", name, p)
		}
	}
	near(t, "p of 60 against 40", chiSquare([]int{60, 40}), 0.0455003, 1e-7) // two deviations
}

func TestRecommend(t *testing.T) {
	const samples = 30_000
	healthy := noise(samples, 100, 28)
	for name, c := range map[string]struct {
		codes []int32
		adc   ADC
		want  Settings // zero for none
	}{
		"strong noise":          {healthy, eightBit, Settings{Order: 3, LSBs: 5}},
		"weak noise":            {noise(samples, 100, 1.5), eightBit, Settings{Order: 3, LSBs: 1}},
		"weak noise on a tone":  {sine(samples, 0.3137, 1.5), eightBit, Settings{Order: 3, LSBs: 1}},
		"a clean tone":          {sine(samples, 0.3137, 0), eightBit, Settings{}},
		"a stuck bit":           {mapped(healthy, func(code int32) int32 { return code | 1 }), eightBit, Settings{}},
		"a constant":            {make([]int32, samples), eightBit, Settings{}},
		"too few samples":       {healthy[:4000], eightBit, Settings{}},
		"uniform finished bits": {uniform(1, samples, 8), ADC{Bits: 8, FinishedBits: true}, Settings{LSBs: 8}},
	} {
		if got, ok := Recommend([][]int32{c.codes}, c.adc); got != c.want || ok != (c.want != Settings{}) {
			t.Errorf("%s: got %+v, %v; want %+v", name, got, ok, c.want)
		}
	}
}

func TestRecommendationStaysWithinTheEntropy(t *testing.T) {
	records := [][]int32{noise(30_000, 100, 28)}
	for entropy, want := range map[float64]Settings{
		7: {Order: 3, LSBs: 5}, 4.18: {Order: 3, LSBs: 4}, 1.2: {Order: 3, LSBs: 1}, 0.99: {},
	} {
		if got, ok := RecommendWithin(records, eightBit, entropy); got != want || ok != (want != Settings{}) {
			t.Errorf("within %g bits: got %+v, %v; want %+v", entropy, got, ok, want)
		}
	}
}
