package report

import (
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"github.com/charmbracelet/x/ansi"
)

// Text writes the report for a terminal, with its sentences wrapped to width unless that is 0.
func (r Report) Text(w io.Writer, width int) error {
	prose := func(lines []string) string { return ansi.Wordwrap(strings.Join(lines, "\n"), width, "") }
	_, err := fmt.Fprintf(w, "%s\n\n%s\n%s\n", prose(r.heading), r.summary.aligned(), prose(r.findings))
	return err
}

// archive is Text for a file, which must stand alone.
func (r Report) archive(w io.Writer) error {
	var facts strings.Builder
	for _, f := range r.facts {
		fmt.Fprintf(&facts, "%s: %s\n", f.Name, f.Value)
	}
	if err := r.Text(w, 0); err != nil {
		return err
	}
	_, err := fmt.Fprintf(w, "\n%s", &facts)
	return err
}

func (t table) aligned() string {
	lines := append([][]string{t.Header}, t.Rows...)
	widths := make([]int, len(t.Header))
	for _, line := range lines {
		for i, cell := range line {
			widths[i] = max(widths[i], utf8.RuneCountInString(cell))
		}
	}
	gap := "  "
	if t.Groups != nil {
		gap = " " // two sequences side by side must fit 80 columns
	}
	var out strings.Builder
	end := func(cells []string) { out.WriteString(strings.TrimRight(strings.Join(cells, gap), " ") + "\n") }
	spanned := func(groups []group) {
		var cells []string
		rest := widths
		for _, g := range groups {
			width := len(gap) * (g.Span - 1)
			for _, w := range rest[:g.Span] {
				width += w
			}
			cells, rest = append(cells, fmt.Sprintf("%-*s", width, g.Title)), rest[g.Span:]
		}
		end(cells)
	}
	if len(t.Groups) > 3 { // more than one sequence
		spanned(t.Groups)
	}
	for _, line := range lines {
		cells := make([]string, len(line))
		for i, cell := range line {
			if cells[i] = fmt.Sprintf("%*s", widths[i], cell); t.Text[i] {
				cells[i] = fmt.Sprintf("%-*s", widths[i], cell)
			}
		}
		end(cells)
	}
	for _, line := range t.Footer {
		spanned(line)
	}
	return out.String()
}
