package report

import (
	"fmt"
	"slices"
	"strconv"

	"rbglab/internal/base/numlist"
	"rbglab/internal/lab"
	"rbglab/internal/lab/acquire"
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
		found := original.Original
		heading = append(heading, number+Source(original.Origin),
			fmt.Sprintf("%s; the original: %s (%s)", extent(original), ShortFinding(found.Finding), found.Verdict))
		heading = append(heading, hashAnswers(original.Origin)...)
		for _, f := range originFacts(original) {
			facts = append(facts, fact{number + f.Name, f.Value})
		}
	}
	kMin := "none"
	if least, found := r.KMin(); found {
		kMin = strconv.Itoa(least.K)
	}
	facts = append(facts, fact{"partial", yesNo(r.Partial())},
		fact{"k_min", kMin}, fact{"k_min conditions", KMinConditions(r)})
	points := pointTable(r)
	return Report{
		title:    "Verdict against K",
		heading:  append(heading, parameters(r.Params), DescribeSweep(r)),
		facts:    facts,
		summary:  points,
		figure:   points,
		data:     pointData(r),
		findings: slices.Concat(sweepNotes(r), shareFindings(r), []string{RepairCaveat}, SweepFindings(r)),
		document: newSweepDocument(r),
		figures:  func() []figure { return sweepFigures(r) },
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

func pointTable(r lab.SweepResult) table {
	t := table{
		Header: []string{"K", "ratio", "finding", "verdict", "repaired", "blocks", "prop.", "worst test"},
		Text:   map[int]bool{2: true, 3: true, 7: true},
	}
	for _, p := range r.Points {
		t.Rows = append(t.Rows, []string{
			strconv.Itoa(p.K), Percent(p.Ratio), p.Finding.String(), p.Verdict.String(), strconv.Itoa(p.Repaired),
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
		Header: []string{
			"sequence", "k", "g", "ratio", "verdict", "verdict_before_repair", "repaired", "tested",
			"worst_row", "worst_proportion", "cause", "repaired_blocks", "finding",
		},
		Text: map[int]bool{4: true, 5: true, 8: true, 10: true, 11: true, 12: true},
	}
	for _, p := range r.Points {
		t.Rows = append(t.Rows, []string{
			strconv.Itoa(p.Sequence), strconv.Itoa(p.K), strconv.Itoa(p.G), exact(p.Ratio),
			p.Verdict.String(), p.Unrepaired.String(), strconv.Itoa(p.Repaired), strconv.Itoa(p.Blocks),
			p.WorstRow, exact(p.Proportion), p.Cause, numlist.Format(p.RepairedBlocks), p.Finding.String(),
		})
	}
	return t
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
	Conditions    string             `json:"k_min_conditions"`
	LeftOut       []sp80022.Test     `json:"tests_left_out"`
	NotApplicable []sp80022.Test     `json:"tests_not_applicable"`
	Notes         []string           `json:"notes"`
	FailuresAbove []lab.Point        `json:"failures_above_k_min"`
}

type sequenceDocument struct {
	Source  acquire.Origin   `json:"source"`
	Blocks  int              `json:"blocks"`
	SHA256  string           `json:"sha256"`
	Verdict sp80022.Verdict  `json:"verdict"`
	Finding sp80022.Finding  `json:"finding"`
	Defects []sp80022.Defect `json:"defects"`
}

func newSweepDocument(r lab.SweepResult) sweepDocument {
	d := sweepDocument{
		Time: stamp(r.Time), Battery: r.Params, RandomMessage: r.Random, Partial: r.Partial(),
		Points: append([]lab.Point{}, r.Points...), Shares: r.Shares(), FailuresAbove: r.FailuresAbove(),
		Conditions: KMinConditions(r), Notes: sweepNotes(r),
	}
	d.LeftOut, d.NotApplicable = testsNotRun(r)
	for _, o := range r.Originals {
		c := o.Original
		d.Sequences = append(d.Sequences,
			sequenceDocument{o.Origin, c.Blocks, c.SHA256, c.Verdict, c.Finding, defectsOf(c)})
	}
	if least, found := r.KMin(); found {
		d.KMin, d.KMinRatio = &least.K, &least.Ratio
	}
	return d
}
