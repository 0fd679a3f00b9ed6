package report

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"rbglab/internal/base/numlist"
	"rbglab/internal/base/textio"
	"rbglab/internal/lab"
	"rbglab/sp80022"
)

// ShortFinding answers "is something wrong?" in at most 14 letters.
func ShortFinding(f sp80022.Finding) string {
	return [...]string{
		sp80022.Untested: "not tested", sp80022.NoFault: "no fault found",
		sp80022.Doubt: "doubtful", sp80022.Fault: "fault found",
	}[f]
}

// Headline is ShortFinding as the start of a sentence, without its full stop.
func Headline(f sp80022.Finding) string {
	short := ShortFinding(f)
	return strings.ToUpper(short[:1]) + short[1:]
}

// Finding answers "is something wrong?", with the ground for the answer. It goes before NISTRule.
func Finding(c lab.Column) string {
	sentence := Headline(c.Finding)
	switch {
	case c.Finding == sp80022.Untested:
		return c.Reason
	case c.HashFault != nil:
		sentence += ": the source failed the check " + strconv.Quote(c.HashFault.Check) + ", and hashing stopped"
	case len(c.Defects) > 0:
		sentence += ": chance cannot explain " + c.DescribeDefects()
	case RestsOnWholeRun(c):
		sentence += ": " + c.WholeRun.Faults[0].What
	case c.Verdict != sp80022.Pass:
		sentence += ": " + byChance(c.Summary)
	}
	if c.Finding == sp80022.Doubt {
		sentence += ". Repeat the run on new bits"
	}
	return sentence + "."
}

// RestsOnWholeRun reports a doubt or a fault for which the tests over the whole run are ground enough.
func RestsOnWholeRun(c lab.Column) bool {
	return c.WholeRun != nil && c.WholeRun.Finding == c.Finding && len(c.WholeRun.Faults) > 0
}

// OnlyWholeRun reports that NIST's tests alone would give a better finding. NotByNIST then follows the Headline.
func OnlyWholeRun(c lab.Column) bool { return RestsOnWholeRun(c) && c.BatteryFinding < c.Finding }

// NotByNIST says that the two answers differ.
const NotByNIST = " by the whole-run tests, but not by NIST's"

func byChance(s sp80022.Summary) string {
	return "a perfect source does at least this badly in " + s.DescribeChance()
}

// WholeRunAnswers says what the tests over the whole run found: each fault, or else one line.
func WholeRunAnswers(c lab.Column) []string {
	w := c.WholeRun
	switch {
	case w == nil:
		return []string{"left out"}
	case w.Finding == sp80022.Untested:
		return []string{"not tested"}
	case w.Finding == sp80022.NoFault:
		return []string{fmt.Sprintf("no fault found by %s of rbglab's own", textio.Count(len(w.Tests), "test"))}
	}
	var lines []string
	for _, fault := range w.Faults {
		lines = append(lines, fault.String())
	}
	if w.Finding == sp80022.Doubt {
		lines[0] = "perhaps " + lines[0]
	}
	return lines
}

// conclusion gives both answers, and says so where the battery alone would give another finding.
func conclusion(r lab.Result) string {
	c := r.Outcome()
	line := Headline(c.Finding)
	switch {
	case c.HashFault != nil:
		line += " in the codes, whatever the hashed bits are like"
	case OnlyWholeRun(c):
		line += NotByNIST
	}
	if c.Finding == sp80022.Doubt {
		line += ": repeat the run on new bits"
	}
	line += ". Verdict: " + strings.ToUpper(c.Verdict.String())
	if r.Partial {
		line += " (partial)"
	}
	return line + "."
}

// NISTRule states how a run does by the standard's rule, with the worst rows, beside how a perfect source does.
func NISTRule(s sp80022.Summary) string {
	return "NIST's rule: " + rowsMissed(s, " ("+s.DescribeMissed()+")") + "."
}

func rowsMissed(s sp80022.Summary, named string) string {
	rows := textio.Count(s.RowsTested(), "row")
	var fact string
	switch missed := len(s.Missed()); missed {
	case 0:
		fact = fmt.Sprintf("0 of %s miss", rows)
	case 1:
		fact = fmt.Sprintf("1 of %s misses%s", rows, named)
	default:
		fact = fmt.Sprintf("%d of %s miss%s", missed, rows, named)
	}
	return fmt.Sprintf("%s; a perfect source misses %s on average", fact, UsualMisses(s))
}

// UsualMisses writes how many rows a perfect source misses on average.
func UsualMisses(s sp80022.Summary) string {
	if s.UsualMisses < 0.1 {
		return fmt.Sprintf("%.1g", s.UsualMisses)
	}
	return fmt.Sprintf("%.1f", s.UsualMisses)
}

// defectPlaces lists where the defects are, if in several blocks: only the first few are described.
func defectPlaces(s sp80022.Summary) string {
	const mostListed = 20
	var blocks []int
	for _, d := range s.Defects {
		blocks = append(blocks, d.Block)
	}
	blocks = slices.Compact(blocks)
	if len(blocks) < 2 {
		return ""
	}
	list := numlist.Format(blocks[:min(len(blocks), mostListed)])
	if len(blocks) > mostListed || s.DefectsCapped() {
		list += " and more"
	}
	return "at blocks " + list
}
