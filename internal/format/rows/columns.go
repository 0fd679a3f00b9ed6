package rows

import (
	"bytes"
	"regexp"
	"slices"

	"rbglab/internal/format/table"
)

var unitTitle = regexp.MustCompile(
	`(?i)^[(\[]?(volts?|value|m?v|seconds?|[munpµμ]?s|sequence|-|[kmg]?hz|db\w*)[)\]]?$`)

// titles returns the texts over a column in the two lines above the rows: a name, then a unit.
func (l *Layout) titles(column int) (titles []string) {
	for _, cells := range slices.Backward(l.Header) {
		if len(cells) == 0 && len(titles) == 0 {
			continue
		}
		if len(cells) > 0 && (string(cells[0]) == "#" || string(cells[0]) == "%") && l.dialect == blanks {
			cells = cells[1:] // as numpy.savetxt writes titles
		}
		if len(titles) == 2 || len(cells) < len(l.columns) || len(titles) == 1 && !unitTitle.MatchString(titles[0]) {
			break
		}
		titles = slices.Insert(titles, 0, string(cells[column]))
	}
	return titles
}

// titlesNumberChannels reports whether titles have a say in the channels' numbers. Users' commands rely
// on their having none in a blank-separated text whose rows have more words, such as units, than the titles.
func (l *Layout) titlesNumberChannels() bool {
	if l.dialect != blanks || !slices.ContainsFunc(l.columns, func(c column) bool { return c.dress != dress{} }) {
		return true
	}
	words := func(cells [][]byte) int { return len(bytes.Fields(bytes.Join(cells, []byte(" ")))) }
	for _, cells := range slices.Backward(l.Header) {
		if len(cells) > 0 {
			return words(cells) >= words(l.Rows[0])
		}
	}
	return true
}

// describe returns what the head shows of a column of numbers.
func (l *Layout) describe(column int) table.Column {
	d := l.columns[column].dress
	c := table.Column{
		Titles: l.titles(column), Place: column + 1,
		Before: d.before, After: d.after, Remark: d != dress{} && l.dialect != blanks,
	}
	for _, cells := range l.Rows {
		c.Values = append(c.Values, l.valueAt(cells, column))
	}
	return c
}

func (l *Layout) table() table.Table {
	t := table.Table{Scope: l.Scope, Live: l.Live, Untitled: !l.titlesNumberChannels()}
	if l.Live {
		t.Numbering = table.ByPosition
	}
	for _, column := range l.numeric {
		t.Columns = append(t.Columns, l.describe(column))
	}
	return t
}
