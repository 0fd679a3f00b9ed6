package dynamics

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"rbglab/device/laser"
	"rbglab/internal/base/testbits"
)

func TestAutocorrelationEqualsObviousSums(t *testing.T) {
	testbits.Check(t, func(t *rapid.T) {
		records := rapid.SliceOfN(rapid.SliceOfN(rapid.Int32Range(-32768, 65535), 0, 90), 0, 4).Draw(t, "records")
		a := Autocorrelate(records, rapid.IntRange(-1, 50).Draw(t, "max lag"))
		mean := meanCode(records)
		covariance := func(lag int) float64 {
			var sum, pairs float64
			for _, record := range records {
				for i := lag; i < len(record); i++ {
					sum += (float64(record[i]) - mean) * (float64(record[i-lag]) - mean)
					pairs++
				}
			}
			return sum / pairs
		}
		if varies := covariance(0) > 0; varies != (len(a.Values) > 0) {
			t.Fatalf("%d values for a variance of %g", len(a.Values), covariance(0))
		}
		for lag, got := range a.Values {
			if want := covariance(lag) / covariance(0); !(math.Abs(got-want) < 1e-9) {
				t.Fatalf("lag %d: got %g, want %g", lag, got, want)
			}
		}
	})
}

// ringing is noise through a resonance of period 12, with a share of itself from delay samples before.
func ringing(samples, delay int, echo float64) [][]int32 {
	random := seeded(1)
	x := make([]float64, delay+samples)
	for t := 2; t < len(x); t++ {
		x[t] = 1.645*x[t-1] - 0.9025*x[t-2] + 10*random.NormFloat64()
	}
	return sampled(samples, func(t float64) float64 { return x[int(t)+delay] + echo*x[int(t)] })
}

func TestSignature(t *testing.T) {
	random := seeded(1)
	level := 0.0
	wander := sampled(100_000, func(float64) float64 {
		level = 0.999*level + random.NormFloat64()
		return level
	})
	for name, c := range map[string]struct {
		records [][]int32
		lag     int // 0 for none
	}{
		"white noise":                     {gaussian(1, 300_000, 20), 0},
		"short records of noise":          {slices.Collect(slices.Chunk(gaussian(2, 50_000, 20)[0], 100)), 0},
		"slow noise":                      {wander, 0},
		"a tone":                          {tone(100_000, 0.0123, 100, 0), 0},
		"a tone of four samples":          {tone(100_000, 0.25, 100, 1), 0},
		"a tone of six samples":           {tone(100_000, 1.0/6, 100, 1), 0},
		"hum under noise":                 {tone(100_000, 0.0007, 10, 20), 0},
		"a constant":                      {tone(1000, 0, 0, 0), 0},
		"ringing":                         {ringing(100_000, 0, 0), 0},
		"an echo weaker than the ringing": {ringing(100_000, 3000, 0.2), 3000},
		"an echo beyond each record":      {slices.Collect(slices.Chunk(ringing(100_000, 3000, 0.5)[0], 2000)), 0},
		"a loop":                          {[][]int32{slices.Repeat(gaussian(1, 777, 20)[0], 100)}, 777},
	} {
		if echo, found := Autocorrelate(c.records, 1<<16).Signature(); echo.Lag != c.lag || found != (c.lag > 0) {
			t.Errorf("%s: got %+v, want lag %d", name, echo, c.lag)
		}
	}
}

func TestSignatureFollowsTheLasersDelay(t *testing.T) {
	for _, knobs := range []laser.Knobs{
		laser.DefaultKnobs(),
		{Feedback: 30, DelayNS: 0.8, Noise: 1.5},
		{Feedback: 30, DelayNS: 4.2, Noise: 20},
		{Feedback: 15, DelayNS: 30, Noise: 1.5},
	} {
		echo, _ := Autocorrelate(simulated(t, 30_000, knobs), 1000).Signature()
		near(t, "the echo's lag", float64(echo.Lag), 10*knobs.DelayNS, 1)
	}
	steady := simulated(t, 30_000, laser.Knobs{DelayNS: 1.5, Noise: 1.5})
	if echo, found := Autocorrelate(steady, 1000).Signature(); found {
		t.Errorf("without feedback: %+v", echo)
	}
}
