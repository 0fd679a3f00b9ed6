package report

import (
	"fmt"
	"slices"
	"strings"

	"rbglab/internal/base/numlist"
	"rbglab/internal/base/textio"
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
func Finding(s sp80022.Summary) string {
	headline := Headline(s.Finding)
	switch {
	case s.Finding == sp80022.Untested:
		return s.Reason
	case len(s.Defects) > 0:
		return fmt.Sprintf("%s: chance cannot explain %s.", headline, s.DescribeDefects())
	case s.Verdict == sp80022.Pass:
		return headline + "."
	}
	sentence := fmt.Sprintf("%s: a perfect source does at least this badly in %s.", headline, s.DescribeChance())
	if s.Finding == sp80022.Doubt {
		sentence += " Repeat the run on new bits."
	}
	return sentence
}

// NISTRule states how a run does by the standard's rule, beside how a perfect source does.
func NISTRule(s sp80022.Summary) string { return nistRule(s, "") }

// NISTRuleWithRows is NISTRule with the worst rows named.
func NISTRuleWithRows(s sp80022.Summary) string { return nistRule(s, " ("+s.DescribeMissed()+")") }

func nistRule(s sp80022.Summary, named string) string {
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
	usual := fmt.Sprintf("%.1f", s.UsualMisses)
	if s.UsualMisses < 0.1 {
		usual = fmt.Sprintf("%.1g", s.UsualMisses)
	}
	return fmt.Sprintf("NIST's rule: %s; a perfect source misses %s on average.", fact, usual)
}

// defectPlaces lists where the defects are, if in several blocks: Finding describes only the first few.
func defectPlaces(s sp80022.Summary) []string {
	const mostListed = 20
	var blocks []int
	for _, d := range s.Defects {
		blocks = append(blocks, d.Block)
	}
	blocks = slices.Compact(blocks)
	if len(blocks) < 2 {
		return nil
	}
	list := numlist.Format(blocks[:min(len(blocks), mostListed)])
	if len(blocks) > mostListed || s.DefectsCapped() {
		list += " and more"
	}
	return []string{"There are defects at blocks " + list + "."}
}
