package extractor

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sort"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"rbglab/internal/base/testbits"
)

// throughWidths digitizes normal noise with an 8-bit ADC whose cores have the given widths, about 1.
func throughWidths(samples, cores int, sigma float64, width func(code int) float64) []int32 {
	tops := make([][]float64, cores)
	for core := range tops {
		for code := range 255 {
			tops[core] = append(tops[core], width(code))
		}
		floats.CumSum(tops[core], tops[core])
	}
	random := seeded(1)
	codes := make([]int32, samples)
	for t := range codes {
		codes[t] = int32(sort.SearchFloat64s(tops[t%cores], 128+sigma*random.NormFloat64()))
	}
	return codes
}

func alternating(excess float64) func(int) float64 {
	return func(code int) float64 { return 1 + excess*float64(1-code%2*2) }
}

func scattered(sigma float64) func(int) float64 {
	random := seeded(7)
	return func(int) float64 { return 1 + sigma*random.NormFloat64() }
}

func widthsCheck(records [][]int32, adc ADC) finding {
	return window{codeCounts: countCodes(records, adc), records: records}.checkCodeWidths()
}

func TestRoughnessIsBlindToASmoothShape(t *testing.T) {
	for i, p := range roughness {
		for j, q := range roughness {
			near(t, "a product of two polynomials", floats.Dot(p[:], q[:]), map[bool]float64{true: 1}[i == j], 1e-8)
		}
	}
	for degree := range 5 {
		var shape [stretchCodes]float64
		for code := range shape {
			shape[code] = math.Pow(float64(code), float64(degree))
		}
		components := componentsOf(shape)
		near(t, "what a polynomial leaves", floats.Norm(components[:], 2), 0, 1e-5)
	}
	components := componentsOf([stretchCodes]float64{1, -1, 1, -1, 1, -1, 1, -1})
	if !floats.EqualApprox(components[:], []float64{alternationGain, 0, 0}, 1e-8) {
		t.Errorf("alternating counts have the components %v", components)
	}
}

func TestUnevenWidthsAreMeasured(t *testing.T) {
	for detail, codes := range map[string][]int32{
		"even codes are 30 % too wide: that alone will show in 5 LSBs after about 7": throughWidths(1e5, 1, 28, alternating(0.3)),
		"odd codes are 10 % too wide":       throughWidths(1e5, 1, 5, alternating(-0.1)),
		"either the widths are uneven by 1": throughWidths(1e5, 1, 28, scattered(0.15)),
	} {
		expect(t, detail, Diagnose([][]int32{codes}, eightBit), "code widths", LevelWarning, detail)
	}
}

// Each record begins with another core, as a scope's may.
func TestCoresAreCounted(t *testing.T) {
	for _, want := range []int{2, 3, 8, 13, 16} {
		codes := throughWidths(1e5, want, 20, scattered(0.2))
		records := [][]int32{codes[:49_999], codes[49_999:]}
		cores, u := newWidthGauge(window{codeCounts: countCodes(records, eightBit), records: records}).cores()
		if cores != want || math.Abs(u.rms()-0.2) > 0.05 {
			t.Errorf("found %d cores that differ by %.2f, want %d and 0.2", cores, u.rms(), want)
		}
	}
}

func checkEvenCodesAreQuiet(t *testing.T, seed uint64, samples int) {
	var random *rand.Rand
	normal := func() float64 { return random.NormFloat64() }
	slow := 0.0
	for name, signal := range map[string]func(t float64) float64{
		"a sharp edge": func(float64) float64 { return 40.3 + 25*random.ExpFloat64() },
		"a soft edge":  func(float64) float64 { return 40 + 8*random.ExpFloat64() + 1.2*normal() },
		"two edges":    func(float64) float64 { return 60.2 + 37.5*random.Float64() },
		"narrow":       func(float64) float64 { return 100.4 + 4.2*normal() },
		"clipped":      func(float64) float64 { return min(100+28*normal(), 168) },
		"two levels":   func(float64) float64 { return 70 + 90*float64(random.IntN(2)) + 5*normal() },
		"a spike":      func(float64) float64 { return 103.5 + normal()*[]float64{0.7, 28}[min(1, random.IntN(20))] },
		"a step":       func(float64) float64 { return 100.3 + max(normal(), -math.Abs(normal()))*25 },
		"horns":        func(float64) float64 { return 128 + 90*math.Sin(100*normal()) + 0.5*normal() },
		"cores apart":  func(t float64) float64 { return 100 + 2.6*math.Mod(t, 2) + (20+math.Mod(t, 4))*normal() },
		"oversampled": func(float64) float64 {
			slow = 0.9998*slow + 0.4*normal()
			return 128 + slow
		},
	} {
		random = testbits.Random(fmt.Sprint(name, seed))
		for _, bits := range []int{8, 12} {
			gain := float64(int(1) << (bits - 8))
			codes := digitized(bits, samples, func(t float64) float64 { return gain * signal(t) })
			if got := widthsCheck([][]int32{codes}, ADC{Bits: bits}); got.level == LevelWarning {
				t.Errorf("%s, %d samples of %d bits, seed %d: %s", name, samples, bits, seed, got.detail)
			}
		}
	}
}

