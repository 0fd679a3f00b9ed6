package report

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/charmbracelet/x/ansi"

	"rbglab/sp80022"
)

// Text writes the report for people. A width other than 0 is that of a terminal:
// sentences are then wrapped, and the finding has its colour.
func (r Report) Text(w io.Writer, width int) error {
	heading, findings := slices.Clone(r.heading), slices.Clone(r.findings)
	if width > 0 && r.finding != sp80022.Untested && allowsColour() {
		colour := findingColours[r.finding]
		headline := Headline(r.finding)
		for _, line := range []*string{&heading[0], &findings[len(findings)-1]} {
			*line = strings.Replace(*line, headline, ansi.Style{}.Bold().ForegroundColor(colour).Styled(headline), 1)
		}
	}
	prose := func(lines []string) string { return ansi.Wordwrap(strings.Join(lines, "\n"), width, "") }
	end := prose(findings)
	if r.answers != nil {
		last := prose(findings[len(findings)-1:])
		end = prose([]string{r.legend}) + "\n\n" + alignedAnswers(r.answers, width) + "\n" + last
	}
	_, err := fmt.Fprintf(w, "%s\n\n%s\n%s\n", prose(heading), r.summary.aligned(), end)
	return err
}

// alignedAnswers wraps each answer under its own start, unless the width is 0.
func alignedAnswers(answers []fact, width int) string {
	const gap, narrowest = 2, 20
	indent := 0
	for _, a := range answers {
		indent = max(indent, utf8.RuneCountInString(a.Name)+gap)
	}
	if width > 0 {
		width = max(width-indent, narrowest)
	}
	var out strings.Builder
	for _, a := range answers {
		name := a.Name
		for line := range strings.SplitSeq(ansi.Wordwrap(a.Value, width, ""), "\n") {
			fmt.Fprintf(&out, "%-*s%s\n", indent, name, line)
			name = ""
		}
	}
	return out.String()
}

var findingColours = map[sp80022.Finding]ansi.BasicColor{
	sp80022.NoFault: ansi.Green, sp80022.Doubt: ansi.Yellow, sp80022.Fault: ansi.Red,
}

// allowsColour is false in an old Windows console too, which sets neither variable and would print the codes.
func allowsColour() bool {
	terminal := cmp.Or(os.Getenv("TERM"), os.Getenv("WT_SESSION"))
	return terminal != "" && terminal != "dumb" && os.Getenv("NO_COLOR") == ""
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
	if sum(widths)+len(gap)*(len(widths)-1) > 80 {
		gap = " "
	}
	var out strings.Builder
	end := func(cells []string) { out.WriteString(strings.TrimRight(strings.Join(cells, gap), " ") + "\n") }
	spanned := func(groups []group) {
		var cells []string
		rest := widths
		for _, g := range groups {
			width := sum(rest[:g.Span]) + len(gap)*(g.Span-1)
			cells = append(cells, fmt.Sprintf("%-*s", width, g.Title))
			rest = rest[g.Span:]
		}
		end(cells)
	}
	if len(t.Groups) > 2 { // more than one sequence
		spanned(t.Groups)
	}
	for _, line := range lines {
		cells := make([]string, len(line))
		for i, cell := range line {
			cells[i] = fmt.Sprintf("%*s", widths[i], cell)
			if t.Text[i] {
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

func sum(numbers []int) (total int) {
	for _, n := range numbers {
		total += n
	}
	return total
}
