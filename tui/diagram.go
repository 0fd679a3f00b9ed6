package tui

import (
	"fmt"
	"slices"
	"strings"

	"rbglab/internal/lab"
)

// The colours are those of the paper's Fig. 2: segments orange, bit K red, gaps blue.

func diagramLegend() string {
	return orange.on("▾ taps") + "  " + bad.bold().on("K their parity") + "  " + blue.on("─ gap") + "  " + strong.on("*") + " changed"
}

// diagram stacks segments under a ruler, so that bit K of each is in one column.
func diagram(segments []lab.Segment, withMessage bool, width, height int) []string {
	const margin, aroundK, elided = 4, 4, 0
	segments = first(segments, height-2)
	if len(segments) == 0 {
		return nil
	}
	longest, widestGap, uniform := 0, 0, true
	for _, s := range segments {
		longest, widestGap = max(longest, s.K-1), max(widestGap, len(s.Gap))
		uniform = uniform && s.String() == segments[0].String()
	}
	room := width - margin - aroundK - 1
	if withMessage {
		room -= len(" message")
	}
	gapWidth := min(widestGap, max(room-longest, room/8))
	bitsWidth := max(min(longest, room-gapWidth), 1)

	// positions lists, from 1, those of a segment that are drawn. A long one loses its middle.
	positions := func(k int) []int {
		shown := make([]int, min(k-1, bitsWidth))
		for i := range shown {
			switch cut := len(shown) * 3 / 4; {
			case len(shown) == k-1 || i < cut:
				shown[i] = i + 1
			case i > cut:
				shown[i] = k - len(shown) + i
			}
		}
		return shown
	}
	// row draws a segment's positions, then bit K, its gap and its message bit.
	row := func(label string, s lab.Segment, glyph func(position int, isTap bool) string, k, gap, message string) string {
		var line stroke
		for _, position := range positions(s.K) {
			switch isTap := len(s.Taps) == 0 || slices.Contains(s.Taps, position); {
			case position == elided:
				line.add(faint, "…")
			case isTap:
				line.add(orange, glyph(position, true))
			default:
				line.add(faint, glyph(position, false))
			}
		}
		text := faint.on(padLeft(label, margin-1)) + " " + padLeft(line.String(), bitsWidth) + " " + pad(k, aroundK-1) + blue.on(pad(gap, gapWidth))
		if withMessage {
			text += message
		}
		return text
	}

	top, numbers := segments[0], ""
	if uniform {
		numbers = ruler(positions(top.K))
	}
	overlap := ""
	if uniform && top.G < 0 {
		overlap = blue.on(fmt.Sprintf("  G=%d", top.G))
	}
	lines := []string{
		repeat(" ", margin) + faint.on(pad(numbers, bitsWidth)) + overlap,
		row("", top, func(_ int, isTap bool) string {
			if isTap && uniform {
				return "▾"
			}
			return "·"
		}, bad.bold().on("K"), repeat("─", gapWidth), violet.on(" message")),
	}
	for n, s := range segments {
		k := bad.bold().on(s.Bits[s.K-1:])
		if s.Changed {
			k += strong.on("*")
		}
		bit := func(position int, _ bool) string { return s.Bits[position-1 : position] }
		lines = append(lines, row(fmt.Sprint(n+1), s, bit, k, s.Gap, violet.bold().on(fmt.Sprintf("    %d", s.Message))))
	}
	return lines
}

// ruler numbers the first position and every tenth.
func ruler(positions []int) string {
	var line strings.Builder
	for column, position := range positions {
		number := fmt.Sprint(position)
		if (position == 1 || position > 0 && position%10 == 0) && line.Len() <= column && column+len(number) <= len(positions) {
			line.WriteString(repeat(" ", column-line.Len()) + number + " ")
		}
	}
	return line.String()
}
