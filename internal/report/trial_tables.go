package report

import (
	"math"
	"slices"
	"strconv"

	"rbglab/internal/lab"
	"rbglab/sp80022"
)

// figureTable has a line for each test, as in the paper's Fig. 3.
func figureTable(columns []namedColumn) table {
	t := testTable(columns, []string{"P value", "Proportion"}, func(sp80022.RowSummary) []string { return nil })
	for i, c := range columns {
		t.Groups[i+1].Title = c.title
	}
	return t
}

// summaryTable also judges each line, against the threshold of its own column.
func summaryTable(columns []namedColumn) table {
	places := 6
	if len(columns) > 1 {
		places = 4 // to fit 80 columns
	}
	header := []string{"P value", "prop.", "", "need"}
	t := testTable(columns, header, func(row sp80022.RowSummary) []string {
		return []string{Mark(row.Verdict), decimal(row.Threshold, places)}
	})
	finding := []group{{"Finding", 1}}
	for i, c := range columns {
		t.Text[1+i*len(header)+slices.Index(header, "")] = true
		finding = append(finding, group{ShortFinding(c.Finding), len(header)})
	}
	t.Footer = append([][]group{finding}, t.Footer...)
	return t
}

// testTable gives each test's worst row in each column: its P value, its proportion, and any more cells.
func testTable(columns []namedColumn, header []string, more func(sp80022.RowSummary) []string) table {
	t := table{Groups: []group{{"", 1}}, Header: []string{"Statistical test"}, Text: map[int]bool{0: true}}
	result := []group{{"Result", 1}}
	for _, c := range columns {
		t.Header = append(t.Header, header...)
		t.Groups = append(t.Groups, group{c.name, len(header)})
		result = append(result, group{c.Verdict.String(), len(header)})
	}
	t.Footer = [][]group{result}
	for _, test := range sp80022.Tests() {
		line := []string{test.Title()}
		for _, c := range columns {
			row := c.Worst(test)
			p := row.Uniformity
			if c.Blocks == 1 {
				p = lowestP(c.Column, test)
			}
			line = append(line, decimal(p, 4), decimal(row.Proportion, 4))
			line = append(line, more(row)...)
		}
		t.Rows = append(t.Rows, line)
	}
	return t
}

func lowestP(c lab.Column, test sp80022.Test) float64 {
	lowest := math.NaN()
	for i, p := range c.Tally.PValues(0) {
		if c.Rows[i].Test == test && (p < lowest || math.IsNaN(lowest)) {
			lowest = p
		}
	}
	return lowest
}

func rowTable(columns []namedColumn) table {
	t := table{
		Header: []string{
			"sequence", "name", "detail", "passed", "tested", "proportion", "threshold", "uniformity", "verdict",
		},
		Text: map[int]bool{0: true, 1: true, 2: true, 8: true},
	}
	for _, c := range columns {
		for _, row := range c.Rows {
			t.Rows = append(t.Rows, []string{
				c.name, row.Name, row.Detail, strconv.Itoa(row.Passed), strconv.Itoa(row.Tested),
				exact(row.Proportion), exact(row.Threshold), exact(row.Uniformity), row.Verdict.String(),
			})
		}
	}
	return t
}

func decimal(x float64, places int) string {
	if math.IsNaN(x) {
		return "-"
	}
	return strconv.FormatFloat(x, 'f', places, 64)
}

func exact(x float64) string { return significant(x, 7) }

func significant(x float64, digits int) string {
	if math.IsNaN(x) {
		return ""
	}
	return strconv.FormatFloat(x, 'g', digits, 64)
}
