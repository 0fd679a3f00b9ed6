package tui

import (
	"cmp"
	"slices"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"rbglab/device/connect"
	"rbglab/internal/base/textio"
	"rbglab/internal/format/bitfile"
	"rbglab/profiles"
)

// picker lists what can be opened.
type picker struct {
	*opener
	ports        []pickerEntry
	noPorts      string // said in place of an empty list
	own, builtIn []pickerEntry
	showBuiltIn  bool // they are many, so they have a page of their own
	row          int
}

type pickerEntry struct {
	name, detail string
	open         func()
}

type pickerSection struct {
	title   string
	entries []pickerEntry
	ifEmpty string
}

func (o *opener) openPicker() {
	list := &picker{opener: o}
	list.scan()
	o.open(list)
}

// scan looks for ports and profiles, which can take a while.
func (p *picker) scan() {
	p.noPorts = "looking…"
	p.inBackground(func() func() {
		entries := profiles.List()
		return func() { p.setProfiles(entries) }
	})
	p.inBackground(func() func() {
		ports, err := connect.Ports()
		return func() { p.setPorts(ports, err) }
	})
}

func (p *picker) setPorts(ports []connect.Port, err error) {
	above := len(p.sections()[0].entries) + len(p.ports)
	if !p.showBuiltIn && p.row >= above {
		p.row += len(ports) - len(p.ports) // the cursor stays on its profile
	}
	p.ports = nil
	p.noPorts = "none found: plug one in and press r"
	if err != nil {
		p.noPorts = screenWords.Explain(err)
	}
	for _, port := range ports {
		usbID := strings.Trim(port.VendorID+":"+port.ProductID, ":")
		identity := []string{port.Kind, usbID, port.Manufacturer, port.Product, port.Serial}
		detail := strings.Join(slices.DeleteFunc(identity, func(part string) bool { return part == "" }), " ")
		p.ports = append(p.ports, pickerEntry{port.Address, detail, func() { p.askHowToRead(port.Address) }})
	}
}

func (p *picker) setProfiles(entries []profiles.Entry) {
	p.own = nil
	p.builtIn = nil
	for _, e := range entries {
		entry := pickerEntry{e.Name, cmp.Or(e.Problem, e.Description), func() { p.showError(p.openProfile(e.Name)) }}
		if e.Path == "" {
			p.builtIn = append(p.builtIn, entry)
		} else {
			p.own = append(p.own, entry)
		}
	}
}

func (p *picker) sections() []pickerSection {
	if p.showBuiltIn {
		return []pickerSection{{"Built-in profiles", p.builtIn, "looking…"}}
	}
	general := []pickerEntry{
		{"The simulator", "a chaotic laser, computed", func() { p.switchSource(connect.Config{Address: "sim"}) }},
		{"A file of samples…", "a capture, a scope's export, raw or text samples", func() { p.askHowToRead("") }},
		{"An address…", "a port, an IP address, tcp://host:port or VISA", func() { p.askHowToRead("") }},
		{"This source…", "change its driver, sample format or baud", p.editSource},
		{"A file of bits…", "packed, or 0 and 1 or hex as text", func() {
			p.openForm(p.bitsForm("", bitfile.Options{}))
		}},
		{"A saved run…", "its folder, to look at or to resume", folders{p.panel}.askForRun},
	}
	builtIn := pickerEntry{"Built-in profiles…", "the paper's figures, common devices, the tour", func() {
		p.showBuiltIn = true
		p.row = 0
	}}
	return []pickerSection{
		{"", general, ""},
		{"Ports", p.ports, p.noPorts},
		{"Profiles", append(slices.Clip(p.own), builtIn), ""},
	}
}

func (p *picker) entries() []pickerEntry {
	var all []pickerEntry
	for _, section := range p.sections() {
		all = append(all, section.entries...)
	}
	return all
}

// askHowToRead opens the form for an address. The one that is open keeps its settings.
func (p *picker) askHowToRead(address string) {
	config := connect.Config{Address: address}
	if address != "" && address == p.state.Profile.Source.Address {
		config = p.state.Profile.Source
	}
	p.openForm(p.sourceForm(config, p.switchSource))
}

func (p *picker) openForm(f *form) {
	f.cancel = p.openPicker
	p.open(f)
}

func (p *picker) keys() []binding {
	entries := p.entries()
	return []binding{
		scrollKeys(&p.row, len(entries), "choose", ""),
		onKey("enter", "open", "", func() {
			if p.row < len(entries) {
				entries[p.row].open()
			}
		}),
		{"esc q o", "esc", "back", "", func(string) { p.back() }},
		onKey("r", "look again", "", p.scan),
	}
}

func (p *picker) back() {
	if !p.showBuiltIn {
		p.close()
		return
	}
	p.showBuiltIn = false
	p.row = len(p.entries()) - 1
}

func (p *picker) press(key tea.KeyMsg) { dispatch(p.keys(), key) }

func (p *picker) view(width, height int) []string {
	const nameWidth = 18
	p.row = clamp(p.row, 0, len(p.entries())-1)
	var lines []string
	row := 0
	chosenLine := 0
	for i, section := range p.sections() {
		if i > 0 {
			lines = append(lines, "")
		}
		if section.title != "" {
			lines = append(lines, " "+strong.render(section.title))
		}
		if len(section.entries) == 0 {
			lines = append(lines, labelled("   ", faint, section.ifEmpty, width-2)...)
		}
		for _, entry := range section.entries {
			name := textio.Printable(entry.name)
			if row == p.row {
				name = keyStyle.render(name)
				chosenLine = len(lines)
			}
			name = pad(name, max(nameWidth, cells(name)))
			lines = append(lines, " "+cursorMark(row == p.row)+" "+name+" "+faint.render(textio.Printable(entry.detail)))
			row++
		}
	}
	shown := height - 2
	note := moreBelow(len(lines) - shown - scrollStart(chosenLine, len(lines), shown))
	return box("Open a source", note, scrolled(lines, chosenLine, shown), width, height)
}
