package tui

import (
	"fmt"
	"slices"
	"strconv"

	tea "github.com/charmbracelet/bubbletea"
)

// divider parts a dialog from the screen above it.
func divider(width int) []string { return []string{blue.render(repeat("─", width))} }

// A question is answered with one key.
type question struct {
	*shell
	text    string
	answers []binding
}

// confirm asks before doing something.
func (s *shell) confirm(text, yes string, do func()) {
	s.open(&question{s, text, []binding{{keys: "y", label: "y", brief: yes, do: func(string) { do() }}}})
}

func (q *question) keys() []binding {
	return slices.Concat(q.answers, []binding{{keys: "n esc", label: "n", brief: "no", do: func(string) {}}})
}

func (q *question) press(key tea.KeyMsg) {
	q.close() // first, since an answer may open another dialog
	if !dispatch(q.keys(), key) {
		q.open(q)
	}
}

func (q *question) view(width, height int) []string {
	return append(divider(width), paragraph(strong, q.text, width, height-1)...)
}

// A prompt asks for a line of text, and stays open with the reason if that is refused.
type prompt struct {
	*shell
	label, hint string
	place       string // as controls names this prompt, if it does
	field       field
	accept      func(text string) error
	problem     error
}

func (s *shell) ask(label, hint string, f field, accept func(text string) error) *prompt {
	p := &prompt{shell: s, label: label, hint: hint, field: f, accept: accept}
	s.open(p)
	return p
}

func (p *prompt) keys() []binding {
	return append([]binding{
		{keys: "enter", label: "enter", brief: "accept", do: func(string) {
			p.close()
			p.problem = p.accept(p.field.text())
			if p.problem != nil {
				p.open(p)
			}
		}},
		{keys: "esc", label: "esc", brief: "cancel", do: func(string) { p.close() }},
	}, p.field.keys()...)
}

func (p *prompt) press(key tea.KeyMsg) {
	if !dispatch(p.keys(), key) {
		p.field.press(key)
		p.problem = nil
	}
}

func (p *prompt) view(width, height int) []string {
	label := " " + strong.render(p.label) + " "
	remark := paragraph(faint, p.field.hintOr(p.hint), width, 3)
	if p.problem != nil {
		remark = paragraph(bad, wordsAt(p.place).Explain(p.problem), width, height-2)
	}
	return slices.Concat(divider(width), []string{label + p.field.view(width-cells(label)-1)}, remark)
}

// A page is text to read. It is made anew for each frame, so it stays live.
type page struct {
	*shell
	title     string
	text      func(width, height int) []string // may give more lines, which scroll
	top       int
	positions int // how many lines can be the first
}

func (p *page) keys() []binding {
	return []binding{
		scrollKeys(&p.top, p.positions, "scroll", ""),
		{keys: "esc enter q i h c", label: "esc", brief: "back", do: func(string) { p.close() }},
	}
}

func (p *page) press(key tea.KeyMsg) { dispatch(p.keys(), key) }

func (p *page) view(width, height int) []string {
	shown := max(height-2, 1)
	lines := p.text(width-2, shown)
	p.positions = max(len(lines)-shown, 0) + 1
	p.top = min(p.top, p.positions-1)
	return box(p.title, moreBelow(p.positions-1-p.top), lines[p.top:], width, height)
}

// moreBelow is the note of a box that leaves out so many lines, if any.
func moreBelow(lines int) string {
	if lines <= 0 {
		return ""
	}
	return faint.render(fmt.Sprintf("↓ %d more", lines))
}

// askNumber prompts for a whole number.
func (s *shell) askNumber(label, hint string, now int, set func(n int) error) *prompt {
	return s.ask(label, hint, newField(strconv.Itoa(now)), func(text string) error {
		n, err := parseNumber(text)
		if err != nil {
			return err
		}
		return set(n)
	})
}
