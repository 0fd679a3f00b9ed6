package tui

import (
	"testing"

	"rbglab/extractor"
	"rbglab/internal/base/testbits"
	"rbglab/internal/bench"
)

func TestSlowTuningOnTheScreen(t *testing.T) {
	testbits.SkipUnlessSlow(t)
	r := newTestApp(t, quickProfile())
	r.shows("ADC codes")
	r.pressKeys("s")
	r.shows("Tuning: LSBs", "The tuning")
	r.finish()
	r.shows("[ok]", "FAULT", "Recommended: order 3 with 4 LSBs", "runs of about 2,000,000 bits")
	r.checkSizes("the tuning")
	r.pressKeys("enter")
	if got := r.state.Profile.Extractor; got != (extractor.Settings{Order: 3, LSBs: 4}) || r.dialog != nil {
		t.Errorf("Enter left the settings %+v", got)
	}
	r.pressKeys("c")
	if r.state.Tuning != nil {
		t.Error("the map outlived its source")
	}
}

func TestTuningStopsAtOnce(t *testing.T) {
	p := quickProfile()
	p.Battery.BlockBits = 1_000_000
	r := newTestApp(t, p)
	r.shows("ADC codes")
	r.pressKeys("s")
	r.shows("Taking the samples")
	r.pressKeys("x")
	r.finish()
	r.shows("No setting has been tested")
	if job := r.state.Job; job.Kind != bench.TuneJob || job.Err != nil {
		t.Errorf("the job ended as %+v", job)
	}
}
