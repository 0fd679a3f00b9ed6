package tui

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"rbglab/embedding"
	"rbglab/internal/base/textio"
	"rbglab/internal/bench"
	"rbglab/internal/lab"
	"rbglab/internal/report"
	"rbglab/sp80022"
)

// batteryScreen is the paper's Fig. 3, live.
type batteryScreen struct {
	*panel
	test int // the chosen line
}

func (*batteryScreen) title() string { return "Battery" }

func (b *batteryScreen) keys() []binding {
	run := b.runKey(bench.BatteryJob, "start", "start or stop the battery; a stopped run keeps its table",
		b.bench.StartBattery)
	if (folders{b.panel}).resumable() {
		run = onKey("s", "resume", "resume the saved run", folders{b.panel}.resumeTable)
	}
	return []binding{
		run,
		scrollKeys(&b.test, len(sp80022.Tests()), "", "choose a test"),
		onKey("i", "explain", "the finding, defects, NIST's rule, the repair and the audit in full",
			b.ifTested(b.openDetails)),
		onKey("enter", "", "the test's rows, p-value histogram and failing blocks", b.ifTested(b.openRows)),
		onKey("h", "history", "the history of the run: the signal and the failing rows against time",
			b.ifTested(b.openHistory)),
		onKey("c", "plots", "the tests over the whole run: the bits' autocorrelation, and their bias against N",
			b.ifTested(b.openWholeRun)),
		onKey("w", "report", "write a report", b.ifTested(b.write)),
		b.renewKey(b.bench.StartBattery),
		onKey("r", "", "repair the missed rows by skipping or replacing blocks, or repair again", b.ifTested(b.repair)),
	}
}

// ifTested makes an action wait for the first block.
func (b *batteryScreen) ifTested(do func()) func() {
	return func() {
		if b.state.Battery == nil || b.state.Battery.Original.Blocks == 0 {
			b.notify(warn, "no block has been tested yet: s starts the battery")
			return
		}
		do()
	}
}

func (b *batteryScreen) repair() {
	if r := b.state.Battery; r.Embedded == nil || r.Partial {
		b.notify(warn, "only a whole run with a key can be repaired: choose a scheme on Embed, and let the battery finish")
		return
	}
	method := func(key string, m lab.Method, brief string) binding {
		return onKey(key, brief, "", func() { b.confirmStop("repair", func() { b.bench.StartRepair(m) }) })
	}
	text := "Repair the missed rows? "
	if b.state.Battery.Repair != nil {
		text = "Repair again, going on from the last repair? "
	}
	b.open(&question{b.shell, text + report.RepairCaveat, []binding{
		method("s", lab.Skip, "skip: leave blocks unmodified"),
		method("r", lab.Replace, "replace: take fresh blocks"),
	}})
}

var errStillRunning = errors.New("a report needs a run that has ended: wait, or stop it with s")

func (b *batteryScreen) write() {
	if b.running(bench.BatteryJob) {
		b.showError(errStillRunning)
		return
	}
	saveReport(b.panel, "battery.html", *b.state.Battery, report.OfTrial, b.options.SaveBattery)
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
	r := lab.Result{Key: p.Key, Random: p.RandomMessage, Params: p.Battery}
	if len(p.Key) > 0 {
		r.Embedded = &lab.Column{}
	}
	return r
}

func (b *batteryScreen) view(width, height int) []string {
	r := b.result()
	tests := sp80022.Tests()
	t := newTable(r, width)
	var rows []string
	for i, test := range tests {
		rows = append(rows, t.line(i == b.test, t.testName(test), func(c lab.Column) sp80022.RowSummary {
			return c.Worst(test)
		}))
	}
	lines := b.surround(rows, t, r, width, height)

	const lowestHistograms, highestHistograms = 7, 22
	if rest := height - len(lines); rest >= lowestHistograms {
		worst := func(c lab.Column) sp80022.RowSummary { return c.Worst(tests[b.test]) }
		rest = min(rest, highestHistograms)
		lines = append(fitHeight(lines, min(height-rest, len(lines)+1)), t.histograms(worst, width, rest)...)
	}
	return lines
}

