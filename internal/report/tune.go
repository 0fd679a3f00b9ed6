package report

import (
	"fmt"
	"slices"
	"strconv"

	"rbglab/extractor"
	"rbglab/internal/base/textio"
	"rbglab/internal/lab/acquire"
	"rbglab/internal/lab/assess"
	"rbglab/internal/lab/tune"
	"rbglab/sp80022"
)

// OfTuning lays out the map of a source's settings, whole or partial.
func OfTuning(r tune.Result) Report {
	grid := tuningGrid(r)
	return Report{
		title:   "Findings by order and LSBs",
		heading: []string{Source(r.Origin), TuningExtent(r)},
		facts: slices.Concat(runFacts(r.Time, r.Params), sourceFacts(r.Origin), []fact{
			{"blocks", strconv.Itoa(r.Blocks)}, {"samples", strconv.Itoa(r.Samples)}, {"partial", yesNo(!r.Finished)},
		}),
		summary:  grid,
		figure:   grid,
		data:     tuningData(r),
		findings: append(TuningLegend(r), TuningFindings(r, Flags)...),
		document: newTuningDocument(r),
		figures:  func() []figure { return labelled([]figure{tuningFigure(r)}, r.Origin) },
	}
}

// TuningExtent says what each setting was tested on.
func TuningExtent(r tune.Result) string {
	return fmt.Sprintf("Up to %s of %s for each setting, from the same %s",
		textio.Count(r.Blocks, "block"), textio.Count(r.Params.BlockBits, "bit"), textio.Count(r.Samples, "code"))
}

// CellState is how a cell of the map is shown.
type CellState int

// The states of a cell, from the best.
const (
	CellGood CellState = iota
	CellDoubtful
	CellPastEntropy
	CellWillFail
	CellFault
	CellUntested
)

var cellWords = [...]struct{ word, meaning string }{
	CellGood:        {"ok", "no fault found"},
	CellDoubtful:    {"doubt", "doubtful, as good bits are in up to 1 of 20 settings"},
	CellPastEntropy: {"past", "no fault found, but more LSBs than a code is assessed at"},
	CellWillFail:    {"later", "no fault found yet, but the codes foretell one in a long run"},
	CellFault:       {"FAULT", "found by NIST's tests or by those over the whole run"},
	CellUntested:    {"-", "not tested"},
}

// stateOf returns the gravest thing that is true of a cell.
func stateOf(c tune.Cell) CellState {
	switch {
	case c.Finding == sp80022.Untested:
		return CellUntested
	case c.Finding == sp80022.Fault:
		return CellFault
	case c.WillFail:
		return CellWillFail
	case c.PastEntropy:
		return CellPastEntropy
	case c.Finding == sp80022.Doubt:
		return CellDoubtful
	}
	return CellGood
}

// CellAt returns the state of a setting and its word, which is in brackets if the setting is the recommended one.
func CellAt(r tune.Result, order, lsbs int) (CellState, string) {
	c, _ := r.At(order, lsbs)
	state := stateOf(c)
	if r.Recommended != nil && *r.Recommended == c.Settings() {
		return state, "[" + cellWords[state].word + "]"
	}
	return state, cellWords[state].word
}

func tuningGrid(r tune.Result) table {
	t := table{Header: []string{`LSBs \ order`}}
	for _, order := range r.Orders {
		t.Header = append(t.Header, fmt.Sprintf("%5d", order))
	}
	for _, lsbs := range slices.Backward(r.LSBs) {
		row := []string{strconv.Itoa(lsbs)}
		for _, order := range r.Orders {
			_, word := CellAt(r, order, lsbs)
			row = append(row, word)
		}
		t.Rows = append(t.Rows, row)
	}
	return t
}

// TuningLegend explains the words that the map has.
func TuningLegend(r tune.Result) (lines []string) {
	shown := map[CellState]bool{CellUntested: len(r.Cells) < len(r.Orders)*len(r.LSBs)}
	for _, c := range r.Cells {
		shown[stateOf(c)] = true
	}
	for state := range CellUntested + 1 {
		if shown[state] {
			lines = append(lines, fmt.Sprintf("%s: %s.", cellWords[state].word, cellWords[state].meaning))
		}
	}
	return lines
}

