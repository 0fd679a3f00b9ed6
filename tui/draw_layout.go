package tui

import (
	"slices"
	"strings"

	"github.com/charmbracelet/x/ansi"

	"rbglab/internal/base/textio"
)

// Everything is drawn as lines of text, which may hold colours.

// cells is the width of a line. Nearly all lines have only colours and glyphs of one cell, and
// counting those spares the search for graphemes, which would be most of the time of a frame.
func cells(line string) int {
	width := 0
	inColour := false
	for _, r := range line {
		switch {
		case inColour:
			inColour = r != 'm'
		case r == ansi.ESC:
			inColour = true
		case r >= ' ' && r <= '~', r >= '─' && r <= '▟', r&^0xff == brailleBlank:
			width++
		default:
			return ansi.StringWidth(line)
		}
	}
	return width
}

func repeat(glyph string, n int) string { return strings.Repeat(glyph, max(n, 0)) }

func clip(line string, width int) string {
	if cells(line) <= width {
		return line
	}
	if width < 1 {
		return ""
	}
	return ansi.Truncate(strings.TrimRight(line, " "), width, "…")
}

// pad makes a line exactly that wide.
func pad(line string, width int) string {
	if n := cells(line); n <= width {
		return line + repeat(" ", width-n)
	}
	line = clip(line, width)
	return line + repeat(" ", width-cells(line))
}

func padLeft(line string, width int) string { return repeat(" ", width-cells(line)) + line }

// justify puts two texts at the ends of a line. The left one gives way.
func justify(left, right string, width int) string {
	if right == "" {
		return left
	}
	return pad(left, width-cells(right)-1) + " " + right
}

// wrap breaks text into lines. The text may come from outside.
func wrap(look style, text string, width int) []string {
	if text == "" {
		return nil
	}
	// Wrap breaks at any hyphen, which would cut a flag such as --quantize in two.
	const unbreakable = "\u2011"
	text = ansi.Wrap(strings.ReplaceAll(textio.Printable(text), "-", unbreakable), max(width, 2), "")
	lines := strings.Split(strings.ReplaceAll(text, unbreakable, "-"), "\n")
	for n, line := range lines {
		lines[n] = look.render(line)
	}
	return lines
}

// labelled wraps text to the right of a label.
func labelled(label string, look style, text string, width int) []string {
	lines := wrap(look, text, width-cells(label)-1)
	for n, line := range lines {
		lines[n] = label + line
		label = repeat(" ", cells(label))
	}
	return lines
}

// paragraph wraps text between margins, into at most so many lines.
func paragraph(look style, text string, width, most int) []string {
	return truncateLines(labelled(" ", look, text, width), most)
}

// truncateLines is first, with a mark where lines were left out.
func truncateLines(lines []string, most int) []string {
	kept := first(lines, most)
	if len(kept) > 0 && len(kept) < len(lines) {
		kept[len(kept)-1] += faint.render("…")
	}
	return kept
}

func first[T any](items []T, most int) []T { return items[:clamp(most, 0, len(items))] }

// fitHeight cuts or fills lines to a height.
func fitHeight(lines []string, height int) []string {
	lines = first(lines, height)
	return slices.Concat(lines, make([]string, max(height-len(lines), 0)))
}

// scrollStart returns the start of the height items, out of count, that keep one of them in view.
func scrollStart(item, count, height int) int { return clamp(item-height/2, 0, count-height) }

// scrolled returns the lines around one of them.
func scrolled(lines []string, line, height int) []string {
	return first(lines[min(scrollStart(line, len(lines), height), len(lines)):], height)
}

// box frames lines, with a title in its upper edge and a note in its lower.
func box(title, note string, lines []string, width, height int) []string {
	edge := func(left, text, right string) string {
		if text != "" {
			text = " " + clip(text, width-4) + " "
		}
		return faint.render(left) + text + faint.render(repeat("─", width-2-cells(text))+right)
	}
	framed := []string{edge("╭", strong.render(title), "╮")}
	side := faint.render("│")
	for _, line := range fitHeight(lines, height-2) {
		framed = append(framed, side+pad(line, width-2)+side)
	}
	return append(framed, edge("╰", note, "╯"))
}

// beside joins blocks whose lines are each of one width.
func beside(blocks ...[]string) []string {
	var lines []string
	indent := 0
	for _, block := range blocks {
		for i, line := range block {
			if i == len(lines) {
				lines = append(lines, repeat(" ", indent))
			}
			lines[i] += line
		}
		if len(block) > 0 {
			indent += cells(block[0])
		}
	}
	return lines
}

// cursorMark marks the chosen line of a list.
func cursorMark(isChosen bool) string {
	if isChosen {
		return keyStyle.render("▸")
	}
	return " "
}

// withArrows shows a value that the left and right arrows change.
func withArrows(value string) string {
	return blue.render("◂ ") + strong.render(value) + blue.render(" ▸")
}
