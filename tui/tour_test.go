package tui

import (
	"strings"
	"testing"

	"rbglab/embedding"
	"rbglab/internal/lab"
	"rbglab/sp80022"
)

func TestTourRepairsAMarginalRun(t *testing.T) {
	repaired := 0
	for seed := range uint64(4) {
		p := quickProfile()
		p.Tour, p.Source.Seed = true, &seed
		r := newTestApp(t, p)
		r.pressKeys("space", "space", "space", "space", "space", "space") // without waiting for the battery
		r.finish()
		before := r.state.Battery.Embedded.Verdict
		r.Update(pollMsg{})
		r.finish()
		if repair := r.state.Battery.Repair; (repair != nil) != (before == sp80022.Marginal) {
			t.Fatalf("seed %d: %v was followed by the repair %v", seed, before, repair)
		}
		if before == sp80022.Marginal && r.state.Battery.Embedded.Verdict == sp80022.Pass {
			repaired++
			r.shows("7/10", "turns marginal into pass")
			r.pressKeys("space")
			r.shows("8/10", "no evidence of better randomness", "Frequency", "Linear Complexity")
		}
	}
	if repaired == 0 {
		t.Error("no run was repaired into a pass")
	}
}

func TestCaptionsTellTheTruth(t *testing.T) {
	column := func(v sp80022.Verdict) lab.Column {
		row := sp80022.RowSummary{Row: sp80022.Row{Test: sp80022.Serial}, Verdict: v, Tested: 1}
		return lab.Column{Summary: sp80022.Summary{Verdict: v, Chance: 0.54, Rows: []sp80022.RowSummary{row}}}
	}
	for _, c := range []struct {
		k                  int
		original, embedded sp80022.Verdict
		repair             *lab.Repair
		want               string
	}{
		{55, sp80022.Pass, sp80022.Pass, nil, "every test passes"},
		{55, sp80022.Pass, sp80022.Marginal, nil,
			"marginal, with 1 row missed, but a good source does as badly in 54 % of runs"},
		{55, sp80022.Pass, sp80022.Pass, &lab.Repair{Blocks: make([]int, 12), Before: sp80022.Marginal},
			"repair of 12 blocks turns marginal into pass"},
		{55, sp80022.Pass, sp80022.Marginal, &lab.Repair{Blocks: []int{3}, Before: sp80022.Marginal},
			"repair of 1 block leaves it marginal"},
		{55, sp80022.Pass, sp80022.Fail, nil, "this run fails on Serial"},
		{13, sp80022.Marginal, sp80022.Fail, nil, "the battery notices: Serial fails"},
		{13, sp80022.Fail, sp80022.Fail, nil, "so does the original"},
	} {
		r := lab.Result{Key: embedding.Key{{K: c.k, G: 5}}, Original: column(c.original), Embedded: new(column(c.embedded)),
			Repair: c.repair}
		if got := verdictCaption(r); !strings.Contains(got, c.want) || len(wrap(plain, got, 80-len(" 6/10   "))) > 2 {
			t.Errorf("got %q, want two lines with %q", got, c.want)
		}
	}
}
