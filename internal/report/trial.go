package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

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
		fact{"finding", outcome.Finding.String()}, fact{"defects", cmp.Or(outcome.DescribeDefects(), "none")},
		fact{"whole run", strings.Join(WholeRunAnswers(outcome), "; ")})
	list := answers(r)
	return Report{
		title:    "NIST SP 800-22 results",
		finding:  outcome.Finding,
		heading:  heading,
		facts:    facts,
		summary:  summaryTable(columns),
		figure:   figureTable(columns),
		data:     rowTable(columns),
		findings: slices.Concat([]string{legend(outcome.Blocks)}, inSentences(list), []string{conclusion(r)}),
		legend:   shortLegend(outcome.Blocks),
		answers:  list,
		document: newTrialDocument(r),
		figures:  func() []figure { return trialFigures(r) },
	}
}

func headline(r lab.Result) string {
	line := Headline(r.Outcome().Finding)
	switch {
	case r.Origin.HashFault() != nil:
		line += " in the source"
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

func legend(blocks int) string {
	if blocks == 1 {
		return "The P value is each test's lowest in the one block."
	}
	return fmt.Sprintf("Each line is a test's worst row. A good row has a proportion of %.6f or more "+
		"(excursion rows have their own), and from 55 blocks on a P value (of uniformity) of 0.0001 or more.",
		sp80022.Threshold(blocks))
}

// shortLegend is for the text, whose table has the thresholds.
func shortLegend(blocks int) string {
	if blocks == 1 {
		return legend(blocks)
	}
	return "Each line is a test's worst row. Its P value, of uniformity, needs 0.0001."
}

// answers lists what a trial has shown, one thing a line.
func answers(r lab.Result) (list []fact) {
	add := func(name string, values ...string) {
		for _, value := range values {
			if value != "" {
				list = append(list, fact{name, value})
				name = ""
			}
		}
	}
	outcome := r.Outcome()
	add("Note", Flags.Lines(outcome.Notes, outcome.Advice)...)
	add("Link", Faults(r.Origin))
	if r.Embedded != nil && r.Original.Verdict != sp80022.Pass {
		add("Original", nistAnswers(r.Original)...)
	}
	add("NIST's tests", nistAnswers(outcome)...)
	if r.Repair != nil {
		add("Repair", DescribeRepair(*r.Repair), skipAdvice(r), RepairCaveat)
	}
	whole := WholeRunAnswers(outcome)
	if r.Embedded != nil && outcome.WholeRun != nil {
		whole[0] = "in the original, " + whole[0]
	}
	add("Whole run", whole...)
	add("Defects", cmp.Or(outcome.DescribeDefects(), "none"), defectPlaces(outcome.Summary))
	add("History", HistoryFindings(r.History, r.Params.BlockBits)...)
	if r.Audit != nil {
		add("Audit", r.Audit.Summary())
	}
	add("Hashing", hashAnswers(r.Origin)...)
	if r.Entropy != nil {
		add("Entropy", entropyAnswers(*r.Entropy)...)
	}
	return list
}

func nistAnswers(c lab.Column) []string {
	if c.Blocks == 0 {
		return []string{"not tested"}
	}
	lines := []string{rowsMissed(c.Summary, "")}
	if len(c.Missed()) == 0 {
		return lines
	}
	lines = append(lines, c.DescribeMissed())
	if len(c.Defects) > 0 { // the chance is then theirs
		return lines
	}
	return append(lines, byChance(c.Summary))
}

func skipAdvice(r lab.Result) string {
	if len(r.Repair.Blocks) == 0 || len(r.Skipped) == 0 || r.Sealed {
		return ""
	}
	return "To decode, add --skip " + numlist.Format(r.Skipped)
}

// inSentences is a list of answers for the formats that do not align them. An answer without a name goes on the last.
func inSentences(answers []fact) (lines []string) {
	for _, a := range answers {
		text := strings.TrimSuffix(a.Value, ".") + "."
		if a.Name != "" {
			lines = append(lines, a.Name+": "+text)
			continue
		}
		first, size := utf8.DecodeRuneInString(text)
		lines[len(lines)-1] += " " + string(unicode.ToUpper(first)) + text[size:]
	}
	return lines
}
