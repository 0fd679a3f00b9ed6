package report

import (
	"cmp"
	"math"
	"strconv"

	"rbglab/extractor"
	"rbglab/internal/lab"
	"rbglab/internal/lab/acquire"
	"rbglab/sp80022"
)

// trialFigures begins with the sequence that the verdict is about.
func trialFigures(r lab.Result) []figure {
	figures := batteryFigures(r.Original, "", "original")
	if r.Embedded != nil {
		figures = append(batteryFigures(*r.Embedded, "embedded-", "embedded"), figures...)
	}
	figures = append(figures, wholeRunFigures(r.Original.WholeRun)...)
	if s := r.Signal; s != nil {
		figures = append(figures, histogramFigure("codes", "ADC codes", "code", s.Codes))
		figures = append(figures, methodFigures(*s, r.Origin.Extractor)...)
	}
	return labelled(append(figures, historyFigures(r.History, r.Origin.Saved)...), r.Origin)
}

// labelled marks figures of simulated data as such.
func labelled(figures []figure, o acquire.Origin) []figure {
	for i := range figures {
		figures[i].simulated = o.IsSimulated()
	}
	return figures
}

func batteryFigures(c lab.Column, prefix, sequence string) []figure {
	threshold := series{name: "threshold", style: dashedLine, ink: black}
	points := newVerdictPoints()
	var counts [10]int
	lowest := 1.0
	for i, row := range c.Rows {
		if row.Tested > 0 {
			threshold.add(float64(i+1), row.Threshold)
			points.add(row.Verdict, float64(i+1), row.Proportion)
			lowest = min(lowest, row.Threshold, row.Proportion)
		}
		for bin, n := range row.Histogram {
			counts[bin] += n
		}
	}
	return []figure{{
		name:   prefix + "proportions",
		title:  "Proportions against the threshold, " + sequence,
		x:      axisOfTests(c.Rows),
		y:      axis{label: "proportion of blocks passed", from: max(0, lowest-(1-lowest)/10), to: 1},
		series: append(points, threshold),
	}, {
		name:   prefix + "pvalues",
		title:  "P-values of all rows, " + sequence,
		x:      axis{label: "p-value"},
		y:      axis{label: "count"},
		series: []series{histogramSeries(counts[:], 0, 1)},
	}}
}

// shortTitles fit upright under an axis.
var shortTitles = map[sp80022.Test]string{
	sp80022.BlockFrequency: "Block freq.", sp80022.CumulativeSums: "Cum. sums", sp80022.LongestRun: "Longest run",
	sp80022.NonOverlappingTemplate: "Non-overlap.", sp80022.OverlappingTemplate: "Overlapping",
	sp80022.ApproximateEntropy: "Approx. ent.", sp80022.RandomExcursions: "Excursions",
	sp80022.RandomExcursionsVariant: "Exc. variant", sp80022.LinearComplexity: "Lin. compl.",
}

// axisOfTests counts the rows from 1, and gives each test the same room however many it has.
func axisOfTests(rows []sp80022.RowSummary) axis {
	a := axis{label: "row", from: 0.5, to: float64(len(rows)) + 0.5, slots: slots{0.5}}
	for i, row := range rows {
		if i+1 == len(rows) || rows[i+1].Test != row.Test {
			start, end := a.slots[len(a.slots)-1], float64(i)+1.5
			a.ticks = append(a.ticks, tick{(start + end) / 2, cmp.Or(shortTitles[row.Test], row.Test.Title()) + " "})
			a.slots = append(a.slots, end)
		}
	}
	return a
}

// verdictPoints has a series for each verdict from Pass to Fail.
type verdictPoints []series

func newVerdictPoints() verdictPoints {
	return verdictPoints{
		{name: sp80022.Pass.String(), style: circles, ink: blue},
		{name: sp80022.Marginal.String(), style: triangles, ink: blue},
		{name: sp80022.Fail.String(), style: squares, ink: red},
	}
}

func (p verdictPoints) add(verdict sp80022.Verdict, x, y float64) {
	if verdict != sp80022.None {
		p[verdict-sp80022.Pass].add(x, y)
	}
}

func histogramFigure(name, title, label string, h extractor.Histogram) figure {
	return figure{
		name:   name,
		title:  title,
		x:      axis{label: label},
		y:      axis{label: "count"},
		series: []series{histogramSeries(h.Counts, float64(h.Min)-0.5, float64(h.Max)+0.5)},
	}
}

func histogramSeries(counts []int, from, to float64) series {
	s := series{name: "count", style: verticalBars, ink: blue, width: (to - from) / float64(len(counts))}
	for i, count := range counts {
		s.add(from+(float64(i)+0.5)*s.width, float64(count))
	}
	return s
}

func sweepFigures(r lab.SweepResult) []figure {
	againstK := func(name, title, label string, value func(lab.Point) float64) figure {
		points := newVerdictPoints()
		highest := 1.0
		for _, p := range r.Points {
			points.add(p.Verdict, float64(p.K), value(p))
			if value(p) > highest {
				highest = value(p)
			}
		}
		return figure{
			name:      name,
			title:     title,
			simulated: len(r.Originals) > 0 && r.Originals[0].Origin.IsSimulated(),
			x:         axisOfK(r.K),
			y:         axis{label: label, from: 0, to: highest},
			series:    points,
		}
	}
	return []figure{
		againstK("worst-proportion", "Worst proportion", "proportion of blocks passed",
			func(p lab.Point) float64 { return p.Proportion }),
		againstK("ratio", "Embedded ratio", "% of the bits",
			func(p lab.Point) float64 { return 100 * p.Ratio }),
		againstK("repaired", "Blocks left unmodified by repair", "blocks",
			func(p lab.Point) float64 { return float64(p.Repaired) }),
	}
}

// axisOfK marks every K, and labels those that have room.
func axisOfK(ks []int) axis {
	const labels = 10
	a := axis{label: "K", log: true, from: 0.9 * float64(ks[0]), to: 1.1 * float64(ks[len(ks)-1])}
	room := math.Log(a.to/a.from) / labels
	last := math.Inf(-1)
	for _, k := range ks {
		t := tick{at: float64(k)}
		if at := math.Log(t.at); at-last >= room {
			t.label = strconv.Itoa(k)
			last = at
		}
		a.ticks = append(a.ticks, t)
	}
	return a
}
