package tui

import (
	"errors"
	"slices"
	"strconv"

	tea "github.com/charmbracelet/bubbletea"

	"rbglab/device/connect"
	"rbglab/internal/textio"
)

const automatic = "auto"

var sampleFormats = []string{automatic, "u8", "i8", "u16le", "i16le", "u16be", "i16be", "text"}

// sourceForm asks for an address and how to read it.
type sourceForm struct {
	*app
	config  connect.Config
	rows    []*formRow
	row     int
	accept  func(connect.Config)
	problem error
}

// A formRow is typed into its field or, if it has options, chosen from those.
type formRow struct {
	name, hint string
	field      field
	options    []string
	option     int
	store      func(text string) error
}

func newSourceForm(a *app, config connect.Config, accept func(connect.Config)) *sourceForm {
	f := &sourceForm{app: a, config: config, accept: accept}
	address := &formRow{name: "Address",
		hint:  "A file, a serial port, /dev/usbtmcN, tcp://host:port, a VISA resource or sim.",
		field: newPathField(config.Address)}
	address.field.suggested = false
	address.store = func(text string) error {
		f.config.Address = text
		if text == "" {
			return errors.New("the address is empty: name a file or a port")
		}
		return nil
	}
	f.rows = []*formRow{
		address,
		optionRow("Driver", "auto asks a scope for its name; stream is for a digitizer that runs freely.",
			connect.Drivers(), &f.config.Driver),
		optionRow("Sample format", "Of a stream, or of a file with no header.", sampleFormats, &f.config.SampleFormat),
		numberRow("Baud", "Of a serial port; 115200 if empty.", &f.config.Baud),
		numberRow("ADC bits", "The converter's width, where the source does not tell it.", &f.config.ADCBits),
		numberRow("Channel", "A scope's input or a column of text, from 1.", &f.config.Channel),
		switchRow("Quantize", "Accept values that are not true ADC codes, such as averages.", &f.config.Quantize),
		switchRow("Simulated", "Mark a stream that cannot say so itself, such as the emulator's.", &f.config.Simulated),
	}
	return f
}

func optionRow(name, hint string, options []string, value *string) *formRow {
	if *value != "" && !slices.Contains(options, *value) {
		options = append(slices.Clip(options), *value)
	}
	return &formRow{name: name, hint: hint, options: options, option: max(slices.Index(options, *value), 0),
		store: func(text string) error {
			*value = text
			if text == automatic {
				*value = ""
			}
			return nil
		}}
}

func switchRow(name, hint string, value *bool) *formRow {
	row := &formRow{name: name, hint: hint, options: []string{"no", "yes"}, store: func(text string) error {
		*value = text == "yes"
		return nil
	}}
	if *value {
		row.option = 1
	}
	return row
}

func numberRow(name, hint string, value *int) *formRow {
	text := ""
	if *value != 0 {
		text = strconv.Itoa(*value)
	}
	return &formRow{name: name, hint: hint, field: newField(text), store: func(text string) (err error) {
		*value = 0
		if text != "" {
			*value, err = parseNumber(text)
		}
		return err
	}}
}

func (r *formRow) text() string {
	if r.options != nil {
		return r.options[r.option]
	}
	return r.field.text()
}

func (f *sourceForm) keys() []binding {
	row := f.rows[f.row]
	choose := scrollKeys(&f.row, len(f.rows), "choose", "")
	choose.keys = "up down" // home and end belong to the field
	keys := []binding{
		{keys: "enter", label: "enter", brief: "connect", do: func(string) { f.problem = f.submit() }},
		{keys: "esc", label: "esc", brief: "back", do: func(string) { f.openPicker() }},
		choose,
	}
	if row.options == nil {
		return append(keys, row.field.keys()...)
	}
	return append(keys, binding{keys: "left right", label: "←→", brief: "change", do: func(key string) {
		row.option = cycle(row.option, direction(key), len(row.options))
	}})
}

func (f *sourceForm) press(key tea.KeyMsg) {
	f.problem = nil
	if row := f.rows[f.row]; !dispatch(f.keys(), key) && row.options == nil {
		row.field.press(key)
	}
}

func (f *sourceForm) submit() error {
	for i, row := range f.rows {
		if err := row.store(row.text()); err != nil {
			f.row = i
			return err
		}
	}
	if err := f.config.Validate(); err != nil {
		return err
	}
	f.accept(f.config)
	return nil
}

func (f *sourceForm) view(width, height int) []string {
	var lines []string
	for i, row := range f.rows {
		label, value := " "+cursorMark(i == f.row)+" "+pad(row.name, 15), textio.Printable(row.text())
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
	remark := paragraph(faint, f.rows[f.row].hint, width-2, 2)
	if f.problem != nil {
		remark = paragraph(bad, f.problem.Error(), width-2, 3)
	}
	lines = scrolled(lines, f.row, max(height-3-len(remark), 1))
	return box("Open a source", "", slices.Concat(lines, []string{""}, remark), width, height)
}
