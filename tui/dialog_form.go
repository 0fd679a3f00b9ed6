package tui

import (
	"errors"
	"slices"
	"strconv"

	tea "github.com/charmbracelet/bubbletea"

	"rbglab/internal/advice"
	"rbglab/internal/base/textio"
)

// A form edits several settings, and applies them together or not at all.
type form struct {
	*shell
	title   string
	verb    string // what Enter does
	place   string // as controls names this form
	rows    []*formRow
	extra   []binding    // on rows that are not typed into
	accept  func() error // runs after every row has stored its value, with the form closed
	cancel  func()       // may be nil
	row     int
	problem error
}

// A formRow is typed into its field or, if it has options, chosen from those.
type formRow struct {
	setting     advice.Setting
	label, hint string
	field       field
	options     []string
	option      int
	store       func(text string) error
}

const automatic = "auto"

func newRow(s advice.Setting, hint string) *formRow {
	return &formRow{setting: s, label: controls[s].label, hint: hint}
}

func optionRow(s advice.Setting, hint string, options []string, value *string) *formRow {
	if *value != "" && !slices.Contains(options, *value) {
		options = append(slices.Clip(options), *value)
	}
	row := newRow(s, hint)
	row.options = options
	row.option = max(slices.Index(options, *value), 0)
	row.store = func(text string) error {
		*value = text
		if text == automatic {
			*value = ""
		}
		return nil
	}
	return row
}

// The options of a switchRow.
const switchedOff, switchedOn = 0, 1

func switchRow(s advice.Setting, hint string, value *bool) *formRow {
	row := newRow(s, hint)
	row.options = []string{switchedOff: "no", switchedOn: "yes"}
	if *value {
		row.option = switchedOn
	}
	row.store = func(string) error {
		*value = row.option == switchedOn
		return nil
	}
	return row
}

// typedRow edits a value whose zero stands for the default, and is shown empty.
func typedRow[T comparable](s advice.Setting, hint string, value *T, format func(T) string,
	parse func(string) (T, error)) *formRow {
	var zero T
	row := newRow(s, hint)
	row.field = newField("")
	if *value != zero {
		row.field = newField(format(*value))
	}
	row.store = func(text string) (err error) {
		*value = zero
		if text != "" {
			*value, err = parse(text)
		}
		return err
	}
	return row
}

func numberRow(s advice.Setting, hint string, value *int) *formRow {
	return typedRow(s, hint, value, strconv.Itoa, parseNumber)
}

func (r *formRow) text() string {
	if r.options != nil {
		return r.options[r.option]
	}
	return r.field.text()
}

func (f *form) keys() []binding {
	row := f.rows[f.row]
	choose := scrollKeys(&f.row, len(f.rows), "choose", "")
	choose.keys = "up down pgup pgdown" // home and end belong to the field
	keys := []binding{onKey("enter", f.verb, "", f.submit), onKey("esc", "back", "", f.leave), choose}
	if row.options == nil {
		return append(keys, row.field.keys()...)
	}
	change := func(key string) { row.option = cycle(row.option, direction(key), len(row.options)) }
	return slices.Concat(keys, []binding{{"left right space", "←→", "change", "", change}}, f.extra)
}

func (f *form) press(key tea.KeyMsg) {
	f.problem = nil
	row := f.rows[f.row]
	if !dispatch(f.keys(), key) && row.options == nil {
		row.field.press(key)
	}
}

func (f *form) leave() {
	f.close()
	if f.cancel != nil {
		f.cancel()
	}
}

// submit applies the form, or else stays open on the row that is at fault.
func (f *form) submit() {
	for i, row := range f.rows {
		f.problem = row.store(row.text())
		if f.problem != nil {
			f.row = i
			return
		}
	}
	f.close()
	f.problem = f.accept()
	if f.problem != nil {
		f.pointAt(f.problem)
		f.open(f)
	}
}

// pointAt moves to the row of the setting that an error names, if there is one.
func (f *form) pointAt(err error) {
	advised, ok := errors.AsType[*advice.Error](err)
	if !ok {
		return
	}
	if i := slices.IndexFunc(f.rows, func(r *formRow) bool { return r.setting == advised.Setting }); i >= 0 {
		f.row = i
	}
}

func (f *form) view(width, height int) []string {
	labelWidth := 0
	for _, row := range f.rows {
		labelWidth = max(labelWidth, cells(row.label)+2)
	}
	var lines []string
	for i, row := range f.rows {
		label := " " + cursorMark(i == f.row) + " " + pad(row.label, labelWidth)
		value := textio.Printable(row.text())
		switch {
		case i == f.row && row.options != nil:
			value = withArrows(value)
		case i == f.row:
			value = row.field.view(width - 3 - cells(label))
		case value == "":
			value = faint.render("default")
		}
		lines = append(lines, label+value)
	}
	const hintLines = 2
	chosenRow := f.rows[f.row]
	remark := fitHeight(paragraph(faint, chosenRow.field.hintOr(chosenRow.hint), width-2, hintLines), hintLines)
	if f.problem != nil {
		remark = paragraph(bad, wordsAt(f.place).Explain(f.problem), width-2, height/2)
	}
	shown := max(height-3-len(remark), 1)
	note := moreBelow(len(lines) - shown - scrollStart(f.row, len(lines), shown))
	return box(f.title, note, slices.Concat(scrolled(lines, f.row, shown), []string{""}, remark), width, height)
}
