package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"rbglab/internal/base/numlist"
	"rbglab/internal/base/textio"
	"rbglab/internal/lab"
	"rbglab/sp80022"
)

// OfTrial lays out a trial that has ended, whole or partial.
func OfTrial(r lab.Result) Report {
	columns := []namedColumn{{"original", "Original sequence", r.Original}}
	facts := append(runFacts(r.Time, r.Params), originFacts(r)...)
	heading := []string{headline(r), Source(r.Origin), extent(r), parameters(r.Params)}
	if r.Embedded != nil {
		columns = append(columns, namedColumn{"embedded", payload(r), *r.Embedded})
		heading = append(heading, fmt.Sprintf("Embedded: %s; %s of the bits", payload(r), Percent(r.Key.Ratio())))
		facts = append(facts, fact{"key", payload(r)}, fact{"blocks left unmodified", numlist.Format(r.Skipped)},
			fact{"SHA-256 after embedding", r.Embedded.SHA256})
	}
	if r.Repair != nil {
		facts = append(facts, fact{"repair", settings(wordedRepair(*r.Repair))})
	}
	outcome := r.Outcome()
	facts = append(facts, fact{"partial", yesNo(r.Partial)}, fact{"run verdict", outcome.Verdict.String()},
		fact{"finding", outcome.Finding.String()}, fact{"defects", cmp.Or(outcome.DescribeDefects(), "none")})
	return Report{
		title:    "NIST SP 800-22 results",
		finding:  outcome.Finding,
		heading:  heading,
		facts:    facts,
		summary:  summaryTable(columns),
		figure:   figureTable(columns),
		data:     rowTable(columns),
		findings: findings(r),
		document: newTrialDocument(r),
		figures:  func() []figure { return trialFigures(r) },
	}
}

func headline(r lab.Result) string {
	line := Headline(r.Outcome().Finding)
	switch {
	case r.Partial:
		line += " so far"
	case r.Repair != nil && len(r.Repair.Blocks) > 0:
		line += " after repair"
	}
	return line + "."
}

type namedColumn struct {
	name, title string
	lab.Column
}

func extent(r lab.Result) string {
	line := textio.Count(r.Original.Blocks, "block") + " of " + textio.Count(r.Params.BlockBits, "bit")
	switch {
	case r.Partial && r.Wanted > r.Original.Blocks:
		line += fmt.Sprintf("; PARTIAL: stopped short of %d", r.Wanted)
	case r.Partial:
		line += "; PARTIAL: stopped early"
	case r.Leftover > 0:
		line += "; " + textio.Count(r.Leftover, "bit") + " left over and not tested"
	}
	return line
}

func payload(r lab.Result) string {
	line := DescribeKey(r.Key)
	switch {
	case r.Random:
		line += ", random message"
	case r.Sealed:
		line += ", sealed message"
	case r.MessageBytes != nil:
		line += ", message of " + textio.Count(*r.MessageBytes, "byte")
	}
	return line
}

func findings(r lab.Result) []string {
	outcome := r.Outcome()
	legend := fmt.Sprintf("Each line is a test's worst row. A good row has a proportion of %.6f or more "+
		"(excursion rows have their own), and from 55 blocks on a P value (of uniformity) of 0.0001 or more.",
		sp80022.Threshold(outcome.Blocks))
	if outcome.Blocks == 1 {
		legend = "The P value is each test's lowest in the one block."
	}
	lines := slices.Concat([]string{legend}, Flags.Lines(outcome.Notes, outcome.Advice))
	if faults := Faults(r.Origin); faults != "" {
		lines = append(lines, faults)
	}
	if r.Embedded != nil && r.Original.Verdict != sp80022.Pass {
		lines = append(lines, "Original: "+Finding(r.Original.Summary)+" "+NISTRuleWithRows(r.Original.Summary))
	}
	if r.Repair != nil {
		lines = append(lines, "Repair: "+DescribeRepair(*r.Repair))
		if len(r.Repair.Blocks) > 0 && len(r.Skipped) > 0 && !r.Sealed {
			lines = append(lines, "To decode, add --skip "+numlist.Format(r.Skipped))
		}
		lines = append(lines, RepairCaveat)
	}
	if r.Audit != nil {
		lines = append(lines, "Audit of the first block: "+r.Audit.Summary())
	}
	if r.Entropy != nil {
		lines = append(lines, runEntropy(*r.Entropy, r.Origin))
	}
	lines = append(lines, HistoryFindings(r.History, r.Params.BlockBits)...)
	lines = append(lines, defectPlaces(outcome.Summary)...)
	verdict := "Verdict: " + strings.ToUpper(outcome.Verdict.String())
	if r.Partial {
		verdict += " (partial)"
	}
	return append(lines, Finding(outcome.Summary)+" "+NISTRuleWithRows(outcome.Summary)+" "+verdict+".")
}
