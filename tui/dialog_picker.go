package tui

import (
	"cmp"
	"errors"
	"reflect"
	"slices"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"rbglab/device/connect"
	"rbglab/internal/textio"
	"rbglab/profiles"
)

// picker lists what can be opened.
type picker struct {
	*app
	ports, profiles []pickerEntry
	noPorts         string // said in place of an empty list
	row             int
}

type pickerEntry struct {
	name, detail string
	open         func()
}

func (a *app) openPicker() {
	p := &picker{app: a}
	p.scan()
	a.open(p)
}

// scan looks for ports and profiles, which can take a while.
func (p *picker) scan() {
	p.noPorts = "looking…"
	p.inBackground(func() func() {
		ports, err := connect.Ports()
		entries := profiles.List()
		return func() { p.fill(ports, err, entries) }
	})
}

func (p *picker) fill(ports []connect.Port, err error, entries []profiles.Entry) {
	p.ports, p.profiles, p.noPorts = nil, nil, "none found: plug one in and press r"
	if err != nil {
		p.noPorts = err.Error()
	}
	for _, port := range ports {
		identity := []string{port.Kind, strings.Trim(port.VendorID+":"+port.ProductID, ":"), port.Manufacturer,
			port.Product, port.Serial}
		p.ports = append(p.ports, pickerEntry{port.Address, strings.Join(strings.Fields(strings.Join(identity, " ")), " "),
			func() { p.editSource(port.Address) }})
	}
	// The user's own come first, since the built-in ones are many.
	for _, own := range []bool{true, false} {
		for _, e := range entries {
			if own == (e.Path != "") {
				p.profiles = append(p.profiles, pickerEntry{e.Name, cmp.Or(e.Problem, e.Description), func() {
					p.showError(p.openProfile(e.Name))
				}})
			}
		}
	}
	p.row = min(p.row, len(p.choices())-1)
}

func (p *picker) general() []pickerEntry {
	return []pickerEntry{
		{"The simulator", "a chaotic laser, computed", func() { p.switchSource(connect.Config{Address: "sim"}) }},
		{"A file…", "a capture, a scope's export, raw or text samples", func() { p.editSource("") }},
		{"An address…", "a port, tcp://host:port or a VISA resource", func() { p.editSource("tcp://") }},
		{"This source…", "change its driver, sample format or baud", func() {
			p.open(newSourceForm(p.app, p.state.Profile.Source, p.switchSource))
		}},
	}
}

func (p *picker) choices() []pickerEntry { return slices.Concat(p.general(), p.ports, p.profiles) }

// editSource asks how to read an address. The one that is open keeps its settings.
func (p *picker) editSource(address string) {
	config := connect.Config{Address: address}
	if address == p.state.Profile.Source.Address {
		config = p.state.Profile.Source
	}
	p.open(newSourceForm(p.app, config, p.switchSource))
}

func (p *picker) switchSource(config connect.Config) {
	profile := p.state.Profile
	profile.Source = config
	p.switchTo(profile, func() error {
		if reflect.DeepEqual(config, p.state.Profile.Source) {
			p.bench.Reconnect()
		}
		return p.change(func(old *profiles.Profile) { old.Source = config })
	})
}

// openProfile keeps the source if the profile has none, and asks for the address if only that is missing.
func (p *picker) openProfile(name string) error {
	profile, err := profiles.Load(name)
	if err != nil {
		return err
	}
	finish := func(config connect.Config) {
		profile.Source = config
		p.switchTo(profile, func() error { return p.applyProfile(profile) })
	}
	switch {
	case reflect.DeepEqual(profile.Source, connect.Config{}):
		p.close()
		p.notify(good, "Took the settings of "+name+"; the source stays.")
		profile.Source = p.state.Profile.Source
		return p.applyProfile(profile)
	case profile.Source.Address == "":
		p.open(newSourceForm(p.app, profile.Source, finish))
	default:
		finish(profile.Source)
	}
	return nil
}

const standardInput = "-"

var errStandardInput = errors.New("standard input can be opened only at the start: name a file or a port")

// switchTo applies a change of source, which ends a running job, and shows the new signal.
func (p *picker) switchTo(profile profiles.Profile, apply func() error) {
	if profile.Source.Address == standardInput {
		p.showError(errStandardInput)
		return
	}
	p.close()
	p.confirmStop("change the source", func() {
		p.tab = signalTab
		p.showError(apply())
	})
}

func (p *picker) keys() []binding {
	return []binding{
		scrollKeys(&p.row, len(p.choices()), "choose", ""),
		{keys: "enter", label: "enter", brief: "open", do: func(string) { p.choices()[p.row].open() }},
		{keys: "esc q o", label: "esc", brief: "back", do: func(string) { p.close() }},
		{keys: "r", label: "r", brief: "look again", do: func(string) { p.scan() }},
	}
}

func (p *picker) press(key tea.KeyMsg) { dispatch(p.keys(), key) }

func (p *picker) view(width, height int) []string {
	var lines []string
	row, chosenLine := 0, 0
	list := func(choices []pickerEntry) {
		for _, c := range choices {
			name := textio.Printable(c.name)
			if row == p.row {
				name, chosenLine = keyStyle.render(name), len(lines)
			}
			const nameWidth = 16
			lines = append(lines, " "+cursorMark(row == p.row)+" "+pad(name, max(nameWidth, cells(name)))+" "+
				faint.render(textio.Printable(c.detail)))
			row++
		}
	}
	list(p.general())
	lines = append(lines, "", " "+strong.render("Ports"))
	list(p.ports)
	if len(p.ports) == 0 {
		lines = append(lines, labelled("   ", faint, p.noPorts, width-2)...)
	}
	lines = append(lines, "", " "+strong.render("Profiles"))
	list(p.profiles)
	return box("Open a source", "", scrolled(lines, chosenLine, height-2), width, height)
}
