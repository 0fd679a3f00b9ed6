package extractor

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

const healthSamples = 20_000

// expect checks the name, level and wording of the check that a user is shown first.
func expect(t *testing.T, fault string, h Health, name string, level Level, detail string) {
	t.Helper()
	got := h.Worst()
	asWanted := got.Name == name && got.Level == level && strings.Contains(got.Detail, detail)
	if !asWanted || h.OK() != (level != LevelFailed) {
		t.Errorf("%s: got %v, want %s %s with %q", fault, got, name, level, detail)
	}
}

func TestHealthySignalsRaiseNothing(t *testing.T) {
	strong := noise(healthSamples, 100, 28)
	random := seeded(1)
	wide := digitized(16, healthSamples, func(float64) float64 { return 30_000 + 5000*random.NormFloat64() })
	for name, c := range map[string]struct {
		codes []int32
		adc   ADC
	}{
		"noise":                {strong, eightBit},
		"signed":               {mapped(strong, func(code int32) int32 { return code - 128 }), ADC{Bits: 8, Signed: true}},
		"in the lower half":    {noise(healthSamples, 64, 12), eightBit},
		"small, with a glitch": {append(noise(healthSamples, 112, 3.5), 230), eightBit},
		"16 bits":              {wide, ADC{Bits: 16}},
		"a comparator":         {uniform(1, healthSamples, 1), ADC{Bits: 1}},
		"3 bits":               {mapped(strong, func(code int32) int32 { return code / 32 }), ADC{Bits: 3}},
		"uniform codes":        {uniform(1, healthSamples, 8), eightBit},
		"finished bits":        {uniform(1, healthSamples, 8), ADC{Bits: 8, FinishedBits: true}},
	} {
		if got := Diagnose([][]int32{c.codes}, c.adc).Worst(); got.Level != LevelOK {
			t.Errorf("%s: %v", name, got)
		}
	}
}

func TestEachFaultIsNamed(t *testing.T) {
	healthy := noise(healthSamples, 100, 28)
	change := func(f func(int32) int32) []int32 { return mapped(healthy, f) }
	signed := change(func(c int32) int32 { return c - 128 })
	padded := change(func(c int32) int32 { return c &^ 3 })
	without127 := slices.DeleteFunc(slices.Clone(healthy), func(c int32) bool { return c == 127 })
	dropout := slices.Insert(slices.Clone(healthy), 9000, slices.Repeat([]int32{3}, 19)...)
	fading := slices.Clone(healthy)
	for i := 5120; i < 6000; i += 2 {
		fading[i] = 55
	}
	for fault, c := range map[string]struct {
		codes  []int32
		name   string
		level  Level
		detail string
	}{
		"constant":       {change(func(int32) int32 { return 77 }), "range", LevelFailed, "constant at code 77"},
		"constant at 0":  {make([]int32, healthSamples), "range", LevelFailed, "constant at code 0"},
		"no chaos":       {noise(healthSamples, 99, 1.5), "range", LevelFailed, "no chaos"},
		"low gain":       {noise(healthSamples, 99, 3.3), "range", LevelWarning, "raise the gain"},
		"wrong sign":     {signed, "range", LevelFailed, "outside the ADC's codes 0 to 255"},
		"clipping":       {noise(healthSamples, 128, 80), "clipping", LevelFailed, "at codes 0 and 255"},
		"light clipping": {noise(healthSamples, 70, 28), "clipping", LevelWarning, "at code 0"},
		"saturation":     {change(func(c int32) int32 { return min(c, 140) }), "clipping", LevelFailed, "at code 140"},
		"overdriven":     {change(func(c int32) int32 { return min(c/100, 1) * 255 }), "clipping", LevelFailed, "100 %"},
		"padded codes":   {padded, "stuck bits", LevelFailed, "bits 0 (always 0) and 1 (always 0)"},
		"clean sine":     {sine(healthSamples, 0.1234, 0), "tone", LevelFailed, "at 0.1234 cycles"},
		"locked sine":    {sine(healthSamples, 0.05, 0), "tone", LevelFailed, "at 0.0500 cycles"},
		"noisy sine":     {sine(healthSamples, 0.4321, 8), "tone", LevelFailed, "at 0.4321 cycles"},
		"hum":            {sine(healthSamples, 0.0002, 8), "tone", LevelFailed, "remove hum"},
		"a missing code": {without127, "missing codes", LevelFailed, "code 127:"},
		"scaled codes":   {change(func(c int32) int32 { return c * 9 / 8 }), "missing codes", LevelFailed, " more:"},
		"dropout":        {dropout, "repetition count", LevelFailed, "code 3 came 19 times"},
		"fading":         {fading, "adaptive proportion", LevelFailed, "code 55"},
	} {
		expect(t, fault, Diagnose([][]int32{c.codes}, eightBit), c.name, c.level, c.detail)
	}
}

