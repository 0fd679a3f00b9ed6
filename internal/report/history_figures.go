package report

import (
	"fmt"
	"math"
	"time"

	"rbglab/internal/lab"
)

// historyFigures plot a run against time or, if its source is not live, against the block.
func historyFigures(h *lab.History) []figure {
	if h == nil || len(h.Spans) < 2 {
		return nil
	}
	x, place := historyAxis(h)
	var figures []figure
	plot := func(name, title, label string, value func(lab.Span) float64) {
		line := series{name: label, style: solidLine, ink: blue}
		for _, span := range h.Spans {
			line.add(place(span), value(span))
		}
		figures = append(figures, figure{
			name: "history-" + name, title: title, x: x, y: axis{label: label}, series: []series{line},
		})
	}
	plot("failing", "History: failing rows of the original", "failing rows a block",
		func(s lab.Span) float64 { return s.FailingRows })
	plot("bias", "History: bias of the original", "share of ones - 1/2", func(s lab.Span) float64 { return s.Bias })
	if h.Sampled {
		plot("mean", "History: mean of the codes", "mean code", func(s lab.Span) float64 { return s.Mean })
		plot("sigma", "History: spread of the codes", "sigma (codes)", func(s lab.Span) float64 { return s.Sigma })
		plot("clipping", "History: clipping", "codes clipped (%)", func(s lab.Span) float64 { return 100 * s.Clipped })
	}
	if h.Timed {
		plot("rate", "History: delivered rate", "samples a second", knownRate)
		plot("faults", "History: link faults", "link faults", func(s lab.Span) float64 { return float64(s.Faults) })
	}
	return figures
}

func knownRate(s lab.Span) float64 {
	if s.Rate == 0 {
		return math.NaN()
	}
	return s.Rate
}

// historyAxis returns the horizontal axis, and the place of a span's middle on it.
func historyAxis(h *lab.History) (axis, func(lab.Span) float64) {
	if !h.Timed {
		return axis{label: "block"}, func(s lab.Span) float64 { return float64(s.FirstBlock+s.LastBlock) / 2 }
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
	return x, func(s lab.Span) float64 { return float64(s.Began.Sub(began)+s.Ended.Sub(began)) / 2 / float64(unit) }
}
