package report

import (
	"fmt"
	"slices"
	"strconv"

	"gonum.org/v1/plot"

	"rbglab/internal/lab"
	"rbglab/internal/numlist"
	"rbglab/internal/textio"
	"rbglab/sp80022"
)

// OfSweep lays out a sweep, whole or partial.
func OfSweep(r lab.SweepResult) Report {
	facts := append(runFacts(r.Time, r.Params), fact{"scheme", DescribeSweep(r)}, fact{"K", numlist.Format(r.K)})
	var heading []string
	for i, original := range r.Originals {
		number := ""
		if r.Sequences > 1 {
			number = fmt.Sprintf("sequence %d: ", i+1)
		}
		heading = append(heading, number+Source(original.Origin), fmt.Sprintf("%s; the original: %s", extent(original), original.Original.Verdict))
		for _, f := range originFacts(original) {
			facts = append(facts, fact{number + f.Name, f.Value})
		}
	}
	points := pointTable(r)
	return Report{
		title:    "Verdict against K",
		heading:  append(heading, parameters(r.Params), DescribeSweep(r)),
		facts:    append(facts, fact{"partial", yesNo(r.Partial())}),
		summary:  points,
		figure:   points,
		data:     pointData(r),
		findings: slices.Concat(shareFindings(r), []string{RepairCaveat}, SweepFindings(r)),
		document: newSweepDocument(r),
		plots:    func() ([]*plot.Plot, error) { return sweepPlots(r) },
	}
}

// DescribeSweep names what was embedded at each K.
func DescribeSweep(r lab.SweepResult) string {
	line := fmt.Sprintf("Scheme 1, G=%d", r.Scheme.G)
	if len(r.Scheme.Taps) > 0 {
		line = fmt.Sprintf("Scheme 2, G=%d taps %s", r.Scheme.G, numlist.Format(r.Scheme.Taps))
	}
	if r.Random {
		line += ", random message"
	}
	return line
}

// SweepFindings says what the sweep has shown, ending with k_min.
func SweepFindings(r lab.SweepResult) []string {
	var lines []string
	for _, p := range r.FailuresAbove() {
		where := ""
		if r.Sequences > 1 {
			where = fmt.Sprintf(" of sequence %d", p.Sequence)
		}
		lines = append(lines, fmt.Sprintf("K=%d%s fails, worst on %s: %s", p.K, where, p.WorstTest.Title(), p.Cause))
	}
	last := "There is no k_min: every K tried fails."
	if least, found := r.KMin(); found {
		last = fmt.Sprintf("k_min = %d, which embeds %s of the bits.", least.K, Percent(least.Ratio))
	}
	if r.Partial() {
		last += fmt.Sprintf(" PARTIAL: %d of %s.", len(r.Points), textio.Count(r.Sequences*len(r.K), "point"))
	}
	return append(lines, last)
}

func pointTable(r lab.SweepResult) table {
	t := table{Header: []string{"K", "ratio", "verdict", "repaired", "blocks", "proportion", "worst test"}, Text: map[int]bool{2: true, 6: true}}
	for _, p := range r.Points {
		t.Rows = append(t.Rows, []string{
			strconv.Itoa(p.K), Percent(p.Ratio), p.Verdict.String(), strconv.Itoa(p.Repaired),
			strconv.Itoa(p.Blocks), decimal(p.Proportion, 4), p.WorstTest.Title(),
		})
	}
	if r.Sequences > 1 {
		t.Header = append(t.Header, "sequence")
		for i, p := range r.Points {
			t.Rows[i] = append(t.Rows[i], strconv.Itoa(p.Sequence))
		}
	}
	return t
}

func pointData(r lab.SweepResult) table {
	t := table{
		Header: []string{"sequence", "k", "g", "ratio", "verdict", "verdict_before_repair", "repaired", "tested", "worst_row", "worst_proportion", "cause", "repaired_blocks"},
		Text:   map[int]bool{4: true, 5: true, 8: true, 10: true, 11: true},
	}
	for _, p := range r.Points {
		t.Rows = append(t.Rows, []string{
			strconv.Itoa(p.Sequence), strconv.Itoa(p.K), strconv.Itoa(p.G), exact(p.Ratio), p.Verdict.String(), p.Unrepaired.String(),
			strconv.Itoa(p.Repaired), strconv.Itoa(p.Blocks), p.WorstRow, exact(p.Proportion), p.Cause, numlist.Format(p.RepairedBlocks),
		})
	}
	return t
}

func shareFindings(r lab.SweepResult) (lines []string) {
	if r.Sequences == 1 {
		return nil
	}
	for _, s := range r.Shares() {
		lines = append(lines, fmt.Sprintf("K=%d: %d of %s fail (%.0f %%)", s.K, s.Failed, textio.Count(s.Sequences, "sequence"), 100*s.Share))
	}
	return lines
}

// sweepDocument is a promise to scripts: fields may be added, never changed.
type sweepDocument struct {
	Time          string             `json:"time"`
	Battery       sp80022.Params     `json:"battery"`
	RandomMessage bool               `json:"random_message"`
	Partial       bool               `json:"partial"`
	Sequences     []sequenceDocument `json:"sequences"`
	Points        []lab.Point        `json:"points"`
	Shares        []lab.Share        `json:"shares"`
	KMin          *int               `json:"k_min"`
	KMinRatio     *float64           `json:"k_min_ratio"`
	FailuresAbove []lab.Point        `json:"failures_above_k_min"`
}

type sequenceDocument struct {
	Source  lab.Origin      `json:"source"`
	Blocks  int             `json:"blocks"`
	SHA256  string          `json:"sha256"`
	Verdict sp80022.Verdict `json:"verdict"`
}

func newSweepDocument(r lab.SweepResult) sweepDocument {
	d := sweepDocument{
		Time: stamp(r.Time), Battery: r.Params, RandomMessage: r.Random, Partial: r.Partial(),
		Points: append([]lab.Point{}, r.Points...), Shares: r.Shares(), FailuresAbove: r.FailuresAbove(),
	}
	for _, o := range r.Originals {
		d.Sequences = append(d.Sequences, sequenceDocument{o.Origin, o.Original.Blocks, o.Original.SHA256, o.Original.Verdict})
	}
	if least, found := r.KMin(); found {
		d.KMin, d.KMinRatio = &least.K, &least.Ratio
	}
	return d
}
