package report

import (
	"fmt"
	"math"
	"slices"
	"time"

	"rbglab/internal/lab/acquire"
	"rbglab/internal/lab/history"
)

// historyFigures plot a run against time or, if its source is not live, against the block.
// A line is broken where a saved run was stopped and resumed.
func historyFigures(h *history.Run, saved *acquire.Saved) []figure {
	if h == nil || len(h.Spans) < 2 {
		return nil
	}
	x, place := historyAxis(h)
	var figures []figure
	lineOf := func(name string, value func(history.Span) float64) series {
		line := series{name: name, style: solidLine, ink: blue}
		for i, span := range h.Spans {
			if i > 0 && resumedBetween(h.Spans[i-1].Ended, span.Ended, saved) {
				line.add(place(span), math.NaN())
			}
			line.add(place(span), value(span))
		}
		return line
	}
	// plot returns the figure, which may be changed until the next call.
	plot := func(name, title, label string, value func(history.Span) float64) *figure {
		y := axis{label: label}
		if !slices.ContainsFunc(h.Spans, func(s history.Span) bool { return value(s) != 0 }) {
			y.to = 1 // or a count of none would get an axis from -1
		}
		line := lineOf(label, value)
		figures = append(figures, figure{name: "history-" + name, title: title, x: x, y: y, series: []series{line}})
		return &figures[len(figures)-1]
	}
	plot("failing", "History: failing rows of the original", "failing rows a block",
		func(s history.Span) float64 { return s.FailingRows }).addBand(
		lineOf("", func(s history.Span) float64 { return s.Perfect.FewestFailing }),
		lineOf("", func(s history.Span) float64 { return s.Perfect.MostFailing }))
	plot("bias", "History: bias of the original", "share of ones - 1/2",
		func(s history.Span) float64 { return s.Bias }).addBand(
		lineOf("", func(s history.Span) float64 { return -s.Perfect.Bias }),
		lineOf("", func(s history.Span) float64 { return s.Perfect.Bias }))
	if h.Sampled {
		meanRange, sigmaRange := h.LeastRanges()
		plot("mean", "History: mean of the codes", "mean code",
			func(s history.Span) float64 { return s.Mean }).widen(meanRange)
		plot("sigma", "History: spread of the codes", "sigma (codes)",
			func(s history.Span) float64 { return s.Sigma }).widen(sigmaRange)
		plot("clipping", "History: clipping", "codes clipped (%)", func(s history.Span) float64 { return 100 * s.Clipped })
	}
	if h.Timed {
		plot("rate", "History: delivered rate", "samples a second", knownRate)
		plot("faults", "History: link faults", "link faults", func(s history.Span) float64 { return float64(s.Faults) })
	}
	return figures
}

// addBand draws the two limits of a perfect source, and lets the axis reach them.
func (f *figure) addBand(low, high series) {
	band := series{name: "3 sigma of a perfect source", style: dashedLine, ink: black}
	band.x = slices.Concat(low.x, high.x[:1], high.x)
	band.y = slices.Concat(low.y, []float64{math.NaN()}, high.y)
	f.series = append(f.series, band)
	f.y.to = 0
}

// widen makes the vertical axis reach at least so far either side of the middle of the data.
func (f *figure) widen(least float64) {
	_, _, bottom, top := f.series[0].DataRange()
	if top-bottom < 2*least {
		middle := (bottom + top) / 2
		f.y.from, f.y.to = middle-least, middle+least
	}
}

func resumedBetween(from, to time.Time, saved *acquire.Saved) bool {
	return saved != nil && slices.ContainsFunc(saved.Resumed, func(resumed time.Time) bool {
		return resumed.After(from) && !resumed.After(to)
	})
}

func knownRate(s history.Span) float64 {
	if s.Rate == 0 {
		return math.NaN()
	}
	return s.Rate
}

// historyAxis returns the horizontal axis, and a span's place on it: its middle block, or when it ended.
func historyAxis(h *history.Run) (axis, func(history.Span) float64) {
	if !h.Timed {
		return axis{label: "block"}, func(s history.Span) float64 { return float64(s.FirstBlock+s.LastBlock) / 2 }
	}
	began := h.Spans[0].Began
	unit, unitName := time.Second, "seconds"
	switch length := h.Spans[len(h.Spans)-1].Ended.Sub(began); {
	case length >= 3*time.Hour:
		unit, unitName = time.Hour, "hours"
	case length >= 5*time.Minute:
		unit, unitName = time.Minute, "minutes"
	}
	x := axis{label: fmt.Sprintf("%s after %s", unitName, began.Format(time.DateTime))}
	return x, func(s history.Span) float64 { return float64(s.Ended.Sub(began)) / float64(unit) }
}
