package tui

import (
	"math"
	"slices"

	"rbglab/extractor"
)

var eighths = []rune(" ▁▂▃▄▅▆▇█")

// bars draws a column for each value, with top at the full height. Whatever is not zero shows.
func bars(look style, values []float64, top float64, height int) []string {
	lines := make([]string, max(height, 0))
	row := make([]rune, len(values))
	for y := range lines {
		for x, v := range values {
			level := 0
			if v > 0 {
				level = max(int(math.Round(v/top*float64(8*height))), 1)
			}
			row[x] = eighths[clamp(level-8*(height-1-y), 0, 8)]
		}
		lines[y] = look.render(string(row))
	}
	return lines
}

// histogram leaves some room above the highest bar, so that a flat one shows its edge.
func histogram(look style, h extractor.Histogram, width, height int) []string {
	if len(h.Counts) == 0 || width < 1 {
		return nil
	}
	const headroom = 1.08
	values := h.Regroup(width)
	return bars(look, values, headroom*slices.Max(values), height)
}

// sparkline draws the latest values on one line.
func sparkline(values []float64, width int) string {
	values = values[max(len(values)-max(width, 0), 0):]
	if len(values) == 0 {
		return ""
	}
	return bars(blue, values, slices.Max(values), 1)[0]
}

func progressBar(done, total, width int) string {
	filled := clamp(width*done/max(total, 1), 0, width)
	return blue.render(repeat("█", filled)) + faint.render(repeat("░", width-filled))
}

// trace draws a line through the first codes, one to a cell, in braille dots.
func trace(look style, codes []int32, lowest, highest int32, width, height int) []string {
	if width < 1 || height < 1 {
		return nil
	}
	dots := newDotGrid(width, height)
	dotRow := func(code int32) int {
		return clamp(int(highest-code)*(4*height-1)/max(int(highest-lowest), 1), 0, 4*height-1)
	}
	for x := range min(width, len(codes)-1) {
		from, to := dotRow(codes[x]), dotRow(codes[x+1])
		middle := (from + to) / 2
		dots.column(2*x, from, middle)
		dots.column(2*x+1, middle, to)
	}
	return dots.lines(look, nil)
}
