package tui

import (
	"slices"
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
		r.pressKeys(slices.Repeat([]string{"space"}, 8)...) // without waiting for the battery
		r.finish()
		before := r.state.Battery.Embedded.Verdict
		r.Update(pollMsg{})
		r.finish()
		if repair := r.state.Battery.Repair; (repair != nil) != (before == sp80022.Marginal) {
			t.Fatalf("seed %d: %v was followed by the repair %v", seed, before, repair)
		}
		if before == sp80022.Marginal && r.state.Battery.Embedded.Verdict == sp80022.Pass {
			repaired++
			r.shows("9/15", "the run meets NIST's")
			r.pressKeys("space")
			r.shows("10/15", "no evidence of better randomness", "Frequency", "Linear Complexity")
		}
	}
	if repaired == 0 {
		t.Error("no run was repaired into a pass")
	}
}

func TestCaptionsTellTheTruth(t *testing.T) {
	column := func(v sp80022.Verdict, f sp80022.Finding, chance float64) lab.Column {
		row := sp80022.RowSummary{Row: sp80022.Row{Test: sp80022.Serial}, Verdict: v, Tested: 1}
		return lab.Column{Summary: sp80022.Summary{Verdict: v, Finding: f, Chance: chance, Rows: []sp80022.RowSummary{row}}}
	}
	pass := column(sp80022.Pass, sp80022.NoFault, 1)
	marginal := column(sp80022.Marginal, sp80022.NoFault, 0.5)
	doubtful := column(sp80022.Marginal, sp80022.Doubt, 0.03)
	fail := column(sp80022.Fail, sp80022.Fault, 0)
	defective := fail
	defective.Defects = []sp80022.Defect{{Block: 3}}
	for _, c := range []struct {
		k                  int
		original, embedded lab.Column
		repair             *lab.Repair
		want               string
	}{
		{55, pass, pass, nil, "every test passes"},
		{55, pass, marginal, nil,
			"no fault is found. NIST's rule is missed in 1 row, but a perfect source does as badly in about 50"},
		{55, pass, doubtful, nil, "doubtful: a perfect source does as badly in only about 3"},
		{55, pass, pass, &lab.Repair{Blocks: []int{1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12}},
			"12 blocks repaired, as in the paper, the run meets"},
		{55, pass, marginal, &lab.Repair{Blocks: []int{3}}, "1 block repaired, as in the paper, the run still misses"},
		{55, pass, fail, nil, "this run fails on Serial"},
		{55, pass, defective, nil, "chance cannot explain"},
		{13, marginal, fail, nil, "the battery notices: Serial fails"},
		{13, marginal, defective, nil, "the battery notices: Serial fails"},
		{13, fail, fail, nil, "so does the original"},
	} {
		r := lab.Result{Key: embedding.Key{{K: c.k, G: 5}}, Original: c.original, Embedded: &c.embedded, Repair: c.repair}
		got := verdictCaption(r)
		if !strings.Contains(got, c.want) || len(wrap(plain, got, 80-len(" 10/15   "))) > 2 {
			t.Errorf("got %q, want two lines with %q", got, c.want)
		}
	}
}
