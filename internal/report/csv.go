package report

import (
	"encoding/csv"
	"io"
	"strconv"
	"strings"
)

// csv repeats the facts in every line, so that the file is one plain table
// that any reader takes, and tables of several runs can be stacked.
func (r Report) csv(w io.Writer) error {
	lines := append([][]string{r.data.Header}, r.data.Rows...)
	for i, line := range lines {
		var cells []string
		for _, cell := range line {
			cells = append(cells, inert(cell))
		}
		for _, f := range r.facts {
			if i == 0 {
				f.Value = columnName.Replace(strings.ToLower(f.Name))
			}
			cells = append(cells, inert(f.Value))
		}
		lines[i] = cells
	}
	return csv.NewWriter(w).WriteAll(lines)
}

var columnName = strings.NewReplacer(" ", "_", "-", "", ":", "")

// inert keeps a spreadsheet from taking text for a formula.
func inert(cell string) string {
	trimmed := strings.TrimSpace(cell)
	if _, err := strconv.ParseFloat(cell, 64); err != nil && trimmed != "" && strings.ContainsAny(trimmed[:1], "=+-@") {
		return "'" + cell
	}
	return cell
}