func tuningData(r tune.Result) table {
	t := table{
		Header: []string{
			"samples", "order", "lsbs", "blocks", "finding", "verdict", "whole_run", "will_fail", "past_entropy", "cause",
		},
		Text: map[int]bool{0: true, 4: true, 5: true, 6: true, 7: true, 8: true, 9: true},
	}
	add := func(samples string, cells []tune.Cell) {
		for _, c := range cells {
			t.Rows = append(t.Rows, []string{
				samples, strconv.Itoa(c.Order), strconv.Itoa(c.LSBs), strconv.Itoa(c.Blocks), c.Finding.String(),
				c.Verdict.String(), c.WholeRun.String(), yesNo(c.WillFail), yesNo(c.PastEntropy), c.Cause,
			})
		}
	}
	add("map", r.Cells)
	add("confirmation", r.Confirmations)
	return t
}

func tuningFigure(r tune.Result) figure {
	marks := []series{
		CellGood:        {name: "no fault", style: squares, ink: blue},
		CellDoubtful:    {name: "doubtful", style: circles, ink: blue},
		CellPastEntropy: {name: "past entropy", style: squares, ink: paleBlue},
		CellWillFail:    {name: "fault foretold", style: triangles, ink: orange},
		CellFault:       {name: "fault", style: crosses, ink: red},
	}
	for _, c := range r.Cells {
		if state := stateOf(c); state != CellUntested {
			marks[state].add(float64(c.Order), float64(c.LSBs))
		}
	}
	x, y := wholeAxis("order of the derivative", r.Orders), wholeAxis("LSBs", r.LSBs)
	entropy := series{name: "assessed entropy", style: dashedLine, ink: black}
	if least := r.Entropy.Least(); least > y.from && least < y.to {
		entropy.add(x.from, least)
		entropy.add(x.to, least)
	}
	chosen := series{name: "recommended", style: rings, ink: black}
	if s := r.Recommended; s != nil {
		chosen.add(float64(s.Order), float64(s.LSBs))
	}
	return figure{name: "map", title: "Findings by order and LSBs", x: x, y: y, series: append(marks, chosen, entropy)}
}

// wholeAxis spans some ascending whole numbers, and labels up to 13 of them.
func wholeAxis(label string, numbers []int) axis {
	first, last := numbers[0], numbers[len(numbers)-1]
	a := axis{label: label, from: float64(first) - 0.5, to: float64(last) + 0.5}
	for n := first; n <= last; n += 1 + (last-first)/13 {
		a.ticks = append(a.ticks, tick{float64(n), strconv.Itoa(n)})
	}
	return a
}

// tuningDocument is a promise to scripts: fields may be added, never changed.
type tuningDocument struct {
	Time          string              `json:"time"`
	Source        acquire.Origin      `json:"source"`
	Battery       sp80022.Params      `json:"battery"`
	Blocks        int                 `json:"blocks"`
	Samples       int                 `json:"samples"`
	Partial       bool                `json:"partial"`
	Recommended   *extractor.Settings `json:"recommended"`
	Obstacle      tune.Obstacle       `json:"obstacle,omitempty"`
	VouchedBits   int64               `json:"vouched_bits"`
	Cells         []tune.Cell         `json:"cells"`
	Confirmations []tune.Cell         `json:"confirmations"`
	Entropy       assess.Entropy      `json:"entropy"`
	Checks        extractor.Health    `json:"checks"`
	Notes         []string            `json:"notes"`
}

func newTuningDocument(r tune.Result) tuningDocument {
	return tuningDocument{
		Time: stamp(r.Time), Source: r.Origin, Battery: r.Params, Blocks: r.Blocks, Samples: r.Samples,
		Partial: !r.Finished, Recommended: r.Recommended, Obstacle: r.Obstacle(), VouchedBits: r.Vouched(),
		Cells: r.Cells, Confirmations: append([]tune.Cell{}, r.Confirmations...),
		Entropy: r.Entropy, Checks: r.Health, Notes: TuningFindings(r, Flags),
	}
}