func TestASineThatFillsHalfTheRangeHasNoStuckBit(t *testing.T) {
	codes := mapped(sine(healthSamples, 0.01234, 0), func(c int32) int32 { return (c - 28) * 127 / 200 })
	expect(t, "codes 0 to 127", Diagnose([][]int32{codes}, eightBit), "tone", LevelFailed, "at 0.0123 cycles")
}

func TestEveryStuckBitIsNamed(t *testing.T) {
	healthy := noise(healthSamples, 110, 28)
	for _, adc := range []ADC{eightBit, {Bits: 8, Signed: true}} {
		for bit := range 8 {
			for value := range int32(2) {
				codes := mapped(healthy, func(code int32) int32 {
					code = (code+int32(adc.lowest()))&^(1<<bit) | value<<bit
					if adc.Signed {
						return int32(int8(code))
					}
					return code
				})
				want := fmt.Sprintf("stuck bit %d (always %d)", bit, value)
				expect(t, fmt.Sprintf("%+v", adc), Diagnose([][]int32{codes}, adc), "stuck bits", LevelFailed, want)
			}
		}
	}
}

func TestBiasedFinishedBitsFail(t *testing.T) {
	h := Diagnose([][]int32{noise(healthSamples, 128, 40)}, ADC{Bits: 8, FinishedBits: true})
	expect(t, "biased", h, "flatness", LevelFailed, "not uniform")
}

func TestTooFewSamplesIsSaidNotFailed(t *testing.T) {
	expect(t, "none", Diagnose(nil, eightBit), "range", LevelSkipped, "too few samples: 0")
	expect(t, "999", Diagnose([][]int32{make([]int32, 999)}, eightBit), "range", LevelSkipped, "too few samples: 999")
}

func TestRunsDoNotSpanRecords(t *testing.T) {
	records := append(slices.Repeat([][]int32{{100, 100, 100}}, 20), noise(healthSamples, 100, 28))
	expect(t, "short records", Diagnose(records, eightBit), "range", LevelOK, "")
}

func TestRecordedLaserIsHealthy(t *testing.T) {
	if h := Diagnose([][]int32{recordedLaser(t)}, eightBit); !h.OK() {
		t.Error(h.Worst())
	}
}

func TestPercent(t *testing.T) {
	cases := map[float64]string{0: "0 %", 1: "100 %", 0.051: "5.1 %", 0.0019: "0.19 %", 2.5e-7: "0.000025 %"}
	for share, want := range cases {
		if got := percent(share); got != want {
			t.Errorf("%g: got %q, want %q", share, got, want)
		}
	}
}

// SP 800-90B's own figures for α = 2^−20: the example of section 4.4.1, and Table 2.
func TestCutoffsMatchTheStandard(t *testing.T) {
	if got := repetitionCutoff(2, 20); got != 11 {
		t.Errorf("repetition cutoff %d, want 11", got)
	}
	for _, c := range []struct {
		size    int
		entropy float64
		want    int
	}{{1024, 0.2, 941}, {1024, 1, 589}, {512, 0.5, 410}, {512, 1, 311}, {512, 2, 177}, {512, 4, 62}, {512, 8, 13}} {
		if got := proportionCutoff(c.size, c.entropy, 20); got != c.want {
			t.Errorf("%g bits in a window of %d: cutoff %d, want %d", c.entropy, c.size, got, c.want)
		}
	}
}
