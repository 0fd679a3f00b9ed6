package sp80022

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

func TestThreshold(t *testing.T) {
	if got := fmt.Sprintf("%.6f", Threshold(1000)); got != "0.980561" || !math.IsNaN(Threshold(0)) {
		t.Errorf("thresholds are %s and %v, want 0.980561 and NaN", got, Threshold(0))
	}
	for blocks := 1; blocks <= 100_000; blocks++ {
		const rounding = 1e-14
		least, step := float64(blocks-allowedFailures(blocks))/float64(blocks), 1/float64(blocks)
		if threshold := Threshold(blocks) - rounding; least < threshold || least-step >= threshold {
			t.Fatalf("%d failures of %d are allowed, but the threshold is %v", allowedFailures(blocks), blocks, threshold)
		}
	}
	if got := uniformity(maxUnevenness); math.Abs(got/minUniformity-1) > 1e-10 {
		t.Errorf("the largest good χ² has p = %v", got)
	}
}

func TestTheRuleForARow(t *testing.T) {
	constant := func(p float64) func(int, int) float64 { return func(int, int) float64 { return p } }
	for _, c := range []struct {
		name   string
		blocks int
		value  func(block, row int) float64
		want   Verdict
	}{
		{"no block", 0, even, None},
		{"only n/a", 3, constant(math.NaN()), None},
		{"981/1000", 1000, failingAt(map[int]int{0: 19}), Pass},
		{"1000/1000", 1000, even, Pass},
		{"980/1000, the only row", 1000, failingAt(map[int]int{0: 20}), Fail},
		{"97/100", 100, failingAt(map[int]int{0: 3}), Pass},
		{"96/100", 100, failingAt(map[int]int{0: 4}), Marginal},
		{"p = 0.01", 1, constant(0.01), Pass},
		{"p just below", 1, constant(0.009999999), Marginal},
		{"p = 0", 1, constant(0), Fail},
		{"p = 1 in 54 blocks", 54, constant(1), Pass},
		{"p = 1 in 55 blocks", 55, constant(1), Fail},
	} {
		s := fill(emptyTally(t, Frequency), c.blocks, c.value).Summary()
		row := s.Rows[0]
		if s.Verdict != c.want || row.Verdict != c.want || math.IsNaN(row.Uniformity) != (row.Tested < 55) ||
			math.IsNaN(row.Proportion) != (c.want == None) || !(s.Chance >= 0 && s.Chance <= 1) {
			t.Errorf("%s: verdict %v, chance %v and row %+v, want %v", c.name, s.Verdict, s.Chance, row, c.want)
		}
	}
}

func TestSummaryOfCarrier(t *testing.T) {
	s := referenceTally(t, "carrier-1.tsv.gz").Summary()
	if s.Verdict != Pass || s.Chance != 1 || s.Reason != "All 188 rows that apply are good." ||
		len(s.Notes)+len(s.Missed()) > 0 {
		t.Errorf("got %v, chance %v: %s %q", s.Verdict, s.Chance, s.Reason, s.Notes)
	}
	for test, want := range map[Test]string{
		Frequency:              "Frequency 991/1000 0.980561 0.420827",
		NonOverlappingTemplate: "NonOverlappingTemplate.68 982/1000 0.980561 0.056785",
		// sts-2.1.2 has 0.515071 for this row, as it expects 63 in a bin and not 63.6.
		RandomExcursions: "RandomExcursions.4 628/636 0.978164 0.528452",
	} {
		r := s.Worst(test)
		if got := fmt.Sprintf("%s %d/%d %.6f %.6f", r.Name, r.Passed, r.Tested, r.Threshold, r.Uniformity); got != want {
			t.Errorf("the worst row is %s, want %s", got, want)
		}
	}
	if got := s.WorstRow().Name; got != "NonOverlappingTemplate.68" {
		t.Errorf("the worst row of all is %s", got)
	}
}

func TestMissedRowsComeWorstFirst(t *testing.T) {
	tally := emptyTally(t)
	first := rowNamed(t, tally, "NonOverlappingTemplate.1")
	failures := failingAt(map[int]int{first: 20, first + 1: 22, first + 2: 19})
	s := fill(tally, 1000, func(block, row int) float64 {
		if row == first+3 {
			return 0.5
		}
		return failures(block, row)
	}).Summary()
	var got []string
	for _, r := range s.Missed() {
		got = append(got, fmt.Sprint(r.Name, " ", r.Verdict))
	}
	want := []string{
		"NonOverlappingTemplate.4 fail", "NonOverlappingTemplate.2 marginal", "NonOverlappingTemplate.1 marginal",
	}
	if !slices.Equal(got, want) || s.Worst(NonOverlappingTemplate).Name != "NonOverlappingTemplate.4" {
		t.Errorf("missed %q, want %q", got, want)
	}
	const reason = "3 of 188 rows are not good (NonOverlappingTemplate.4 uniformity < 0.000001, " +
		"NonOverlappingTemplate.2 978/1000, " +
		"NonOverlappingTemplate.1 980/1000); a good source does at least this badly in under 0.1% of runs."
	if s.Reason != reason {
		t.Errorf("the reason is %q", s.Reason)
	}
}

