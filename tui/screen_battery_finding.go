package tui

import (
	"fmt"
	"strings"

	"rbglab/internal/base/textio"
	"rbglab/internal/bench"
	"rbglab/internal/lab"
	"rbglab/internal/report"
	"rbglab/sp80022"
)

// What the Battery screen says in words.

// findingOf allows for a column that is still growing. Looked at after every block,
// a good source passes through a fault far more often than in 1 % of runs.
func findingOf(c lab.Column) sp80022.Finding {
	growing := c.Tally == nil
	if growing && c.Finding == sp80022.Fault && len(c.Defects) == 0 && !c.BeyondDoubt() && !isClearOverWholeRun(c) {
		return sp80022.Doubt
	}
	return c.Finding
}

func isClearOverWholeRun(c lab.Column) bool { return c.WholeRun != nil && c.WholeRun.BeyondDoubt() }

// columnFinding answers "is something wrong?". The odds that it gives hold only for a run that has ended.
func columnFinding(c lab.Column) string {
	if c.Tally == nil && len(c.Defects) == 0 && !isClearOverWholeRun(c) {
		return report.Headline(findingOf(c)) + " so far."
	}
	return report.Finding(c)
}

// findingLines is columnFinding for the column with the worse finding, or for the source's own
// defects. It names the column if the other has another finding. Good news gets one line.
func findingLines(r lab.Result, width, most int) []string {
	c := r.Outcome()
	which := " after embedding"
	if c.Blocks == 0 {
		return nil
	}
	if len(r.Original.Defects) > 0 || findingOf(r.Original) > findingOf(c) {
		c = r.Original
		which = " before embedding"
	}
	finding := findingOf(c)
	text := columnFinding(c)
	headline := report.Headline(finding)
	if report.OnlyWholeRun(c) { // its own line says what it found
		text = headline + report.NotByNIST + "."
		if c.Tally == nil {
			text = headline + report.NotByNIST + " so far."
		}
	}
	if findingOf(r.Original) != findingOf(r.Outcome()) {
		text = strings.Replace(text, headline, headline+which, 1)
	}
	if finding == sp80022.NoFault && cells(text) >= width {
		text = headline + "."
	}
	if finding == sp80022.NoFault && r.Origin.Hashing != nil {
		text = headline + ", but of hashed bits that is no evidence about the source."
	}
	if finding == sp80022.NoFault {
		width++ // its one line may reach the right edge
	}
	return paragraph(findingStyle(finding).bold(), text, width, most)
}

func notesOf(c lab.Column) []string { return screenWords.Lines(c.Notes, c.Advice) }

// repairLines says what a repair did in so many lines, and never without its caveat.
func repairLines(r lab.Result, width, most int) []string {
	if r.Repair == nil {
		return nil
	}
	changed := len(r.Repair.AllBlocks())
	if changed == 0 {
		return paragraph(warn, repairSentence(*r.Repair), width, most)
	}
	whole := labelled(" ", warn, repairSentence(*r.Repair)+" "+report.RepairCaveat, width)
	if len(whole) <= most {
		return whole
	}
	brief := textio.Count(changed, "block") + " repaired, chosen on the test: no evidence of better randomness."
	return labelled(" ", warn, brief, width)
}

func repairSentence(r lab.Repair) string {
	r.Obstacle = r.Advice.In(screenWords)
	return fmt.Sprintf("Repair (%s): %s", r.Method, report.DescribeRepair(r))
}

func (b *batteryScreen) openDetails() {
	b.open(&page{shell: b.shell, title: "Finding", text: b.details})
}

// details says in full what the table abridges.
func (b *batteryScreen) details(width, _ int) (lines []string) {
	r := b.result()
	section := func(title string, texts ...string) {
		lines = append(lines, " "+title)
		for _, text := range texts {
			lines = append(lines, labelled("   ", plain, text, width)...)
		}
		lines = append(lines, "")
	}
	for _, c := range columnsOf(r) {
		texts := []string{columnFinding(c.Column)}
		if len(c.Defects) > 1 {
			for _, defect := range c.Defects {
				texts = append(texts, "· "+defect.String())
			}
		}
		if c.RowsTested() > 0 {
			texts = append(texts, report.NISTRule(c.Summary))
		}
		if c.Tally != nil && c.Verdict != sp80022.None {
			texts = append(texts, "The verdict in reports is "+c.Verdict.String()+".")
		}
		section(c.style.bold().render(c.name)+" "+findingWords(findingOf(c.Column)), texts...)
	}
	if r.Original.WholeRun != nil {
		section(strong.render("whole run"), report.WholeRunAnswers(r.Original)...)
	}
	if stretch := report.HistoryFindings(r.History, r.Params.BlockBits); len(stretch) > 0 {
		section(strong.render("history"), stretch...)
	}
	if notes := report.HashNotes(r.Origin, screenWords); len(notes) > 0 {
		section(strong.render("hashing"), notes...)
	}
	if job := b.state.Job; job.Kind == bench.BatteryJob && job.Err != nil {
		section(bad.bold().render("error"), screenWords.Explain(job.Err))
	}
	if r.Repair != nil {
		section(strong.render("repair"), repairSentence(*r.Repair), report.RepairCaveat)
	}
	if r.Audit != nil {
		findings := []string{r.Audit.Summary()}
		for _, rule := range r.Audit.Rules {
			findings = append(findings, rule.String())
		}
		section(strong.render("audit"), append(findings, "Searched: "+r.Audit.Searched()+".")...)
	}
	extent := fmt.Sprintf("%s of %s from %s.", textio.Count(r.Original.Blocks, "block"),
		textio.Count(r.Params.BlockBits, "bit"), provenance(r.Origin, r.Origin.Extractor))
	section(keyTitle(r.Key, r.Random), append([]string{extent, folders{b.panel}.folderLine()}, notesOf(r.Outcome())...)...)
	return append(lines, labelled(" ", faint, "Passing the battery is no proof of entropy or of security.", width)...)
}
