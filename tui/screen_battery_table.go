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
// P values and then the original, but never a column's threshold.
type table struct {
	columns          []column
	nameWidth, gauge int
	withP            bool
}

const (
	shortNames, longNames = 21, 30
	figureWidth           = len(" 0.9903")
	markWidth             = len(" FAIL")
	needWidth             = len(" 0.980561")
)

func newTable(r lab.Result, width int) table {
	t := table{columns: columnsOf(r), nameWidth: shortNames, withP: true}
	spare := func() int { return width - 2 - t.nameWidth - len(t.columns)*t.columnWidth() }
	t.withP = spare() >= 0
	if spare() < 0 {
		t.columns = t.columns[len(t.columns)-1:]
	}
	t.nameWidth = min(t.nameWidth+spare(), longNames)
	const narrowestGauge, widestGauge = 12, 44
	if each := spare() / len(t.columns); each >= narrowestGauge {
		t.gauge = min(each, widestGauge)
	}
	return t
}

func (t table) columnWidth() int {
	width := figureWidth + needWidth + markWidth + t.gauge
	if t.withP {
		width += figureWidth
	}
	return width
}

// join lays out one line from its name and a text for each column.
func (t table) join(name string, cell func(column) string) string {
	line := pad(name, 1+t.nameWidth)
	for _, c := range t.columns {
		line += pad(cell(c), t.columnWidth())
	}
	return line
}

// header has two lines, of which the second can be spared. The first has each column's finding.
func (t table) header(subject string) []string {
	atPapersLength := fmt.Sprintf("%.6f at %d", sp80022.Threshold(lab.DefaultBlocks), lab.DefaultBlocks)
	if t.nameWidth >= shortNames {
		atPapersLength = "need " + atPapersLength
	}
	names := t.join(" "+faint.render(atPapersLength), func(c column) string {
		name := " " + c.style.bold().render(c.name)
		if c.Blocks == 0 {
			return name
		}
		return name + " " + findingWords(findingOf(c.Column))
	})
	units := t.join(" "+subject, func(column) string {
		text := "  prop.     need" + repeat(" ", markWidth)
		if t.withP {
			text = " P val." + text
		}
		if t.gauge > 0 {
			text += justify(fmt.Sprintf(" %.2f", gaugeFrom), "1  ", t.gauge)
		}
		return text
	})
	return []string{names, faint.render(units)}
}

// nistRule gives the rows that miss, and how many a perfect source misses on average.
func (t table) nistRule(twoLines bool) []string {
	tested := func(text func(column) string) func(column) string {
		return func(c column) string {
			if c.RowsTested() == 0 {
				return ""
			}
			return " " + text(c)
		}
	}
	if !twoLines {
		return []string{t.join(" "+strong.render("NIST's rule"), tested(func(c column) string {
			return fmt.Sprintf("%d/%d miss (perfect %s)", len(c.Missed()), c.RowsTested(), report.UsualMisses(c.Summary))
		}))}
	}
	return []string{
		t.join(" "+strong.render("NIST's rule"), tested(func(c column) string {
			return fmt.Sprintf("misses %d of %s", len(c.Missed()), textio.Count(c.RowsTested(), "row"))
		})),
		faint.render(t.join(" a perfect source", tested(func(c column) string {
			return "misses " + report.UsualMisses(c.Summary) + " on average"
		}))),
	}
}

var shortTestNames = map[sp80022.Test]string{
	sp80022.NonOverlappingTemplate:  "Non-overlapping",
	sp80022.RandomExcursionsVariant: "Excursion Variant",
}

func (t table) testName(test sp80022.Test) string {
	name := test.Title()
	if short, has := shortTestNames[test]; has && t.nameWidth < longNames {
		name = short
	}
	rows := 0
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

func (t table) line(isChosen bool, name string, pick rowPicker) string {
	if isChosen {
		name = strong.render(name)
	}
	return t.join(cursorMark(isChosen)+name, func(c column) string { return t.cell(pick(c.Column), c.Blocks > 0) })
}

// cell has a row's own threshold, since the excursion tests apply to other blocks in each column.
func (t table) cell(row sp80022.RowSummary, begun bool) string {
	look := verdictStyle(row.Verdict)
	text := ""
	if t.withP {
		text = padLeft(figure(row, row.Uniformity, 4), figureWidth)
	}
	text += padLeft(look.render(figure(row, row.Proportion, 4)), figureWidth)
	text += padLeft(faint.render(figure(row, row.Threshold, 6)), needWidth)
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

// histograms draws the p-values of one row in each column, to the same scale.
func (t table) histograms(pick rowPicker, width, height int) []string {
	top := 1
	for _, c := range t.columns {
		counts := pick(c.Column).Histogram
		top = max(top, slices.Max(counts[:]))
	}
	var boxes [][]string
	for n, c := range t.columns {
		row := pick(c.Column)
		w := width / (len(t.columns) - n)
		each := (w - 2) / len(row.Histogram)
		values := make([]float64, (w-2-each*len(row.Histogram)+1)/2)
		counts := repeat(" ", len(values))
		for _, count := range row.Histogram {
			values = append(append(values, slices.Repeat([]float64{float64(count)}, max(each-1, 0))...), 0)
			counts += pad(padLeft(fmt.Sprint(count), (each+len(fmt.Sprint(count))-1)/2), each)
		}
		lines := bars(c.style, values, float64(top), height-2)
		if each > len(fmt.Sprint(top)) {
			lines = append(bars(c.style, values, float64(top), height-3), faint.render(counts))
		}
		title := c.name
		note := ""
		if row.Tested > 0 {
			title += ": " + row.Title()
			note = fmt.Sprintf("p 0..1  %d/%d pass  need %.6f", row.Passed, row.Tested, row.Threshold)
		} else {
			lines = nil
		}
		boxes = append(boxes, box(title, note, lines, w, height))
		width -= w
	}
	return beside(boxes...)
}
