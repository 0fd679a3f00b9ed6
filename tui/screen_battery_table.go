package tui

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"rbglab/internal/lab"
	"rbglab/internal/report"
	"rbglab/sp80022"
)

type column struct {
	name  string
	style style
	lab.Column
}

func columnsOf(r lab.Result) []column {
	columns := []column{{"original", blue, r.Original}}
	if r.Embedded != nil {
		columns = append(columns, column{"embedded", orange, *r.Embedded})
	}
	return columns
}

// A rowPicker takes one row out of a column.
type rowPicker func(lab.Column) sp80022.RowSummary

// table lays out rows of the battery for a width. A narrow one loses the
// P values, then the original, then the present threshold, but never the paper's.
type table struct {
	columns          []column
	nameWidth, gauge int
	withP, withNeed  bool
}

const (
	shortNames, longNames = 21, 30
	figureWidth           = len(" 0.9903")
	markWidth             = len(" FAIL")
	needWidth             = len(" 0.980561")
)

func newTable(r lab.Result, width int) table {
	t := table{columns: columnsOf(r), nameWidth: shortNames, withP: true, withNeed: true}
	spare := func() int {
		n := width - 2 - t.nameWidth - len(t.columns)*t.columnWidth() - needWidth
		if t.withNeed {
			n -= needWidth
		}
		return n
	}
	t.withP = spare() >= 0
	if spare() < 0 {
		t.columns = t.columns[len(t.columns)-1:]
	}
	t.withNeed = spare() >= 0
	t.nameWidth = min(t.nameWidth+spare(), longNames)
	const narrowestGauge, widestGauge = 12, 44
	if each := spare() / len(t.columns); each >= narrowestGauge {
		t.gauge = min(each, widestGauge)
	}
	return t
}

func (t table) columnWidth() int {
	if t.withP {
		return 2*figureWidth + markWidth + t.gauge
	}
	return figureWidth + markWidth
}

// join lays out one line from its name, a text for each column, and the two thresholds.
func (t table) join(name string, cell func(column) string, need, atEnd string) string {
	line := pad(name, 1+t.nameWidth)
	for _, c := range t.columns {
		line += pad(cell(c), t.columnWidth())
	}
	if t.withNeed {
		line += padLeft(need, needWidth)
	}
	return line + padLeft(atEnd, needWidth)
}

// header has two lines, of which the second can be spared.
func (t table) header(subject string) []string {
	names := t.join("", func(c column) string { return " " + c.style.bold().render(c.name) }, "need now",
		fmt.Sprint("at ", lab.DefaultBlocks))
	units := t.join(" "+subject, func(column) string {
		if !t.withP {
			return "  prop."
		}
		scale := ""
		if t.gauge > 0 {
			scale = justify(fmt.Sprintf(" %.2f", gaugeFrom), "1  ", t.gauge)
		}
		return " P val.  prop." + repeat(" ", markWidth) + scale
	}, "", "")
	return []string{names, faint.render(units)}
}

func (t table) testName(test sp80022.Test) string {
	name, rows := test.Title(), 0
	if t.nameWidth < longNames {
		name = strings.NewReplacer("Non-overlapping Template", "Non-overlapping", "Random Excursions Variant",
			"Excursion Variant").Replace(name)
	}
	for _, row := range t.columns[0].Rows {
		if row.Test == test {
			rows++
		}
	}
	if rows > 1 {
		name += faint.render(fmt.Sprint(" ×", rows))
	}
	return name
}

// line draws a row. Its present threshold is that of the last column, which the verdict is about.
func (t table) line(isChosen bool, name string, pick rowPicker) string {
	last := t.columns[len(t.columns)-1]
	outcome := pick(last.Column)
	atEnd := fmt.Sprintf("%.6f", sp80022.Threshold(lab.DefaultBlocks))
	if outcome.Test == sp80022.RandomExcursions || outcome.Test == sp80022.RandomExcursionsVariant {
		atEnd = "varies" // these tests apply to only some of the blocks
	}
	if isChosen {
		name = strong.render(name)
	}
	cell := func(c column) string { return t.cell(pick(c.Column), c.Blocks > 0) }
	return t.join(cursorMark(isChosen)+name, cell, figure(outcome, outcome.Threshold, 6), faint.render(atEnd))
}