func TestEvenCodesAreQuietWhateverTheShape(t *testing.T) { checkEvenCodesAreQuiet(t, 1, 40_000) }

func TestSlowEvenCodesAreQuietAtAnyLength(t *testing.T) {
	testbits.SkipUnlessSlow(t)
	for samples, seeds := range map[int]uint64{1000: 50, 20_000: 10, 300_000: 3, 4_000_000: 1} {
		for seed := range seeds {
			checkEvenCodesAreQuiet(t, seed, samples)
		}
	}
}

// The converter is perfect. Noise of two codes smooths a map's spikes away.
func checkSpikesAreNotBlamedOnTheConverter(t *testing.T, maps, samples int) {
	warnings := 0
	for i := range maps {
		for _, sigma := range []float64{0, 1, 2} {
			random := seeded(uint64(i))
			growth := 3.7 + 0.3*float64(i)/float64(maps)
			x := 0.3
			codes := digitized(8, samples, func(float64) float64 {
				x = growth * x * (1 - x)
				return 20 + 200*x + sigma*random.NormFloat64()
			})
			got := widthsCheck([][]int32{codes}, eightBit)
			if got.level != LevelWarning {
				continue
			}
			warnings++
			if sigma == 2 || !strings.Contains(got.detail, "or the signal's own histogram has spikes") {
				t.Errorf("the logistic map at %.2f with noise %g: %s", growth, sigma, got.detail)
			}
		}
	}
	if warnings == 0 {
		t.Error("no map drew a warning, so its wording was not tested")
	}
}

func TestSpikesAreNotBlamedOnTheConverter(t *testing.T) {
	checkSpikesAreNotBlamedOnTheConverter(t, 3, 100_000)
}

func TestSlowSpikesAreNotBlamedOnTheConverter(t *testing.T) {
	testbits.SkipUnlessSlow(t)
	checkSpikesAreNotBlamedOnTheConverter(t, 15, 4_000_000)
}

// The forecast is held against the output itself, at 16 times its length, where the deviation should be 20.
func TestForecastOfUnevenCodesComesTrue(t *testing.T) {
	s := Settings{Order: 3, LSBs: 4}
	codes := throughWidths(300_000, 1, 28, alternating(0.3))
	bits := int(16 * Foresee([][]int32{codes[:50_000]}, eightBit).BitsToFault(s))
	output := obviousBits([][]int32{codes}, s)[:bits]
	agreement := 0.0
	for i := s.LSBs; i < bits; i++ {
		agreement += float64(1 - 2*int(output[i]^output[i-s.LSBs]))
	}
	near(t, "the deviation at a lag of one sample", agreement/math.Sqrt(float64(bits)), 4*faultDeviations, 3.5)
}

// A converter whose second bit has the wrong weight keeps even and odd codes in balance.
func TestForecastOfWidthsThatRepeatEveryFourCodesComesTrue(t *testing.T) {
	inFours := func(code int) float64 { return 1 + 0.3*float64(1-code&2) }
	records := [][]int32{throughWidths(110_000, 1, 28, inFours)}
	f := Foresee(records, eightBit)
	s := Settings{Order: 2, LSBs: 2}
	bits := int(4 * f.BitsToFault(s))
	if f.BitsToFault(s) > 54_000 {
		t.Fatalf("the forecast is %g bits", f.BitsToFault(s))
	}
	output := obviousBits(records, s)
	agreement := 0.0
	for i := 4; i < bits; i++ {
		agreement += float64(1 - 2*int(output[i]^output[i-1]^output[i-4]))
	}
	deviation := math.Abs(agreement) / math.Sqrt(float64(bits))
	near(t, "the deviation at four times the forecast", deviation, 2*faultDeviations, 3)

	for s, want := range map[Settings]bool{{Order: 3, LSBs: 3}: false, {Order: 4, LSBs: 3}: false,
		{Order: 4, LSBs: 4}: true, {Order: 2, LSBs: 1}: true} {
		if got := f.Lasts(s, 1e7); got != want {
			t.Errorf("%+v lasts: got %v, want %v", s, got, want)
		}
	}
	expect(t, "in fours", Diagnose(records, eightBit), "code widths", LevelWarning, "5 LSBs will show a fault")
}

