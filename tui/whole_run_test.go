package tui

import (
	"slices"
	"testing"
)

func TestTheWholeRunHasALineAndAPage(t *testing.T) {
	p := quickProfile()
	p.Source.Uneven = 0.2
	p.Extractor.LSBs = 4
	r := newTestApp(t, p)
	r.pressKeys("3", "s")
	r.finish()
	r.shows("Fault found", "Whole run bits 4 apart agree too often", "▸Frequency", "Linear Complexity", "P val.",
		"NIST's rule", "Audit hidden rule")
	r.pressKeys("c")
	r.shows("0.1 ns or one sample", "Autocorrelation", "65,536 bits", "Bias against N", "1,000,000 bits")
	r.checkSizes("the page of the whole run")

	r.pressKeys("esc", "t")
	r.pressKeys(slices.Repeat([]string{"down"}, 16)...)
	r.pressKeys("right", "enter")
	r.shows("STALE")
	r.pressKeys("s")
	r.finish()
	r.shows("Whole run left out")
}
