package tui

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"rbglab/embedding"
	"rbglab/internal/bench"
	"rbglab/internal/lab"
	"rbglab/internal/report"
	"rbglab/internal/textio"
	"rbglab/sp80022"
)

// batteryScreen is the paper's Fig. 3, live.
type batteryScreen struct {
	*app
	test int // the chosen line
}

func (*batteryScreen) title() string { return "Battery" }

func (b *batteryScreen) keys() []binding {
	return []binding{
		b.runKey(bench.BatteryJob, "start", "start or stop; a stopped run keeps its table", b.bench.StartBattery),
		scrollKeys(&b.test, len(sp80022.Tests()), "", "choose a test"),
		{"enter", "enter", "rows",
			"the test's rows, p-value histogram and failing blocks; there, ↑↓ choose a row and ←→ a test", func(string) {
				b.ifTested(b.openRows)
			}},
		b.blocksKey(),
		b.renewKey(b.bench.StartBattery),
		{"r", "r", "repair", "repair the missed rows by skipping or replacing blocks", func(string) {
			b.ifTested(b.repair)
		}},
		{"w", "w", "report", "write a report", func(string) { b.ifTested(b.write) }},
		{"i", "i", "verdict", "the verdicts, the repair and the audit in full", func(string) {
			b.ifTested(func() { b.open(&page{app: b.app, title: "Verdict", text: b.details}) })
		}},
	}
}

func (b *batteryScreen) ifTested(do func()) {
	if b.state.Battery == nil || b.state.Battery.Original.Blocks == 0 {
		b.notify(warn, "no block has been tested yet: s starts the battery")
		return
	}
	do()
}

func (b *batteryScreen) repair() {
	if r := b.state.Battery; r.Embedded == nil || r.Partial {
		b.notify(warn, "only a whole run with a key can be repaired: choose a scheme on Embed, and let the battery finish")
		return
	}
	method := func(key string, m lab.Method, brief string) binding {
		return binding{keys: key, label: key, brief: brief, do: func(string) {
			b.confirmStop("repair", func() { b.bench.StartRepair(m) })
		}}
	}
	b.open(&question{b.app, "Repair the missed rows? " + report.RepairCaveat, []binding{
		method("s", lab.Skip, "skip: leave blocks unmodified"), method("r", lab.Replace, "replace: take fresh blocks"),
	}})
}

var errStillRunning = errors.New("a report needs a run that has ended: wait, or stop it with s")

func (b *batteryScreen) write() {
	if b.running(bench.BatteryJob) {
		b.showError(errStillRunning)
		return
	}
	saveReport(b.app, "battery.html", *b.state.Battery, b.options.SaveBattery)
}

// begun reports whether there is a run to show. One that ended without a block is none.
func (b *batteryScreen) begun() bool {
	return b.state.Battery != nil && (b.state.Battery.Original.Blocks > 0 || b.running(bench.BatteryJob))
}

// result returns the table to draw: without a run, an empty one for the present settings.
func (b *batteryScreen) result() lab.Result {
	if b.begun() {
		return *b.state.Battery
	}
	p := b.state.Profile
	r := lab.Result{Key: p.Key, Random: p.RandomMessage}
	if len(p.Key) > 0 {
		r.Embedded = &lab.Column{}
	}
	return r
}

func (b *batteryScreen) view(width, height int) []string {
	r, tests := b.result(), sp80022.Tests()
	t := newTable(r, width)
	var rows []string
	for i, test := range tests {
		rows = append(rows, t.line(i == b.test, t.testName(test), func(c lab.Column) sp80022.RowSummary {
			return c.Worst(test)
		}))
	}
	head := slices.Concat([]string{b.status(r, width)}, staleLine(b.begun() && b.state.BatteryStale, r),
		t.header("worst row of each"))
	foot := slices.Concat([]string{t.verdicts(), b.auditLine(r)}, b.failure(bench.BatteryJob, width, 2))

	// The 15 tests come first, then a repair's caveat, then the table's second heading, then the reasons.
	caveatLines := 2
	if width >= roomForBriefCaveat {
		caveatLines = 1
	}
	spare := height - len(head) - len(rows) - len(foot)
	if spare < 0 || r.Repair != nil && spare < 2 {
		head, spare = head[:len(head)-1], spare+1
	}
	if r.Repair != nil {
		spare = max(spare, caveatLines)
	}
	foot = append(foot, b.remarks(r, width, min(spare, 5))...)
	lines := slices.Concat(head, scrolled(rows, b.test, max(height-len(head)-len(foot), 1)), foot)

	const lowestHistograms, highestHistograms = 7, 22
	if rest := height - len(lines); rest >= lowestHistograms {
		worst := func(c lab.Column) sp80022.RowSummary { return c.Worst(tests[b.test]) }
		rest = min(rest, highestHistograms)
		lines = append(fitHeight(lines, min(height-rest, len(lines)+1)), t.histograms(worst, width, rest)...)
	}
	return lines
}

