package report

import (
	"fmt"
	"slices"
	"strings"

	"rbglab/embedding"
	"rbglab/internal/base/textio"
	"rbglab/internal/lab"
	"rbglab/sp80022"
)

// SweepFindings says what the sweep has shown, ending with k_min and its conditions.
func SweepFindings(r lab.SweepResult) []string {
	var lines []string
	for i, original := range r.Originals {
		if original.Original.Finding >= sp80022.Doubt {
			lines = append(lines, "Original"+ofSequence(r, i+1)+": "+Finding(original.Original))
		}
	}
	for _, p := range r.FailuresAbove() {
		lines = append(lines, fmt.Sprintf("K=%d%s fails, worst on %s: %s",
			p.K, ofSequence(r, p.Sequence), p.WorstTest.Title(), p.Cause))
	}
	last := "There is no k_min: every K tried fails."
	if least, found := r.KMin(); found {
		last = fmt.Sprintf("k_min = %d, which embeds %s of the bits.", least.K, Percent(least.Ratio))
	}
	if r.Partial() {
		last += fmt.Sprintf(" PARTIAL: %d of %s.", len(r.Points), textio.Count(r.Sequences*len(r.K), "point"))
	}
	return append(lines, last+" Conditions: "+KMinConditions(r)+".")
}

func ofSequence(r lab.SweepResult, number int) string {
	if r.Sequences == 1 {
		return ""
	}
	return fmt.Sprintf(" of sequence %d", number)
}

// KMinConditions lists what k_min depends on besides the source, the most telling first.
func KMinConditions(r lab.SweepResult) string {
	leftOut, notApplicable := testsNotRun(r)
	var conditions []string
	if len(notApplicable) > 0 {
		conditions = append(conditions, titles(notApplicable)+" n/a")
	}
	switch {
	case len(leftOut) > len(r.Params.Tests):
		conditions = append(conditions, fmt.Sprintf("only %s (%d tests left out)", titles(r.Params.Tests), len(leftOut)))
	case len(leftOut) > 0:
		conditions = append(conditions, titles(leftOut)+" left out")
	case len(notApplicable) == 0:
		conditions = append(conditions, "all 15 tests")
	}
	conditions = append(conditions, changedParameters(r.Params)...)
	if len(r.Originals) > 0 {
		conditions = append(conditions, sweepExtent(r))
	}
	conditions = append(conditions, DescribeSweep(r))
	least, found := r.KMin()
	if found && least.Repaired > 0 {
		conditions = append(conditions, "after repair")
	}
	if found && !slices.Contains(r.K, least.K-1) && least.K > embedding.MinK {
		conditions = append(conditions, fmt.Sprintf("K=%d not tried", least.K-1))
	}
	return strings.Join(conditions, "; ")
}

// testsNotRun returns the tests that were not chosen, and those that gave no p-value on some sequence.
func testsNotRun(r lab.SweepResult) (leftOut, notApplicable []sp80022.Test) {
	leftOut, notApplicable = []sp80022.Test{}, []sp80022.Test{}
	for _, test := range sp80022.Tests() {
		untested := func(o lab.Result) bool { return o.Original.Worst(test).Tested == 0 }
		switch {
		case len(r.Params.Tests) > 0 && !slices.Contains(r.Params.Tests, test):
			leftOut = append(leftOut, test)
		case slices.ContainsFunc(r.Originals, untested):
			notApplicable = append(notApplicable, test)
		}
	}
	return leftOut, notApplicable
}

func titles(tests []sp80022.Test) string {
	var names []string
	for _, test := range tests {
		names = append(names, test.Title())
	}
	return strings.Join(names, ", ")
}

func changedParameters(p sp80022.Params) []string {
	usual := sp80022.DefaultParams()
	var changed []string
	for _, length := range []struct {
		test         sp80022.Test
		value, usual int
	}{
		{sp80022.Serial, p.Serial, usual.Serial},
		{sp80022.ApproximateEntropy, p.ApproximateEntropy, usual.ApproximateEntropy},
		{sp80022.BlockFrequency, p.BlockFrequency, usual.BlockFrequency},
		{sp80022.NonOverlappingTemplate, p.NonOverlappingTemplate, usual.NonOverlappingTemplate},
		{sp80022.OverlappingTemplate, p.OverlappingTemplate, usual.OverlappingTemplate},
		{sp80022.LinearComplexity, p.LinearComplexity, usual.LinearComplexity},
	} {
		if length.value != length.usual {
			changed = append(changed, fmt.Sprintf("%s length %d", length.test.Title(), length.value))
		}
	}
	if p.Corrected {
		changed = append(changed, "corrected constants")
	}
	return changed
}

func sweepExtent(r lab.SweepResult) string {
	var blocks []int
	for _, original := range r.Originals {
		blocks = append(blocks, original.Original.Blocks)
	}
	text := textio.Count(slices.Max(blocks), "block") + " of " + textio.Count(r.Params.BlockBits, "bit")
	if fewest := slices.Min(blocks); fewest < slices.Max(blocks) {
		text = fmt.Sprintf("%d to %s", fewest, text)
	}
	if len(blocks) > 1 {
		text += fmt.Sprintf(" in each of %d sequences", len(blocks))
	}
	return text
}

// sweepNotes are the battery's notes on the originals, each once: why a test is n/a, and the like.
func sweepNotes(r lab.SweepResult) []string {
	notes := []string{}
	for _, o := range r.Originals {
		for _, note := range Flags.Lines(o.Original.Notes, o.Original.Advice) {
			if !slices.Contains(notes, note) {
				notes = append(notes, note)
			}
		}
	}
	return notes
}

func shareFindings(r lab.SweepResult) (lines []string) {
	if r.Sequences == 1 {
		return nil
	}
	for _, s := range r.Shares() {
		lines = append(lines, fmt.Sprintf("K=%d: %d of %s fail (%.0f %%)",
			s.K, s.Failed, textio.Count(s.Sequences, "sequence"), 100*s.Share))
	}
	return lines
}
