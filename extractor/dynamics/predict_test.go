package dynamics

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"rbglab/device/laser"
	"rbglab/internal/base/testbits"
)

func predict(t *testing.T, records [][]int32) Prediction {
	t.Helper()
	p, err := Predict(t.Context(), records)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func gaussianEntropy(sigma float64) float64 {
	return -math.Log2(math.Erf(1 / (2 * math.Sqrt2 * sigma)))
}

func TestIndependentNoiseKeepsItsEntropy(t *testing.T) {
	checkIndependentNoiseKeepsItsEntropy(t, "a narrow bell")
}

func TestSlowIndependentNoiseKeepsItsEntropy(t *testing.T) {
	testbits.SkipUnlessSlow(t)
	checkIndependentNoiseKeepsItsEntropy(t)
}

func checkIndependentNoiseKeepsItsEntropy(t *testing.T, only ...string) {
	var random *rand.Rand
	uniform := func(values int) float64 { return float64(random.IntN(values)) }
	for name, c := range map[string]struct {
		draw func() float64
		want float64
	}{
		"uniform bytes": {func() float64 { return uniform(256) }, 8},
		"16 bits":       {func() float64 { return uniform(1 << 16) }, 16},
		"padded bytes":  {func() float64 { return 256 * uniform(256) }, 8},
		"two far codes": {func() float64 { return 200 * uniform(2) }, 1},
		"a biased bit":  {func() float64 { return min(1, uniform(4)) }, math.Log2(4.0 / 3)},
		"a narrow bell": {func() float64 { return 1.5 * random.NormFloat64() }, gaussianEntropy(1.5)},
		"a wide bell":   {func() float64 { return 5000 * random.NormFloat64() }, gaussianEntropy(5000)},
		"skewed":        {func() float64 { return math.Floor(20 * random.ExpFloat64()) }, -math.Log2(1 - math.Exp(-0.05))},
		"clipped":       {func() float64 { return min(uniform(4096), 4032) }, 6},
	} {
		if only != nil && !slices.Contains(only, name) {
			continue
		}
		random = seeded(1)
		p := predict(t, sampled(100_000, func(float64) float64 { return c.draw() }))
		near(t, name, p.MinEntropy, c.want, 0.3)
	}
}

func TestSmoothSignalsLeaveOnlyTheirNoise(t *testing.T) {
	noise := gaussianEntropy(3)
	x := 0.3
	logistic := sampled(20_000, func(float64) float64 {
		x = 3.99 * x * (1 - x)
		return 255 * x
	})
	for name, c := range map[string]struct {
		records   [][]int32
		from, to  float64
		predictor Predictor // "" for either
	}{
		"a constant":      {tone(2000, 0, 0, 0), 0, 0, Linear},
		"a loop":          {[][]int32{slices.Repeat(gaussian(1, 50, 20)[0], 400)}, 0, 0, NearestNeighbour},
		"a 16-bit tone":   {tone(20_000, 0.0123457, 30_000, 0), 0, 0.5, ""},
		"a noisy tone":    {tone(20_000, 0.0123457, 100, 3), noise - 0.1, noise + 0.3, ""},
		"a chaotic map":   {logistic, 0.5, 1.5, NearestNeighbour},
		"shuffled pieces": {shuffled(tone(20_000, 0.0123457, 100, 0)[0], 20), 0, 1, ""},
		"single samples":  {shuffled(gaussian(1, 20_000, 3)[0], 1), noise - 0.3, noise + 0.3, Linear},
	} {
		p := predict(t, c.records)
		if p.MinEntropy < c.from || p.MinEntropy > c.to || c.predictor != "" && p.Predictor != c.predictor {
			t.Errorf("%s: got %+v, want %.2f to %.2f bits by %q", name, p, c.from, c.to, c.predictor)
		}
	}
}

// shuffled cuts codes into records and mixes them, so that none goes on from the one before.
func shuffled(codes []int32, length int) [][]int32 {
	records := slices.Collect(slices.Chunk(codes, length))
	seeded(1).Shuffle(len(records), func(i, j int) { records[i], records[j] = records[j], records[i] })
	return records
}

func TestRecordedLaserIsLargelyPredictable(t *testing.T) {
	var codes []int32
	for _, code := range testbits.Must(os.ReadFile(testbits.Sample(t, "santafe_laser.u8"))) {
		codes = append(codes, int32(code))
	}
	p := predict(t, [][]int32{codes})
	if p.MinEntropy >= 1.6 || p.Predictor != NearestNeighbour {
		t.Errorf("got %+v, want under 1.6 bits", p)
	}
}

func TestChaosAndEntropyGoWithTheFeedback(t *testing.T) {
	entropy := math.Inf(1)
	for _, feedback := range []float64{30, 8, 0} {
		records := simulated(t, 30_000, laser.Knobs{Feedback: feedback, DelayNS: 1.5, Noise: 1.5})
		p := predict(t, records)
		if p.MinEntropy > entropy-0.5 {
			t.Errorf("feedback %g leaves %.2f bits, after %.2f with more", feedback, p.MinEntropy, entropy)
		}
		entropy = p.MinEntropy
	}
	near(t, "the entropy without feedback", entropy, gaussianEntropy(1.5), 0.1)
}

func TestAnyRecordsGiveAFinitePrediction(t *testing.T) {
	random := seeded(1)
	for range 20 {
		var records [][]int32
		longest := 2 << random.IntN(10)
		shift := random.IntN(33)
		for countSamples(records) < MinPredictSamples {
			records = append(records, sampled(random.IntN(longest), func(float64) float64 {
				return float64(int32(random.Uint32() >> shift))
			})...)
		}
		if p := predict(t, records); !(p.MinEntropy >= 0 && p.MinEntropy <= float64(32-shift)) {
			t.Errorf("records under %d codes of %d bits: %+v", longest, 32-shift, p)
		}
	}
}

func TestPredictRefusesAndStops(t *testing.T) {
	if _, err := Predict(t.Context(), gaussian(1, MinPredictSamples-1, 9)); !errors.Is(err, ErrTooFewSamples) {
		t.Errorf("too few samples: %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Predict(ctx, gaussian(1, MinPredictSamples, 9)); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: %v", err)
	}
}

// BenchmarkDynamics takes 10⁶ samples of the simulated laser.
func BenchmarkDynamics(b *testing.B) {
	records := simulated(b, 1_000_000, laser.DefaultKnobs())
	for name, run := range map[string]func(){
		"spectrum":        func() { PowerSpectrum(records) },
		"autocorrelation": func() { Autocorrelate(records, 1<<17).Signature() },
		"prediction":      func() { _, _ = Predict(b.Context(), records) },
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				run()
			}
		})
	}
}
