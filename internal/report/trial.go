package report

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot"

	"rbglab/internal/lab"
	"rbglab/internal/numlist"
	"rbglab/internal/textio"
	"rbglab/sp80022"
)

// OfTrial lays out a trial that has ended, whole or partial.
func OfTrial(r lab.Result) Report {
	columns := []namedColumn{{"original", "Original sequence", r.Original}}
	facts := append(runFacts(r.Time, r.Params), originFacts(r)...)
	heading := []string{Source(r.Origin), extent(r), parameters(r.Params)}
	if r.Embedded != nil {
		columns = append(columns, namedColumn{"embedded", payload(r), *r.Embedded})
		heading = append(heading, fmt.Sprintf("Embedded: %s; %s of the bits", payload(r), Percent(r.Key.Ratio())))
		facts = append(facts, fact{"key", payload(r)}, fact{"blocks left unmodified", numlist.Format(r.Skipped)},
			fact{"SHA-256 after embedding", r.Embedded.SHA256})
	}
	if r.Repair != nil {
		facts = append(facts, fact{"repair", settings(r.Repair)})
	}
	return Report{
		title:    "NIST SP 800-22 results",
		heading:  heading,
		facts:    append(facts, fact{"partial", yesNo(r.Partial)}, fact{"run verdict", r.Outcome().Verdict.String()}),
		summary:  testTable(columns, true),
		figure:   testTable(columns, false),
		data:     rowTable(columns),
		findings: findings(r),
		document: newTrialDocument(r),
		plots:    func() ([]*plot.Plot, error) { return trialPlots(r, columns) },
	}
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

// testTable has a line for each test, as in the paper's Fig. 3. If marked, it
// also judges each line, and ends with what the last column's line needs.
func testTable(columns []namedColumn, marked bool) table {
	t := table{Groups: []group{{"", 1}}, Header: []string{"Statistical test"}, Text: map[int]bool{0: true}}
	result := []group{{"Result", 1}}
	for _, c := range columns {
		header, title := []string{"P value", "Proportion"}, c.title
		if marked {
			header, title = []string{"P value", "prop.", ""}, c.name
			t.Text[len(t.Header)+2] = true
		}
		t.Header, t.Groups = append(t.Header, header...), append(t.Groups, group{title, len(header)})
		result = append(result, group{c.Verdict.String(), len(header)})
	}
	for _, test := range sp80022.Tests() {
		line := []string{test.Title()}
		var row sp80022.RowSummary
		for _, c := range columns {
			row = c.Worst(test)
			p := row.Uniformity
			if c.Blocks == 1 {
				p = lowestP(c.Column, test)
			}
			if line = append(line, decimal(p, 4), decimal(row.Proportion, 4)); marked {
				line = append(line, Mark(row.Verdict))
			}
		}
		if marked {
			line = append(line, decimal(row.Threshold, 6))
		}
		t.Rows = append(t.Rows, line)
	}
	if marked {
		t.Header, t.Groups, result = append(t.Header, "need"), append(t.Groups, group{"", 1}), append(result, group{"", 1})
	}
	t.Footer = [][]group{result}
	return t
}

func lowestP(c lab.Column, test sp80022.Test) float64 {
	lowest := math.NaN()
	for i, p := range c.Tally.PValues(0) {
		if c.Rows[i].Test == test && (p < lowest || math.IsNaN(lowest)) {
			lowest = p
		}
	}
	return lowest
}

func rowTable(columns []namedColumn) table {
	t := table{
		Header: []string{"sequence", "name", "detail", "passed", "tested", "proportion", "threshold", "uniformity", "verdict"},
		Text:   map[int]bool{0: true, 1: true, 2: true, 8: true},
	}
	for _, c := range columns {
		for _, row := range c.Rows {
			t.Rows = append(t.Rows, []string{
				c.name, row.Name, row.Detail, strconv.Itoa(row.Passed), strconv.Itoa(row.Tested),
				exact(row.Proportion), exact(row.Threshold), exact(row.Uniformity), row.Verdict.String(),
			})
		}
	}
	return t
}

func findings(r lab.Result) []string {
	outcome := r.Outcome()
	legend := fmt.Sprintf("Each line is a test's worst row. A good row has a proportion of %.6f or more (excursion rows have their own), "+
		"and from 55 blocks on a P value (of uniformity) of 0.0001 or more.", sp80022.Threshold(outcome.Blocks))
	if outcome.Blocks == 1 {
		legend = "The P value is each test's lowest in the one block."
	}
	lines := slices.Concat([]string{legend}, outcome.Notes)
	if faults := Faults(r.Origin); faults != "" {
		lines = append(lines, faults)
	}
	if r.Embedded != nil && r.Original.Verdict != sp80022.Pass {
		lines = append(lines, fmt.Sprintf("Original: %s. %s", r.Original.Verdict, r.Original.Reason))
	}
	if r.Repair != nil {
		lines = append(lines, "Repair: "+DescribeRepair(*r.Repair))
		if r.Repair.Method == lab.Skip && len(r.Repair.Blocks) > 0 && !r.Sealed {
			lines = append(lines, "To decode, add --skip "+numlist.Format(r.Skipped))
		}
		lines = append(lines, RepairCaveat)
	}
	if r.Audit != nil {
		lines = append(lines, "Audit of the first block: "+r.Audit.Summary())
	}
	verdict := "Verdict: " + strings.ToUpper(outcome.Verdict.String())
	if r.Partial {
		verdict += " (partial)"
	}
	return append(lines, verdict+". "+outcome.Reason)
}

func decimal(x float64, places int) string {
	if math.IsNaN(x) {
		return "-"
	}
	return strconv.FormatFloat(x, 'f', places, 64)
}

func exact(x float64) string {
	if math.IsNaN(x) {
		return ""
	}
	return strconv.FormatFloat(x, 'g', 7, 64)
}
