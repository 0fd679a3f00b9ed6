package tui

import (
	"fmt"
	"slices"
	"strings"

	"rbglab/internal/base/textio"
	"rbglab/internal/lab"
)

// The colours are those of the paper's Fig. 2: segments orange, bit K red, gaps blue.

func diagramLegend(s lab.Segment) string {
	gap := "─ gap"
	if s.G < 0 {
		gap = textio.Count(-s.G, "bit") + " shared with the next"
	}
	return orange.render("▾ taps") + "  " + bad.bold().render("K their parity") + "  " + blue.render(gap) + "  " +
		strong.render("*") + " changed"
}

// segmentStack lays out segments one under another, so that bit K of each is in one column.
type segmentStack struct {
	bitsWidth, gapWidth int
	withMessage         bool
	uniform             bool // one ruler fits them all, as it does not in a schedule
}

const (
	numberWidth = 4
	kWidth      = 3
	messageHead = " message"
)

// diagram draws as many segments as fit, in stacks side by side.
func diagram(segments []lab.Segment, withMessage bool, width, height int) []string {
	if len(segments) == 0 || height < 3 {
		return nil
	}
	st := segmentStack{withMessage: withMessage, uniform: true}
	for _, s := range segments {
		st.bitsWidth = max(st.bitsWidth, s.K-1)
		st.gapWidth = max(st.gapWidth, len(s.Gap))
		st.uniform = st.uniform && s.K == segments[0].K && slices.Equal(s.Taps, segments[0].Taps)
	}
	fixed := numberWidth + 1 + kWidth + 1
	if withMessage {
		fixed += len(messageHead)
	}
	room := width - fixed
	st.gapWidth = min(st.gapWidth, max(room-st.bitsWidth, room/8))
	st.bitsWidth = max(min(st.bitsWidth, room-st.gapWidth), 1)

	count := max(width/(fixed+st.bitsWidth+st.gapWidth), 1)
	var stacks [][]string
	for from := 0; from < len(segments) && len(stacks) < count; from += height - 2 {
		lines := st.heading(segments[0])
		for n, s := range first(segments[from:], height-2) {
			lines = append(lines, st.segment(from+n+1, s))
		}
		for i, line := range lines {
			lines[i] = pad(line, width/count)
		}
		stacks = append(stacks, lines)
	}
	return beside(stacks...)
}

func (st segmentStack) heading(s lab.Segment) []string {
	numbers := ""
	if st.uniform {
		numbers = ruler(st.positions(s.K))
	}
	marks := st.bits(s, func(_ int, isTap bool) string {
		if isTap && st.uniform {
			return "▾"
		}
		return "·"
	})
	return []string{
		repeat(" ", numberWidth) + faint.render(numbers),
		st.join("", marks, bad.bold().render("K"), repeat("─", st.gapWidth), violet.render(messageHead)),
	}
}

func (st segmentStack) segment(number int, s lab.Segment) string {
	k := bad.bold().render(s.Bits[s.K-1:])
	if s.Changed {
		k += strong.render("*")
	}
	bits := st.bits(s, func(position int, _ bool) string { return s.Bits[position-1 : position] })
	return st.join(fmt.Sprint(number), bits, k, s.Gap, violet.bold().render(fmt.Sprintf("    %d", s.Message)))
}

func (st segmentStack) join(number, bits, k, gap, message string) string {
	if !st.withMessage {
		message = ""
	}
	return faint.render(padLeft(number+" ", numberWidth)) + padLeft(bits, st.bitsWidth) + " " + pad(k, kWidth) +
		blue.render(pad(gap, st.gapWidth)) + message
}

// bits draws the positions before K, with the taps standing out.
func (st segmentStack) bits(s lab.Segment, glyph func(position int, isTap bool) string) string {
	var line styledLine
	for _, position := range st.positions(s.K) {
		switch {
		case position == 0:
			line.add(faint, "…")
		case len(s.Taps) == 0 || slices.Contains(s.Taps, position):
			line.add(orange, glyph(position, true))
		default:
			line.add(faint, glyph(position, false))
		}
	}
	return line.String()
}

// positions lists those before K that are drawn. A long segment loses its middle, which is marked by a 0.
func (st segmentStack) positions(k int) []int {
	shown := make([]int, min(k-1, st.bitsWidth))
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

// ruler numbers the first position and every tenth.
func ruler(positions []int) string {
	var line strings.Builder
	for column, position := range positions {
		number := fmt.Sprint(position)
		if (position == 1 || position > 0 && position%10 == 0) && line.Len() <= column &&
			column+len(number) <= len(positions) {
			line.WriteString(repeat(" ", column-line.Len()) + number + " ")
		}
	}
	return line.String()
}
