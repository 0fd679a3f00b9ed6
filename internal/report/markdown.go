package report

import (
	"fmt"
	"io"
	"regexp"
	"strings"
)

var markdownSpecial = regexp.MustCompile("[\\\\`*_\\[\\]<>|&#~$]")

func escapeMarkdown(s string) string { return markdownSpecial.ReplaceAllString(s, `\$0`) }

func (r Report) markdown(w io.Writer) error {
	var out strings.Builder
	list := func(items []string) {
		for _, item := range items {
			fmt.Fprintf(&out, "- %s\n", escapeMarkdown(item))
		}
		out.WriteString("\n")
	}
	line := func(cells []string) {
		for _, cell := range cells {
			fmt.Fprintf(&out, "| %s ", escapeMarkdown(cell))
		}
		out.WriteString("|\n")
	}
	fmt.Fprintf(&out, "# %s\n\n", r.title)
	list(r.heading)

	// Markdown has no cells across columns, so a group's title goes into the first of them.
	t := r.summary
	header := spread(t.Groups, len(t.Header))
	rule := make([]string, len(t.Header))
	for i, name := range t.Header {
		header[i] = strings.TrimSpace(header[i] + " " + name)
		rule[i] = "--:"
		if t.Text[i] {
			rule[i] = ":--"
		}
	}
	line(header)
	fmt.Fprintf(&out, "| %s |\n", strings.Join(rule, " | "))
	for _, row := range t.Rows {
		line(row)
	}
	for _, row := range t.Footer {
		line(spread(row, len(header)))
	}
	out.WriteString("\n")
	list(r.findings)

	out.WriteString("## To repeat this run\n\n| Fact | Value |\n| :-- | :-- |\n")
	for _, f := range r.facts {
		line([]string{f.Name, f.Value})
	}
	_, err := io.WriteString(w, out.String())
	return err
}

func spread(groups []group, columns int) []string {
	cells, at := make([]string, columns), 0
	for _, g := range groups {
		cells[at] = g.Title
		at += g.Span
	}
	return cells
}