func TestForecastOfANarrowSignalComesTrue(t *testing.T) {
	s := Settings{Order: 2, LSBs: 5}
	codes := noise(200_000, 100, 4.2)
	values := int(Foresee([][]int32{codes[:20_000]}, eightBit).BitsToFault(s)) / s.LSBs
	if early := Analyze([][]int32{codes[:values/8]}, eightBit, s).Flatness; early < minFlatness {
		t.Errorf("at an eighth of the forecast %d values, flatness is already %g", values, early)
	}
	if late := Analyze([][]int32{codes[:3*values]}, eightBit, s).Flatness; late > 1e-9 {
		t.Errorf("at three times the forecast %d values, flatness is still %g", values, late)
	}
}

func TestNothingIsRecommendedThatTheCodesShowWillFail(t *testing.T) {
	for _, excess := range []float64{0.05, 0.1, 0.3} {
		records := [][]int32{throughWidths(50_000, 1, 28, alternating(excess))}
		if s, ok := Recommend(records, eightBit); ok {
			t.Errorf("even codes %g too wide: recommended %+v", excess, s)
		}
		m := Flatness(records, eightBit)
		for order := range MaxOrder + 1 {
			if flaw, _ := m.Flaw(order, 4); flaw == NoFlaw {
				t.Errorf("even codes %g too wide: the map has no flaw at order %d", excess, order)
			}
		}
	}
}

func TestMapNamesEachFlaw(t *testing.T) {
	healthy := noise(30_000, 100, 28)
	echoing := slices.Clone(healthy)
	for i := 9; i < len(echoing); i += 7 {
		echoing[i] = echoing[i-9]
	}
	for name, c := range map[string]struct {
		codes       []int32
		order, lsbs int
		want        Flaw
	}{
		"the default":         {healthy, 3, 5, NoFlaw},
		"whole codes":         {healthy, 0, 8, NotFlat},
		"more than a code":    {healthy, 24, 19, Correlated},
		"an echo":             {echoing, 0, 2, Correlated},
		"uneven codes":        {throughWidths(30_000, 1, 28, alternating(0.3)), 7, 4, Correlated},
		"a little uneven":     {throughWidths(30_000, 1, 28, alternating(0.07)), 7, 4, WillFail},
		"hidden by the order": {throughWidths(30_000, 1, 28, alternating(0.3)), 9, 4, WillFail},
	} {
		if got, ok := Flatness([][]int32{c.codes}, eightBit).Flaw(c.order, c.lsbs); got != c.want || !ok {
			t.Errorf("%s: got flaw %d, %v; want %d", name, got, ok, c.want)
		}
	}
}

func TestBitPlanesEqualObviousCounting(t *testing.T) {
	testbits.Check(t, func(t *rapid.T) {
		records, adc, s := drawWindow(t)
		bit, lag := rapid.IntRange(0, adc.Bits-1).Draw(t, "bit"), rapid.IntRange(1, correlationLags).Draw(t, "lag")
		var wantPairs, wantUnlike int
		for _, record := range records {
			values := obviousDerivative(record, s.Order)
			for i := lag; i < len(values); i++ {
				wantPairs++
				wantUnlike += int((values[i] ^ values[i-lag]) >> bit & 1)
			}
		}
		planes := newBitPlanes(records, adc.Bits)
		for range s.Order {
			planes.differentiate()
		}
		if pairs, unlike := planes.compare(bit, lag); pairs != wantPairs || unlike != wantUnlike {
			t.Errorf("got %d unlike of %d pairs, want %d of %d", unlike, pairs, wantUnlike, wantPairs)
		}
	})
}
