package tui

import (
	"fmt"
	"slices"

	tea "github.com/charmbracelet/bubbletea"

	"rbglab/internal/base/textio"
	"rbglab/internal/bench"
	"rbglab/internal/lab/tune"
	"rbglab/internal/report"
	"rbglab/profiles"
)

// tunePage shows the map of tested settings as it fills, and then the advice.
type tunePage struct {
	*panel
	page page
}

// openTuning shows the source's map, and begins one if there is none.
func (p *panel) openTuning() {
	t := &tunePage{panel: p}
	t.page = page{shell: p.shell, title: "Tuning: LSBs ↑ by order →", text: t.text}
	switch d := p.state.Signal.Origin.Device; {
	case d == nil:
		p.notify(warn, "there are no samples to tune on yet")
	case d.FinishedBits:
		p.notify(warn, "this source gives finished bits, which have no settings to tune")
	case p.state.Tuning != nil || p.running(bench.TuneJob):
		p.open(t)
	default:
		t.start()
	}
}

func (t *tunePage) start() {
	t.confirmStop("tune", func() {
		t.bench.StartTuning()
		t.open(t)
	})
}

func (t *tunePage) keys() []binding {
	run := onKey("s", "again", "", t.start)
	if t.running(bench.TuneJob) {
		run = binding{keys: "s x", label: "s", brief: "stop", do: func(string) { t.bench.Stop() }}
	}
	keys := []binding{run}
	if r := t.state.Tuning; r != nil && r.Recommended != nil {
		keys = append(keys, onKey("enter", "use it", "", t.use))
	}
	if r := t.state.Tuning; r != nil && len(r.Cells) > 0 {
		keys = append(keys, onKey("w", "report", "", func() { saveReport(t.panel, "map.html", *r, report.OfTuning, nil) }))
	}
	return append(keys, t.page.keys()...)
}

func (t *tunePage) use() {
	t.close()
	t.showError(t.change(func(p *profiles.Profile) { p.Extractor = *t.state.Tuning.Recommended }))
}

func (t *tunePage) press(key tea.KeyMsg) { dispatch(t.keys(), key) }

func (t *tunePage) view(width, height int) []string { return t.page.view(width, height) }

func (t *tunePage) text(width, _ int) []string {
	lines := t.failure(bench.TuneJob, width, 3)
	r := t.state.Tuning
	switch {
	case r != nil && len(r.Cells) > 0:
	case t.running(bench.TuneJob):
		return paragraph(plain, "Taking the samples that every setting will be tested on…", width, 2)
	default:
		return append(lines, paragraph(plain, "No setting has been tested: s starts again.", width, 2)...)
	}
	lines = append(lines, tuningMap(*r)...)
	texts := report.TuningFindings(*r, screenWords)
	advice, texts := texts[len(texts)-1], texts[:len(texts)-1]
	if s := r.Recommended; s != nil {
		advice = fmt.Sprintf("Recommended: order %d with %s. Enter uses it.", s.Order, textio.Count(s.LSBs, "LSB"))
	}
	if !t.running(bench.TuneJob) {
		lines = append(lines, labelled(" ", strong, advice, width)...)
	}
	slices.Reverse(texts) // what bears on the advice comes last in a report
	for _, text := range texts {
		lines = append(lines, labelled(" ", plain, text, width)...)
	}
	for _, text := range append(report.TuningLegend(*r), report.TuningExtent(*r)+".") {
		lines = append(lines, labelled(" ", faint, text, width)...)
	}
	return lines
}

var cellStyles = map[report.CellState]style{
	report.CellGood: good, report.CellDoubtful: warn, report.CellPastEntropy: blue, report.CellWillFail: orange,
	report.CellFault: bad, report.CellUntested: faint,
}

func tuningMap(r tune.Result) (lines []string) {
	for _, lsbs := range slices.Backward(r.LSBs) {
		var line styledLine
		line.add(faint, fmt.Sprintf("%3d", lsbs))
		for _, order := range r.Orders {
			state, word := report.CellAt(r, order, lsbs)
			line.add(cellStyles[state], fmt.Sprintf("%7s", word))
		}
		lines = append(lines, line.String())
	}
	axis := "   "
	for _, order := range r.Orders {
		axis += fmt.Sprintf("%7d", order)
	}
	return append(lines, faint.render(axis))
}
