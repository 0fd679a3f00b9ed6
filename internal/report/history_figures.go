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
	plot := func(name, title, label string, value func(history.Span) float64) {
		line := series{name: label, style: solidLine, ink: blue}
		for i, span := range h.Spans {
			if i > 0 && resumedBetween(h.Spans[i-1].Ended, span.Ended, saved) {
				line.add(place(span), math.NaN())
			}
			line.add(place(span), value(span))
		}
		y := axis{label: label}
		if !slices.ContainsFunc(h.Spans, func(s history.Span) bool { return value(s) != 0 }) {
			y.to = 1 // or a count of none would get an axis from -1
		}
		figures = append(figures, figure{name: "history-" + name, title: title, x: x, y: y, series: []series{line}})
	}
	plot("failing", "History: failing rows of the original", "failing rows a block",
		func(s history.Span) float64 { return s.FailingRows })
	plot("bias", "History: bias of the original", "share of ones - 1/2", func(s history.Span) float64 { return s.Bias })
	if h.Sampled {
		plot("mean", "History: mean of the codes", "mean code", func(s history.Span) float64 { return s.Mean })
		plot("sigma", "History: spread of the codes", "sigma (codes)", func(s history.Span) float64 { return s.Sigma })
		plot("clipping", "History: clipping", "codes clipped (%)", func(s history.Span) float64 { return 100 * s.Clipped })
	}
	if h.Timed {
		plot("rate", "History: delivered rate", "samples a second", knownRate)
		plot("faults", "History: link faults", "link faults", func(s history.Span) float64 { return float64(s.Faults) })
	}
	return figures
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