func (t table) cell(row sp80022.RowSummary, begun bool) string {
	look, text := verdictStyle(row.Verdict), ""
	if t.withP {
		text = padLeft(figure(row, row.Uniformity, 4), figureWidth)
	}
	text += padLeft(look.render(figure(row, row.Proportion, 4)), figureWidth)
	if begun {
		text += " " + look.render(pad(report.Mark(row.Verdict), markWidth-1))
	}
	if t.gauge > 0 && row.Tested > 0 {
		text += " " + gauge(row, t.gauge-3)
	}
	return text
}

func figure(row sp80022.RowSummary, value float64, decimals int) string {
	if row.Tested == 0 || math.IsNaN(value) {
		return "-"
	}
	return fmt.Sprintf("%.*f", decimals, value)
}

// gaugeFrom is the left end of a gauge, whose right end is 1.
const gaugeFrom = 0.95

// gauge draws a proportion as a dot, and its threshold as a bar. Off the scale,
// the dot becomes an arrow and the bar is left out.
func gauge(row sp80022.RowSummary, width int) string {
	at := func(share float64) int {
		return int(math.Round((share - gaugeFrom) / (1 - gaugeFrom) * float64(width-1)))
	}
	var line styledLine
	for x := range width {
		switch need := at(row.Threshold); {
		case x == 0 && at(row.Proportion) < 0:
			line.add(verdictStyle(row.Verdict), "◂")
		case x == at(row.Proportion):
			line.add(verdictStyle(row.Verdict), "●")
		case x == need:
			line.add(faint, "│")
		case x < need:
			line.add(faint, "·")
		default:
			line.add(faint, "─")
		}
	}
	return line.String()
}

func (t table) verdicts() string {
	return t.join(" "+strong.render("Verdict"), func(c column) string {
		if c.Blocks == 0 {
			return ""
		}
		if c.Tally == nil && t.withP {
			word := verdictWord(c.Verdict)
			// Looked at after every block, a good source passes through "fail" far more often than in 1 % of runs.
			if c.Verdict == sp80022.Fail && !c.BeyondDoubt() {
				word = warn.bold().render("DOUBTFUL")
			}
			return " " + word + faint.render(" so far")
		}
		return " " + verdictWord(c.Verdict)
	}, "", "")
}

// histograms draws the p-values of one row in each column, to the same scale.
func (t table) histograms(pick rowPicker, width, height int) []string {
	top := 1
	for _, c := range t.columns {
		counts := pick(c.Column).Histogram
		top = max(top, slices.Max(counts[:]))
	}
	var boxes [][]string
	for n, c := range t.columns {
		row, w := pick(c.Column), width/(len(t.columns)-n)
		each := (w - 2) / len(row.Histogram)
		values, counts := make([]float64, (w-2-each*len(row.Histogram)+1)/2), ""
		counts = repeat(" ", len(values))
		for _, count := range row.Histogram {
			values = append(append(values, slices.Repeat([]float64{float64(count)}, max(each-1, 0))...), 0)
			counts += pad(padLeft(fmt.Sprint(count), (each+len(fmt.Sprint(count))-1)/2), each)
		}
		lines := bars(c.style, values, float64(top), height-2)
		if each > len(fmt.Sprint(top)) {
			lines = append(bars(c.style, values, float64(top), height-3), faint.render(counts))
		}
		title, note := c.name, ""
		if row.Tested > 0 {
			title += " " + row.Name
			note = fmt.Sprintf("p 0..1  %d/%d pass  need %.6f", row.Passed, row.Tested, row.Threshold)
		} else {
			lines = nil
		}
		boxes, width = append(boxes, box(title, note, lines, w, height)), width-w
	}
	return beside(boxes...)
}
