package tui

import (
	"math"
	"slices"
)

// A plot is a line through values, with a scale on its left.
type plot struct {
	look            style
	values          []float64
	edges           []float64 // where each value begins, and the last one ends; nil for equal steps
	lowest, highest float64
	top, bottom     string    // the labels of highest and lowest
	guides          []float64 // levels that are drawn dotted
}

func (p plot) draw(labelWidth, width, height int) []string {
	if len(p.values) == 0 || width <= labelWidth || height < 1 {
		return nil
	}
	dots := newDotGrid(width-labelWidth, height)
	dotRow := func(value float64) int {
		share := 0.0
		if p.highest > p.lowest {
			share = (value - p.lowest) / (p.highest - p.lowest)
		}
		return int(math.Round((1 - min(max(share, 0), 1)) * float64(4*height-1)))
	}
	previous := p.values[0]
	for x, values := range p.columns(2 * (width - labelWidth)) {
		dots.column(x, dotRow(max(slices.Max(values), previous)), dotRow(min(slices.Min(values), previous)))
		previous = values[len(values)-1]
	}
	guides := newDotGrid(width-labelWidth, height)
	for _, level := range p.guides {
		for x := range width - labelWidth {
			guides.column(2*x, dotRow(level), dotRow(level))
		}
	}
	lines := dots.lines(p.look, guides)
	for y := range lines {
		label := ""
		switch y {
		case 0:
			label = p.top
		case height - 1:
			label = p.bottom
		}
		lines[y] = faint.render(padLeft(label+" ", labelWidth)) + lines[y]
	}
	return lines
}

// columns returns the values that fall into each of so many columns, at least one, so that no peak is lost.
func (p plot) columns(count int) [][]float64 {
	columns := make([][]float64, count)
	from := 0
	for x := range columns {
		left, right := float64(x)/float64(count), float64(x+1)/float64(count)
		for from+1 < len(p.values) && p.place(from+1) <= left {
			from++
		}
		to := from + 1
		for to < len(p.values) && p.place(to) < right {
			to++
		}
		columns[x] = p.values[from:to]
	}
	return columns
}

// place is where a value begins, from 0 to 1.
func (p plot) place(index int) float64 {
	if p.edges == nil {
		return float64(index) / float64(len(p.values))
	}
	return (p.edges[index] - p.edges[0]) / (p.edges[len(p.edges)-1] - p.edges[0])
}

// axis labels the ends of a plot and, where there is room, its middle.
func axis(left, middle, right string, labelWidth, width int) string {
	width -= labelWidth
	if start := (width - cells(middle)) / 2; start > max(cells(left), cells(right)) {
		left = pad(left, start) + middle
	}
	return repeat(" ", labelWidth) + faint.render(justify(left, right, width))
}

const brailleBlank = 0x2800

// brailleDots holds the bit of each dot of a cell, by column and row.
var brailleDots = [2][4]rune{{0x01, 0x02, 0x04, 0x40}, {0x08, 0x10, 0x20, 0x80}}

// A dotGrid is cells of braille, each two dots wide and four high.
type dotGrid [][]rune

func newDotGrid(width, height int) dotGrid {
	grid := make(dotGrid, height)
	for y := range grid {
		grid[y] = slices.Repeat([]rune{' '}, width)
	}
	return grid
}

// column sets the dots between two rows, which count from the top.
func (g dotGrid) column(x, from, to int) {
	for y := min(from, to); y <= max(from, to); y++ {
		g[y/4][x/2] = max(g[y/4][x/2], brailleBlank) | brailleDots[x%2][y%4]
	}
}

// lines shows what lies behind, faintly, in the cells that are empty.
func (g dotGrid) lines(look style, behind dotGrid) []string {
	lines := make([]string, len(g))
	for y, row := range g {
		var line styledLine
		for x, dots := range row {
			if behind != nil && dots == ' ' && behind[y][x] != ' ' {
				line.add(faint, string(behind[y][x]))
			} else {
				line.add(look, string(dots))
			}
		}
		lines[y] = line.String()
	}
	return lines
}
