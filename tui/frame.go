package tui

import (
	"fmt"
	"slices"
	"strings"

	"rbglab/device/connect"
	"rbglab/internal/base/textio"
	"rbglab/internal/bench"
	"rbglab/internal/lab/acquire"
	"rbglab/internal/report"
)

// The smallest window that is drawn.
const minWidth, minHeight = 40, 10

func (a *app) View() string {
	if a.width <= 0 || a.height <= 0 {
		a.width, a.height = 80, 24 // a serial console may never tell its size
	}
	lines := a.frame()
	for i, line := range lines {
		lines[i] = clip(line, a.width)
	}
	frame := strings.Join(lines, "\n")
	if a.options.ASCII {
		return toASCII(frame)
	}
	return frame
}

// frame is the header, the screen, a dialog or a caption, and the footer.
func (a *app) frame() []string {
	if a.width < minWidth || a.height < minHeight {
		text := fmt.Sprintf("The window is %d×%d: make it %d×%d or more. q quits.", a.width, a.height, minWidth, minHeight)
		if a.dialog != nil {
			return fitHeight(a.dialog.view(a.width, a.height), a.height)
		}
		return fitHeight(wrap(plain, text, a.width), a.height)
	}
	footer := append(a.footerJobLine(a.width), a.footer()...)
	room := a.height - 1 - len(footer)
	var below []string
	if a.dialog != nil {
		below = first(a.dialog.view(a.width, room), room)
	} else if a.tour != nil {
		below = a.tour.view(a.width, room)
	}
	var body []string
	if rest := room - len(below); rest > 0 {
		body = fitHeight(a.screens[a.tab].view(a.width, rest), rest)
	}
	return slices.Concat([]string{a.header()}, body, below, footer)
}

func (a *app) header() string {
	tabs := strings.Join(a.tabs(), "")
	return justify(tabs, a.sourceLabel(a.width-cells(tabs)-2)+" ", a.width)
}

// tabLayouts are the ways to label the tabs, the fullest first. Each has the program's
// name, and the formats of the present tab and of another, given a number and a title.
var tabLayouts = []struct{ program, present, other string }{
	{" rbglab ", "[%d %s]", " %d %s "},
	{"", "[%d %s]", " %d %s "},
	{"", " [%d %s]", " %d %s"},
	{"", " [%d %s]", " %[1]d"},
	{"", "[%[1]d]", "%[1]d"},
}

// tabs returns the program's name and then each tab, as fully as the source's name leaves room for.
func (a *app) tabs() []string {
	const longestName = 32
	origin := a.state.Signal.Origin
	need := cells(" ● " + sourceName(origin) + simulatedMark(origin) + " ")
	if !origin.IsSimulated() || origin.Device != nil { // the simulator's restart at each turn of a knob moves no tab
		_, trouble := linkState(a.state.Signal)
		need += cells(trouble)
	}
	need = min(need, longestName)
	var tabs []string
	for _, layout := range tabLayouts {
		tabs = []string{strong.render(layout.program)}
		for i, s := range a.screens {
			label := fmt.Sprintf(layout.other, i+1, s.title())
			if i == a.tab {
				margin, name, _ := strings.Cut(fmt.Sprintf(layout.present, i+1, s.title()), "[")
				label = margin + chosen.render("["+name)
			}
			tabs = append(tabs, label)
		}
		if cells(strings.Join(tabs, ""))+need <= a.width {
			break
		}
	}
	return tabs
}

func (a *app) tabAt(x int) (tab int, ok bool) {
	for i, label := range a.tabs() {
		x -= cells(label)
		if x < 0 {
			return i - 1, i > 0
		}
	}
	return 0, false
}

// sourceLabel names the source within width. SIMULATED is never what gets cut.
func (a *app) sourceLabel(width int) string {
	s := a.state.Signal
	indicator, detail := linkState(s)
	if d := s.Origin.Device; detail == "" && d != nil && d.SampleRate > 0 {
		detail = "  " + faint.render(report.Rate(d.SampleRate, "S"))
	}
	mark := simulatedMark(s.Origin)
	label := indicator + " " + clip(sourceName(s.Origin), width-2-cells(mark)) + mark
	if cells(label+detail) <= width {
		label += detail
	}
	return label
}

// linkState gives a glyph and, unless all is well, a word.
func linkState(s bench.Signal) (indicator, trouble string) {
	switch {
	case s.Err != nil:
		return bad.render("✗"), bad.render(" closed")
	case s.Connecting:
		return warn.render("○"), warn.render(" connecting")
	case reconnecting(s):
		return warn.render("○"), warn.render(" reconnecting")
	}
	return good.render("●"), ""
}

func simulatedMark(o acquire.Origin) string {
	if o.IsSimulated() {
		return " " + alert.render("SIMULATED")
	}
	return ""
}

func reconnecting(s bench.Signal) bool {
	return s.Err == nil && s.Origin.Status != nil && s.Origin.Status.State == connect.Reconnecting
}

// sourceName leaves out the word that SIMULATED stands for.
func sourceName(o acquire.Origin) string {
	if o.IsSimulated() {
		o.Name = strings.TrimPrefix(o.Name, "simulated ")
	}
	return textio.Printable(o.Name)
}

func (a *app) footer() []string {
	if a.notice != "" {
		return paragraph(a.noticeStyle, a.notice, a.width, 3)
	}
	if a.dialog != nil {
		return []string{hints(a.dialog.keys(), a.width)}
	}
	// The list of actions and quitting stay when the others do not fit.
	all := slices.Concat(a.tour.keys(), a.screens[a.tab].keys(), a.keys())
	last := hints(all[len(all)-2:], a.width) + " "
	return []string{justify(hints(all[:len(all)-2], a.width-cells(last)-1), last, a.width)}
}

// hints lists as many keys as fit.
func hints(bindings []binding, width int) string {
	line := ""
	for _, b := range bindings {
		hint := " " + keyStyle.render(b.label) + " " + faint.render(b.brief)
		if line != "" {
			hint = " " + hint
		}
		if b.brief != "" && cells(line+hint) <= width {
			line += hint
		}
	}
	return line
}
