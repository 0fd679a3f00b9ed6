package tui

import (
	"fmt"
	"math"
	"slices"

	"rbglab/internal/base/textio"
	"rbglab/internal/lab"
	"rbglab/internal/report"
	"rbglab/sp80022"
)

// What the Battery screen shows of the tests over the whole run.

// wholeRunState is their answer in a few words, if it is not a doubt or a fault.
func wholeRunState(c lab.Column) (text string, isShort bool) {
	switch w := c.WholeRun; {
	case c.Blocks == 0:
		return faint.render("looks for faults too small for one block"), true
	case w == nil:
		return faint.render("left out"), true
	case w.Finding == sp80022.Untested:
		return faint.render("testing…"), true
	case w.Finding == sp80022.NoFault:
		return findingStyle(w.Finding).render("no fault"), true
	}
	return "", false
}

// wholeRunLines gives the strongest fault with its cause if there is room, and otherwise says where that is.
func wholeRunLines(c lab.Column, width, most int) []string {
	label := " " + strong.render("Whole run") + " "
	state, isShort := wholeRunState(c)
	if isShort {
		return first([]string{label + state}, most)
	}
	look, fault := findingStyle(wholeRunFinding(c)), c.WholeRun.Faults[0]
	lead, rest := "", ""
	if wholeRunFinding(c) == sp80022.Doubt {
		lead = "perhaps "
	}
	if more := len(c.WholeRun.Faults) - 1; more > 0 {
		rest = fmt.Sprintf("; %d more", more)
	}
	lines := labelled(label, look, lead+fault.String()+rest, width)
	if len(lines) <= most {
		return lines
	}
	hint := "  " + keyStyle.render("c") + " why"
	return first([]string{clip(label+look.render(lead+fault.What+rest), width-cells(hint)) + hint}, most)
}

// wholeRunFinding allows for a column that is still growing, as findingOf does.
func wholeRunFinding(c lab.Column) sp80022.Finding {
	if c.Tally == nil && !c.WholeRun.BeyondDoubt() {
		return min(c.WholeRun.Finding, sp80022.Doubt)
	}
	return c.WholeRun.Finding
}

func (b *batteryScreen) openWholeRun() {
	b.open(&page{shell: b.shell, title: "The original bits over the whole run", text: b.wholeRun})
}

// wholeRun draws the two figures in standard deviations, in which a perfect source keeps to a level band.
func (b *batteryScreen) wholeRun(width, height int) []string {
	c := b.result().Original
	w := c.WholeRun
	switch {
	case w == nil:
		return paragraph(faint, "These tests run only with all 15 of NIST's, and without Standard only: t sets that.", width, 2)
	case len(w.Growth) == 0:
		return paragraph(faint, "The first block is being tested.", width, 1)
	}
	var lines []string
	for _, answer := range report.WholeRunAnswers(c) {
		lines = append(lines, labelled(" ", findingStyle(wholeRunFinding(c)), answer, width)...)
	}

	correlation, bias := plot{look: blue}, plot{look: violet}
	for _, lag := range w.Lags {
		correlation.addAtLog(float64(lag.Lag), lag.Sigma)
	}
	for _, stage := range w.Growth {
		bias.addAtLog(float64(stage.Bits), 2*stage.Bias*math.Sqrt(float64(stage.Bits)))
	}
	const titlesAndAxes, lowest, highest = 4, 3, 14
	room := clamp((height-len(lines)-titlesAndAxes)/2, lowest, highest)
	last := w.Growth[len(w.Growth)-1]
	lines = append(lines, sigmaPlot(correlation, "Autocorrelation", "dotted: 99 % band for all lags", w.Band,
		"lag 1", textio.Count(w.LastLag, "bit"), width, room)...)
	return append(lines, sigmaPlot(bias, "Bias against N", fmt.Sprintf("now %+.1e; dotted: 3σ", last.Bias), 3,
		textio.Count(w.Growth[0].Bits, "bit"), textio.Count(last.Bits, "bit"), width, room)...)
}

// addAtLog adds a value on a logarithmic axis. The last one gets a sliver of it.
func (p *plot) addAtLog(x, value float64) {
	const sliver = 0.05
	p.values = append(p.values, value)
	p.edges = append(p.edges[:len(p.values)-1], math.Log(x), math.Log(x)+sliver)
}

func sigmaPlot(p plot, title, note string, band float64, left, right string, width, height int) []string {
	const labelWidth = 9
	p.guides = []float64{-band, band}
	p.highest = max(1.2*band, slices.Max(p.values))
	p.lowest = min(-1.2*band, slices.Min(p.values))
	p.top, p.bottom = fmt.Sprintf("%+.0fσ", p.highest), fmt.Sprintf("%+.0fσ", p.lowest)
	return slices.Concat(
		[]string{" " + p.look.bold().render(title) + "  " + faint.render(note)},
		p.draw(labelWidth, width-1, height),
		[]string{axis(left, "log scale", right, labelWidth, width-1)},
	)
}
