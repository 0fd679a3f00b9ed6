package guard

import (
	"cmp"
	"context"
	"flag"
	"math"
	"os"
	"slices"
	"testing"

	"rbglab/device/laser"
	"rbglab/internal/base/testbits"
)

var nightWindows = flag.Int64("windows", 1000, "windows of the simulated laser that must pass the guard")

// The log says how near the laser came to each limit.
func TestSlowHealthyLaserIsNeverStopped(t *testing.T) {
	testbits.SkipUnlessSlow(t)
	source := laser.New(laser.Config{Seed: 1})
	var assessments []float64
	g := New(Config{
		ADC: eightBit, Settings: toeplitz,
		Read: func(ctx context.Context) ([]int32, bool, error) {
			chunk, err := source.Read(ctx)
			return chunk.Codes, chunk.First, err
		},
		assess: func(ctx context.Context, records [][]int32) (float64, error) {
			entropy, err := Config{ADC: eightBit}.leastEstimate(ctx, records)
			assessments = append(assessments, entropy)
			return entropy, err
		},
	})
	var window []int32
	var guesser guesser
	lowestLevels := map[string]float64{}
	lowestGuess := math.Inf(1)
	for g.given < *nightWindows*windowSamples {
		codes, _, err := g.Read(t.Context())
		if err != nil {
			t.Fatalf("after %d samples: %v", g.given, err)
		}
		if window = append(window, codes...); len(window) == windowSamples {
			for _, d := range g.watch.dropouts {
				lowest := slices.Min(levelsOf(window, int(d.stretch), d.level)) / d.usual
				lowestLevels[d.measure] = min(cmp.Or(lowestLevels[d.measure], 1), lowest)
			}
			lowestGuess = min(lowestGuess, guesser.entropy(window))
			window = window[:0]
		}
	}
	t.Logf("%d samples. Stretches fell to these shares of the usual: %v, the guesses by %.2f bits, "+
		"and %d assessments by %.0f %%", g.given, lowestLevels,
		g.watch.entropy.guessedFirst-lowestGuess, len(assessments)-2,
		100-100*slices.Min(assessments[1:])/assessments[1])
}

// This laser's pulses grow and collapse, so that its level changes far more than the simulator's.
func TestRecordedLaserHasNoDropout(t *testing.T) {
	var codes []int32
	for _, code := range testbits.Must(os.ReadFile(testbits.Sample(t, "santafe_laser.u8"))) {
		codes = append(codes, int32(code))
	}
	if _, dropout := newDropoutFinders(codes).find(&tape{codes: codes}, 0, 0, int64(len(codes))); dropout != nil {
		t.Error(dropout)
	}
}
