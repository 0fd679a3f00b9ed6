package guard

import (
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
	lowestGuess := math.Inf(1)
	for g.given < *nightWindows*windowSamples {
		codes, _, err := g.Read(t.Context())
		if err != nil {
			t.Fatalf("after %d samples: %v", g.given, err)
		}
		if window = append(window, codes...); len(window) == windowSamples {
			lowestGuess = min(lowestGuess, guesser.entropy(window))
			window = window[:0]
		}
	}
	t.Logf("%d samples. Of those, %d were left out. The guesses fell by %.2f bits, "+
		"and %d assessments by %.0f %%", g.given, g.LeftOut(),
		slices.Max(g.watch.entropy.guessedFirst)-lowestGuess, len(assessments)-2,
		100-100*slices.Min(assessments[1:])/assessments[1])
}

// This laser's pulses grow and collapse, so that its level changes far more than the simulator's.
func TestRecordedLaserHasNoDropout(t *testing.T) {
	var codes []int32
	for _, code := range testbits.Must(os.ReadFile(testbits.Sample(t, "santafe_laser.u8"))) {
		codes = append(codes, int32(code))
	}
	var g gate
	var passed tape
	g.source.add(codes, true)
	g.fit(codes)
	for !g.closed {
		g.step(&passed)
	}

	if g.fault != nil || 2*len(passed.codes) < len(codes) {
		t.Errorf("%d of %d samples, and then %v", len(passed.codes), len(codes), g.fault)
	}
}
