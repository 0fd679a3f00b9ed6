package laser

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"
)

// widthsOf measures a core's codes with a ramp, leaving out the two that have no end.
func widthsOf(c converter, core int) []float64 {
	const step = oneCode / 256
	widths := make([]float64, topCode+1)
	for level := -2 * oneCode; level < (topCode+3)*oneCode; level += step {
		widths[c.convert(level, core)] += float64(step) / oneCode
	}
	return widths[1:topCode]
}

func TestUnevenKnobWidensTheEvenCodes(t *testing.T) {
	for i, width := range widthsOf(newConverter(Knobs{Uneven: 0.3}), 0) {
		want := []float64{0.7, 1.3}[i%2]
		if math.Abs(width-want) > 0.01 {
			t.Fatalf("code %d is %.3f wide, want %g", i+1, width, want)
		}
	}
}

func TestMismatchKnobGivesEachCoreItsOwnWidths(t *testing.T) {
	c := newConverter(Knobs{Mismatch: 0.2, Cores: 3})
	first := widthsOf(c, 0)
	if sigma := stat.StdDev(first, nil); math.Abs(sigma-0.2) > 0.02 {
		t.Errorf("the widths have σ %.3f, want 0.2", sigma)
	}
	if r := stat.Correlation(first, widthsOf(c, 1), nil); math.Abs(r) > 0.25 {
		t.Errorf("two cores' widths have correlation %.2f", r)
	}
	if !slices.Equal(first, widthsOf(c, 3)) {
		t.Error("the fourth sample is not the first core's")
	}
}

// Pages and tiles are no multiple of three samples, so the cores' turns must carry over.
func TestConverterActsOnTheSameSignal(t *testing.T) {
	config := Config{Seed: 1, RecordSamples: 2*pageSamples + 100}
	ideal := readRecords(t, New(config), 1)[0]
	knobs := DefaultKnobs()
	knobs.Mismatch = 0.3
	knobs.Cores = 3
	config.Knobs = &knobs
	c := newConverter(knobs)
	moved := 0
	for i, code := range readRecords(t, New(config), 1)[0] {
		level := int(ideal[i]) * oneCode
		if int(code) < c.convert(level, i) || int(code) > c.convert(level+oneCode-1, i) {
			t.Fatalf("sample %d: its core cannot make %d of %d", i, code, ideal[i])
		}
		if code != ideal[i] {
			moved++
		}
	}
	// The mean size of a shift is half its limit.
	if share := float64(moved) / float64(len(ideal)); math.Abs(share-0.3*math.Sqrt(1.5)/2) > 0.03 {
		t.Errorf("%.3f of the codes moved", share)
	}
}