// surround puts the table's rows between its heading and its foot. The 15 tests
// come first, and what is left of the height goes to the most telling lines.
func (b *batteryScreen) surround(rows []string, t table, r lab.Result, width, height int) []string {
	status := append([]string{b.status(r, width)}, staleLine(b.begun() && b.state.BatteryStale, r)...)
	header := t.header("worst row of each")
	failure := b.failure(bench.BatteryJob, width, 2)

	const headerRuleAndAudit = 3
	spare := height - len(status) - len(rows) - len(failure) - headerRuleAndAudit
	take := func(lines []string) []string {
		spare -= len(lines)
		return lines
	}
	repair := take(repairLines(r, width, clamp(spare-2, 1, 3))) // its caveat is never left out

	// Good news over the whole run can share the audit's line, and so gets its own last.
	wholeState, isShort := wholeRunState(r.Original)
	var whole []string
	if !isShort {
		whole = take(wholeRunLines(r.Original, width, clamp(spare-3, 1, 3)))
	}

	whenBad := strings.Join(report.HistoryFindings(r.History, r.Params.BlockBits), " ")
	findingHeight := min(spare, 3)
	if whenBad != "" {
		findingHeight = clamp(spare-3, 1, 3) // when it went bad says more than a list of blocks
	}
	if len(r.Outcome().Defects) > 0 || r.Origin.Hashing != nil {
		findingHeight = max(findingHeight, 1) // the rows may all look good
	}
	lead := take(findingLines(r, width, findingHeight))
	stretch := take(paragraph(bad, whenBad, width, min(spare, 4)))
	folder := take(paragraph(plain, folders{b.panel}.folderLine(), width, min(spare, 1)))
	units := take(first(header[1:], spare))
	rule := t.nistRule(spare > 0)
	take(rule[1:])
	notes := take(paragraph(faint, strings.Join(notesOf(r.Outcome()), " "), width, min(spare, 3)))
	audit := b.auditLine(r)
	if isShort {
		whole = wholeRunLines(r.Original, width, min(spare, 1))
	}
	if len(whole) == 0 {
		audit = " " + strong.render("Whole run") + " " + wholeState + " " + audit
	}

	head := slices.Concat(status, lead, stretch, header[:1], units)
	foot := slices.Concat(rule, whole, []string{audit}, failure, repair, folder, notes)
	return slices.Concat(head, scrolled(rows, b.test, max(height-len(head)-len(foot), 1)), foot)
}

func (b *batteryScreen) status(r lab.Result, width int) string {
	rest := textio.Count(r.Original.Blocks, "block")
	switch wanted := bench.BlocksOf(b.state.Profile); {
	case r.Original.Blocks == 0 && b.state.Signal.Origin.Kind.Ends():
		rest = keyStyle.render("s") + " tests up to " + textio.Count(wanted, "block")
	case r.Original.Blocks == 0:
		rest = keyStyle.render("s") + " tests " + textio.Count(wanted, "block")
	case r.Partial:
		rest = alert.render("PARTIAL") + " stopped at " + rest
	case wanted != r.Original.Blocks && !r.Origin.Kind.Ends():
		rest += faint.render(fmt.Sprintf(", next run %d", wanted))
	}
	return b.statusLine(bench.BatteryJob, keyTitle(r.Key, r.Random)+testsTitle(r.Params), rest, width)
}

// testsTitle says how the battery differs from NIST's whole one, if it does.
func testsTitle(p sp80022.Params) string {
	title := ""
	if all := len(sp80022.Tests()); len(p.Tests) > 0 && len(p.Tests) < all {
		title = fmt.Sprintf("  %d of %d tests", len(p.Tests), all)
	}
	if p.Corrected {
		title += "  corrected"
	}
	return violet.render(title)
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
