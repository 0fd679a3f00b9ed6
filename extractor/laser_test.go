package extractor

import (
	"flag"
	"fmt"
	"testing"

	"rbglab/device/laser"
)

var laserWindows = flag.Int("windows", 20,
	"windows of 10⁴ samples on which to count false alarms; longer windows share as many samples")

// laserReader returns a function that reads the next samples of a simulated laser.
func laserReader(t *testing.T, config laser.Config) func(samples int) [][]int32 {
	source := laser.New(config)
	return func(samples int) (records [][]int32) {
		for samples > 0 {
			chunk, err := source.Read(t.Context())
			if err != nil {
				t.Fatal(err)
			}
			if chunk.First || records == nil {
				records = append(records, nil)
			}
			n, last := min(samples, len(chunk.Codes)), len(records)-1
			records[last] = append(records[last], chunk.Codes[:n]...)
			samples -= n
		}
		return records
	}
}

func TestSimulatedLaserRaisesNoAlarm(t *testing.T) {
	read := laserReader(t, laser.Config{Seed: 1, RecordSamples: min(1000**laserWindows, 1_000_000)})
	for _, samples := range []int{10_000, 100_000, 1_000_000, 4_000_000} {
		windows := *laserWindows * 10_000 / samples
		recommended := map[int]int{} // by LSBs
		for range windows {
			records := read(samples)
			if worst := Diagnose(records, eightBit).Worst(); worst.Level != LevelOK {
				t.Errorf("%d samples: %v", samples, worst)
			}
			s, _ := Recommend(records, eightBit)
			recommended[s.LSBs]++
			if s.Order != 3 || s.LSBs > 5 {
				t.Errorf("%d samples: recommended %+v", samples, s)
			}
		}
		t.Logf("%d windows of %d samples; LSBs recommended %v", windows, samples, recommended)
	}
}

// The laser's codes are skewed, with a steep lower edge, unlike Gaussian noise.
func TestFaultsOfTheSimulatedLaserAreNamed(t *testing.T) {
	healthy := laserReader(t, laser.Config{Seed: 2, RecordSamples: 10_000})(10_000)[0]
	diagnose := func(fault func(int32) int32) Health { return Diagnose([][]int32{mapped(healthy, fault)}, eightBit) }
	for bit := range 8 {
		want := fmt.Sprintf("stuck bit %d ", bit)
		expect(t, "stuck at 0", diagnose(func(c int32) int32 { return c &^ (1 << bit) }), "stuck bits", LevelFailed, want)
		expect(t, "stuck at 1", diagnose(func(c int32) int32 { return c | 1<<bit }), "stuck bits", LevelFailed, want)
	}
	for gain := int32(2); gain <= 4; gain++ {
		clipped := diagnose(func(c int32) int32 { return min(max(128+gain*(c-100), 0), 255) })
		expect(t, "too much gain", clipped, "clipping", LevelFailed, "255")
	}
	steady := laserReader(t, laser.Config{NoFeedback: true})(10_000)
	expect(t, "no feedback", Diagnose(steady, eightBit), "range", LevelFailed, "no chaos")
}
