package tui

import (
	"fmt"
	"slices"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"rbglab/internal/base/textio"
	"rbglab/internal/bench"
	"rbglab/internal/lab"
	"rbglab/sp80022"
)

// rowsDialog opens one test of the table.
type rowsDialog struct {
	*batteryScreen
	row int // among those of the test
}

func (b *batteryScreen) openRows() {
	d := &rowsDialog{batteryScreen: b}
	d.chooseWorst()
	b.open(d)
}

// indexes returns where the test's rows are among all.
func (d *rowsDialog) indexes() (indexes []int) {
	for i, row := range d.result().Original.Rows {
		if row.Test == sp80022.Tests()[d.test] {
			indexes = append(indexes, i)
		}
	}
	return indexes
}

func (d *rowsDialog) chooseWorst() {
	outcome := d.result().Outcome()
	worst := outcome.Worst(sp80022.Tests()[d.test]).Name
	d.row = max(slices.IndexFunc(d.indexes(), func(i int) bool { return outcome.Rows[i].Name == worst }), 0)
}

func (d *rowsDialog) keys() []binding {
	return []binding{
		scrollKeys(&d.row, len(d.indexes()), "row", ""),
		{keys: "left right", label: "←→", brief: "test", do: func(key string) {
			d.test = cycle(d.test, direction(key), len(sp80022.Tests()))
			d.chooseWorst()
		}},
		{keys: "esc enter q", label: "esc", brief: "back", do: func(string) { d.close() }},
	}
}

func (d *rowsDialog) press(key tea.KeyMsg) { dispatch(d.keys(), key) }

func (d *rowsDialog) view(width, height int) []string {
	r := d.result()
	indexes := d.indexes()
	d.row = min(d.row, len(indexes)-1)
	t := newTable(r, width)
	at := func(index int) rowPicker { return func(c lab.Column) sp80022.RowSummary { return c.Rows[index] } }
	title := fmt.Sprintf("%s, row %d of %d", strong.render(sp80022.Tests()[d.test].Title()), d.row+1, len(indexes))
	head := slices.Concat([]string{d.statusLine(bench.BatteryJob, title, textio.Count(r.Original.Blocks, "block"), width)},
		staleLine(d.state.BatteryStale, r), t.header("row"))
	foot := d.failing(r, indexes[d.row], width, clamp(height/10, 1, 4))

	const lowestHistograms, highestHistograms = 6, 24
	room := height - len(head) - len(foot)
	listed := max(min(len(indexes), room*2/5), 1)
	var histograms []string
	if room-listed >= lowestHistograms {
		histograms = t.histograms(at(indexes[d.row]), width, min(room-listed, highestHistograms))
	}
	listed = max(room-len(histograms), 1)
	from := scrollStart(d.row, len(indexes), listed)
	var rows []string
	for n, index := range first(indexes[from:], listed) {
		row := r.Original.Rows[index]
		rows = append(rows, t.line(from+n == d.row, rowName(row.Row, t.nameWidth), at(index)))
	}
	return fitHeight(slices.Concat(head, rows, histograms, foot), height)
}

// rowName is the row's title or, where that is too long, its end, which tells it from the others of its test.
func rowName(row sp80022.Row, width int) string {
	title := row.Title()
	if _, detail, has := strings.Cut(title, ", "); has && cells(title) > width {
		return detail
	}
	return title
}

// failing lists the blocks that fail a row, in so many lines for each column.
func (d *rowsDialog) failing(r lab.Result, index, width, most int) (lines []string) {
	if reason := r.Original.Rows[index].Reason; reason != "" {
		return paragraph(warn, "n/a: "+reason, width, 2)
	}
	original, embedded := d.bench.Failing(index)
	for i, c := range columnsOf(r) {
		blocks := [][]int{original, embedded}[i]
		text := "no block fails"
		if len(blocks) > 0 {
			numbers := fmt.Sprint(first(blocks, width*most))
			text = fmt.Sprintf("fails in %s: %s", textio.Count(len(blocks), "block"), numbers[1:len(numbers)-1])
		}
		lines = append(lines, truncateLines(labelled(" "+c.style.bold().render(c.name)+" ", plain, text, width), most)...)
	}
	return lines
}