func TestSummaryIsSafeToKeep(t *testing.T) {
	tally := fill(emptyTally(t), 10, even)
	s := tally.Summary()
	before := fmt.Sprint(s)
	fill(tally, 10, failingAt(map[int]int{0: 10})).Summary()
	if fmt.Sprint(s) != before {
		t.Error("the summary changed with its tally")
	}
}

func TestNotes(t *testing.T) {
	short, corrected := DefaultParams(), DefaultParams()
	short.BlockBits, corrected.Corrected = 1000, true
	two := short
	two.Tests = []Test{Frequency, Rank}
	noCycles := func(block, row int) float64 {
		if row >= 159 && row < 185 {
			return math.NaN()
		}
		return even(block, row)
	}
	fftMisses := failingAt(map[int]int{7: 140})
	for _, c := range []struct {
		params Params
		blocks int
		value  func(block, row int) float64
		note   string
		want   bool
	}{
		{two, 1, even, "Tests left out: Block Frequency, Cumulative Sums, Runs, Longest Run, FFT, Non-", true},
		{two, 1, even, "Rank is n/a: needs blocks of at least 38912 bits.", true},
		{two, 1, even, "Serial is n/a", false},
		{DefaultParams(), 1, noCycles, "500 cycles needed by Random Excursions and Random Excursions Variant", true},
		{DefaultParams(), 10_000, fftMisses, "miss FFT more often than chance would: use corrected", true},
		{DefaultParams(), 10_000, failingAt(map[int]int{7: 300}), "use corrected", false},
		{DefaultParams(), 10_000, failingAt(map[int]int{0: 140}), "use corrected", false},
		{corrected, 10_000, fftMisses, "use corrected", false},
	} {
		s := fill(NewTally(mustBattery(t, c.params)), c.blocks, c.value).Summary()
		notes := s.Notes
		if advised := strings.Contains(c.note, "use corrected") && c.want; advised != (len(s.Advice) == 1) {
			t.Errorf("the advice is %q", s.Advice)
		}
		if strings.Contains(strings.Join(notes, " "), c.note) != c.want {
			t.Errorf("notes are %q; should have %q: %v", notes, c.note, c.want)
		}
	}
}

func TestSummaryGoesThroughJSONAtAnyLength(t *testing.T) {
	for _, blocks := range []int{0, 1, 54, 55} {
		want := fill(emptyTally(t), blocks, even).Summary()
		text, err := json.Marshal(want)
		if err != nil {
			t.Fatalf("%d blocks: %v", blocks, err)
		}
		var got Summary
		if err := json.Unmarshal(text, &got); err != nil {
			t.Fatalf("%d blocks: %v", blocks, err)
		}
		if fmt.Sprint(got.Rows) != fmt.Sprint(want.Rows) || got.Verdict != want.Verdict {
			t.Errorf("%d blocks: read %v, wrote %v", blocks, got.Rows[0], want.Rows[0])
		}
	}
}

func TestVerdictText(t *testing.T) {
	all := []Verdict{None, Pass, Marginal, Fail}
	text, err := json.Marshal(all)
	var back []Verdict
	if err != nil || string(text) != `["n/a","pass","marginal","fail"]` ||
		json.Unmarshal(text, &back) != nil || !slices.Equal(back, all) {
		t.Errorf("wrote %s (%v) and read %v", text, err, back)
	}
	if new(Verdict).UnmarshalText([]byte("success")) == nil {
		t.Error("an unknown verdict was read")
	}
}

func BenchmarkSummary(b *testing.B) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, c := range []struct {
		name    string
		blocks  int
		largest float64
	}{{"marginal", 100, 1}, {"fail", 1000, 0.4}, {"long", 20_000, 0.8}} {
		tally := fill(emptyTally(b), c.blocks, func(int, int) float64 { return c.largest * random.Float64() })
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				tally.Summary()
			}
		})
	}
}

func TestFindings(t *testing.T) {
	for failures, want := range map[int]Finding{0: NoFault, 20: NoFault, 24: Doubt, 40: Fault} {
		s := fill(emptyTally(t), 1000, failingAt(map[int]int{0: failures})).Summary()
		if s.Finding != want {
			t.Errorf("%d failures, with a chance of %.3f: got %v, want %v", failures, s.Chance, s.Finding, want)
		}
	}
	if s := emptyTally(t).Summary(); s.Finding != Untested || s.UsualMisses != 0 {
		t.Errorf("no blocks: %v, %g misses", s.Finding, s.UsualMisses)
	}
	// One block fails a hundredth of its rows, and so misses them.
	if usual := fill(emptyTally(t), 1, even).Summary().UsualMisses; math.Abs(usual-1.88) > 0.05 {
		t.Errorf("one block misses %g rows", usual)
	}
}

func TestRowTitles(t *testing.T) {
	titles := map[string]string{}
	for _, row := range mustBattery(t, DefaultParams()).Rows() {
		titles[row.Name] = row.Title()
	}
	for name, want := range map[string]string{
		"LongestRun":                 "Longest Run",
		"CumulativeSums.2":           "Cumulative Sums, backward",
		"NonOverlappingTemplate.1":   "template 000000001",
		"RandomExcursions.2":         "excursions, state −3",
		"RandomExcursionsVariant.18": "excursions variant, state +9",
	} {
		if titles[name] != want {
			t.Errorf("%s is %q, want %q", name, titles[name], want)
		}
	}
}