func (b *batteryScreen) status(r lab.Result, width int) string {
	rest := textio.Count(r.Original.Blocks, "block")
	switch wanted := bench.BlocksOf(b.state.Profile); {
	case r.Original.Blocks == 0 && b.sourceEnds():
		rest = keyStyle.render("s") + " tests up to " + textio.Count(wanted, "block")
	case r.Original.Blocks == 0:
		rest = keyStyle.render("s") + " tests " + textio.Count(wanted, "block")
	case r.Partial:
		rest = alert.render("PARTIAL") + " stopped at " + rest
	case wanted != r.Original.Blocks && !r.Origin.Device.Finite:
		rest += faint.render(fmt.Sprintf(", next run %d", wanted))
	}
	return b.statusLine(bench.BatteryJob, keyTitle(r.Key, r.Random), rest, width)
}

func keyTitle(key embedding.Key, randomMessage bool) string {
	if len(key) == 0 {
		return strong.render("No embedding")
	}
	title := report.DescribeKey(key)
	if randomMessage {
		title += ", random message"
	}
	return strong.render(title) + "  " + faint.render(report.Percent(key.Ratio()))
}

func (b *batteryScreen) auditLine(r lab.Result) string {
	finding := faint.render("looks for a hidden parity rule in the first block, without the key")
	switch {
	case r.Audit != nil && len(r.Audit.Rules) > 0:
		finding = alert.render(r.Audit.Summary())
	case r.Audit != nil:
		finding = r.Audit.Summary()
	case b.running(bench.BatteryJob):
		finding = faint.render("searching…")
	case b.begun():
		finding = faint.render("not done")
	}
	return " " + strong.render("Audit") + " " + finding
}

// briefCaveat follows a number of blocks where [report.RepairCaveat] has no room.
const briefCaveat, roomForBriefCaveat = " repaired, chosen on the test: no evidence of better randomness.", 80

var rowNames = regexp.MustCompile(` \([^;]*\);`)

// remarks explains the verdict, or the repair, in so many lines.
func (b *batteryScreen) remarks(r lab.Result, width, most int) []string {
	if r.Repair != nil {
		text := repairSentence(*r.Repair)
		if len(r.Repair.Blocks) == 0 {
			return paragraph(warn, text, width, most)
		}
		if most == 1 {
			return paragraph(warn, textio.Count(len(r.Repair.Blocks), "block")+briefCaveat, width, most)
		}
		if len(paragraph(plain, text+" "+report.RepairCaveat, width, most+1)) > most {
			text = fmt.Sprintf("Repair (%s): %s.", r.Repair.Method, textio.Count(len(r.Repair.Blocks), "block"))
			if r.Repair.Obstacle != "" {
				text += " The rest is beyond it: see i."
			}
		}
		return paragraph(warn, text+" "+report.RepairCaveat, width, most)
	}
	if c := r.Outcome(); c.Blocks > 0 {
		text := strings.Join(append([]string{c.Reason}, c.Notes...), " ")
		if r.Embedded != nil {
			text = "Embedded: " + text
		}
		if len(paragraph(plain, text, width, most+1)) > most {
			// The table shows which rows miss. How often chance does that must not be what is cut.
			text = rowNames.ReplaceAllString(text, ";")
		}
		return paragraph(faint, text, width, most)
	}
	return nil
}

func repairSentence(r lab.Repair) string {
	return fmt.Sprintf("Repair (%s): %s", r.Method, report.DescribeRepair(r))
}

// details says in full what the table's foot abridges.
func (b *batteryScreen) details(width int) (lines []string) {
	r := b.result()
	section := func(title string, texts ...string) {
		lines = append(lines, " "+title)
		for _, text := range texts {
			lines = append(lines, labelled("   ", plain, text, width)...)
		}
		lines = append(lines, "")
	}
	section(keyTitle(r.Key, r.Random), fmt.Sprintf("%s of %s from %s.",
		textio.Count(r.Original.Blocks, "block"), textio.Count(r.Params.BlockBits, "bit"),
		provenance(r.Origin, r.Origin.Extractor)))
	for _, c := range columnsOf(r) {
		section(strong.render(c.name)+" "+verdictWord(c.Verdict), append([]string{c.Reason}, c.Notes...)...)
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
	return append(lines, labelled(" ", faint, "Passing the battery is no proof of entropy or of security.", width)...)
}
