package report

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"rbglab/sp80022"
)

var latexEscapes = strings.NewReplacer(
	`\`, `\textbackslash{}`, `{`, `\{`, `}`, `\}`, `$`, `\$`, `&`, `\&`, `#`, `\#`, `%`, `\%`, `_`, `\_`,
	`^`, `\textasciicircum{}`, `~`, `\textasciitilde{}`, `<`, `\textless{}`, `>`, `\textgreater{}`, `|`, `\textbar{}`,
	`[`, `{[}`, `]`, `{]}`, `--`, `-{}-`, `×`, `$\times$`, `−`, `$-$`, `≤`, `$\le$`, `≥`, `$\ge$`,
	`μ`, `$\mu$`, `σ`, `$\sigma$`,
)

// escapeLaTeX gives text that compiles with no package: accents are dropped,
// and other characters beyond ASCII become "?".
func escapeLaTeX(s string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case unicode.Is(unicode.Mn, r):
			return -1
		case r > unicode.MaxASCII:
			return '?'
		}
		return r
	}, norm.NFKD.String(latexEscapes.Replace(norm.NFKC.String(s))))
}

// latex writes a table for \input, with the facts above it as comments.
func (r Report) latex(w io.Writer) error {
	var out strings.Builder
	for _, f := range r.facts {
		// TeX reads ^^M as the end of a line, which would end the comment.
		fmt.Fprintf(&out, "%% %s: %s\n", f.Name, strings.ReplaceAll(f.Value, "^^", "^ ^"))
	}
	line := func(cells []string) {
		escaped := make([]string, len(cells))
		for i, cell := range cells {
			escaped[i] = escapeLaTeX(cell)
		}
		fmt.Fprintf(&out, "%s \\\\\n", strings.Join(escaped, " & "))
	}
	spanned := func(groups []group) {
		out.WriteString(escapeLaTeX(groups[0].Title))
		for _, g := range groups[1:] {
			fmt.Fprintf(&out, ` & \multicolumn{%d}{c|}{\parbox{3.1cm}{\centering\strut %s\strut}}`,
				g.Span, escapeLaTeX(g.Title))
		}
		out.WriteString(" \\\\\n\\hline\n")
	}
	t := r.figure
	out.WriteString("\\begin{table}\n\\centering\\footnotesize\\setlength{\\tabcolsep}{4pt}\n\\begin{tabular}{|")
	for i := range t.Header {
		if t.Text[i] {
			out.WriteString("l|")
		} else {
			out.WriteString("r|")
		}
	}
	out.WriteString("}\n\\hline\n")
	if t.Groups != nil {
		spanned(t.Groups)
	}
	line(t.Header)
	out.WriteString("\\hline\n")
	for _, row := range t.Rows {
		line(row)
	}
	out.WriteString("\\hline\n")
	for _, row := range t.Footer {
		spanned(row)
	}
	var caption strings.Builder
	heading := r.heading
	if r.finding != sp80022.Untested {
		heading = heading[1:] // the findings end with it
	}
	for _, line := range slices.Concat([]string{r.title}, heading, r.findings) {
		caption.WriteString(strings.TrimSuffix(line, ".") + ". ")
	}
	fmt.Fprintf(&out, "\\end{tabular}\n\\caption{%s}\n\\end{table}\n", escapeLaTeX(strings.TrimSpace(caption.String())))
	_, err := io.WriteString(w, out.String())
	return err
}
