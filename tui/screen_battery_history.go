package tui

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"rbglab/internal/lab/history"
	"rbglab/internal/report"
)

// A historySeries is one figure of a run's history.
type historySeries struct {
	name       string
	value      func(history.Span) float64
	format     func(float64) string
	fromZero   bool
	band       []float64 // the limits of a perfect source
	leastRange float64   // either side of the middle
}

func seriesOf(h *history.Run) []historySeries {
	digits := func(v float64) string { return fmt.Sprintf("%.4g", v) }
	tenths := func(v float64) string { return fmt.Sprintf("%.1f", v) }
	percent := func(v float64) string { return fmt.Sprintf("%.2g %%", 100*v) }
	rate := func(v float64) string { return report.Rate(v, "S") }
	bias := func(v float64) string { return fmt.Sprintf("%+.4f", v) }
	perfect := h.Spans[0].Perfect // only the last span can be shorter
	series := []historySeries{{name: "failing rows", value: func(s history.Span) float64 { return s.FailingRows },
		format: tenths, fromZero: true, band: []float64{perfect.FewestFailing, perfect.MostFailing}}}
	if h.Sampled {
		mean, sigma := h.LeastRanges()
		series = append(series, []historySeries{
			{name: "mean code", format: digits, leastRange: mean,
				value: func(s history.Span) float64 { return s.Mean }},
			{name: "σ of codes", format: digits, leastRange: sigma,
				value: func(s history.Span) float64 { return s.Sigma }},
			{name: "clipped", format: percent, fromZero: true,
				value: func(s history.Span) float64 { return s.Clipped }},
		}...)
	}
	series = append(series, historySeries{name: "bias", value: func(s history.Span) float64 { return s.Bias },
		format: bias, band: []float64{-perfect.Bias, perfect.Bias}})
	if h.Timed {
		faults := func(s history.Span) float64 { return float64(s.Faults) }
		series = append(series, []historySeries{
			{name: "rate", value: func(s history.Span) float64 { return s.Rate }, format: rate, fromZero: true},
			{name: "link faults", value: faults, format: digits, fromZero: true},
		}...)
	}
	return series
}

func (b *batteryScreen) openHistory() {
	b.open(&page{shell: b.shell, title: "History of the original bits; dotted: 3σ of a perfect source", text: b.history})
}

// history draws the whole run, a figure to a strip, against time or else against blocks.
func (b *batteryScreen) history(width, height int) []string {
	const nameWidth, labelWidth, highestStrip = 13, 10, 6
	r := b.result()
	h := r.History
	if h == nil || len(h.Spans) == 0 {
		return paragraph(faint, "No block has been tested yet.", width, 1)
	}
	lines := labelled(" ", bad, strings.Join(report.HistoryFindings(h, r.Params.BlockBits), " "), width)
	series := seriesOf(h)
	edges, timeline := historyAxis(h, nameWidth+labelWidth, width-1)
	const lowestStrip = 2
	timeline = first(timeline, max(height-len(lines)-lowestStrip*len(series), 1))
	room := height - len(lines) - len(timeline)
	for i, s := range series {
		stripHeight := clamp(room/(len(series)-i), lowestStrip, highestStrip)
		room -= stripHeight
		p := plot{look: []style{blue, violet}[i%2], edges: edges, guides: s.band}
		for _, span := range h.Spans {
			p.values = append(p.values, s.value(span))
		}
		shown := slices.Concat(p.values, s.band)
		middle := (slices.Min(shown) + slices.Max(shown)) / 2
		p.highest = max(slices.Max(shown), middle+s.leastRange)
		if !s.fromZero {
			p.lowest = min(slices.Min(shown), middle-s.leastRange)
		}
		p.bottom = s.format(p.lowest)
		if p.highest > p.lowest {
			p.top = s.format(p.highest)
		}
		name := " " + p.look.bold().render(s.name)
		for _, line := range p.draw(labelWidth, width-1-nameWidth, stripHeight) {
			lines = append(lines, pad(name, nameWidth)+line)
			name = ""
		}
	}
	return append(lines, timeline...)
}

// historyAxis returns the edges of the spans, and the lines that label them.
func historyAxis(h *history.Run, margin, width int) (edges []float64, lines []string) {
	oldest, latest := h.Spans[0], h.Spans[len(h.Spans)-1]
	length := latest.Ended.Sub(oldest.Began)
	byTime := h.Timed && length > 0
	edges = []float64{0}
	for _, span := range h.Spans {
		edge := float64(span.LastBlock)
		if byTime {
			edge = span.Ended.Sub(oldest.Began).Seconds()
		}
		edges = append(edges, edge)
	}
	if byTime {
		layout := time.TimeOnly
		if oldest.Began.YearDay() != latest.Ended.YearDay() {
			layout = "2 Jan 15:04"
		}
		middle := oldest.Began.Add(length / 2)
		lines = append(lines,
			axis(oldest.Began.Format(layout), middle.Format(layout), latest.Ended.Format(layout), margin, width))
	}
	return edges, append(lines, axis("block 1", "", fmt.Sprint("block ", latest.LastBlock), margin, width))
}
