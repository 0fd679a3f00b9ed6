package dynamics

import (
	"math"
	"math/rand/v2"
	"testing"

	"rbglab/device/laser"
)

func seeded(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 0)) }

// sampled returns one record of a signal, rounded to codes.
func sampled(samples int, signal func(t float64) float64) [][]int32 {
	codes := make([]int32, samples)
	for t := range codes {
		codes[t] = int32(math.Round(signal(float64(t))))
	}
	return [][]int32{codes}
}

func gaussian(seed uint64, samples int, sigma float64) [][]int32 {
	random := seeded(seed)
	return sampled(samples, func(float64) float64 { return sigma * random.NormFloat64() })
}

func tone(samples int, frequency, amplitude, sigma float64) [][]int32 {
	random := seeded(1)
	return sampled(samples, func(t float64) float64 {
		return amplitude*math.Sin(2*math.Pi*frequency*t) + sigma*random.NormFloat64()
	})
}

func simulated(t testing.TB, samples int, knobs laser.Knobs) [][]int32 {
	source := laser.New(laser.Config{Seed: 1, RecordSamples: samples, Knobs: &knobs})
	var codes []int32
	for len(codes) < samples {
		chunk, err := source.Read(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		codes = append(codes, chunk.Codes...)
	}
	return [][]int32{codes}
}

func near(t *testing.T, name string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %g, want %g", name, got, want)
	}
}
