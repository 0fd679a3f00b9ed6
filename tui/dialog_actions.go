package tui

import (
	"slices"
	"strings"

	tea "github.com/charmbracelet/bubbletea"
)

// actionList shows all that the screen can do, narrowed by what is typed.
type actionList struct {
	*app
	search field
	row    int
}

// An action is a binding with where it works.
type action struct {
	binding
	group string
	tab   int
}

func (a *app) openActions() { a.open(&actionList{app: a, search: newField("")}) }

// actions lists those of the present screen first.
func (a *app) actions() []action {
	var all []action
	add := func(group string, tab int, bindings []binding) {
		for _, b := range bindings {
			all = append(all, action{b, group, tab})
		}
	}
	add(a.screens[a.tab].title(), a.tab, a.screens[a.tab].keys())
	add("Tour", a.tab, a.tour.keys())
	add("Everywhere", a.tab, a.keys())
	for tab, s := range a.screens {
		if tab != a.tab {
			add(s.title(), tab, s.keys())
		}
	}
	return all
}

// matches returns the actions in which every typed word occurs.
func (l *actionList) matches() []action {
	words := strings.Fields(strings.ToLower(l.search.text()))
	return slices.DeleteFunc(l.actions(), func(a action) bool {
		text := strings.ToLower(a.group + " " + a.help)
		return slices.ContainsFunc(words, func(word string) bool { return !strings.Contains(text, word) })
	})
}

func (l *actionList) keys() []binding {
	return []binding{
		scrollKeys(&l.row, len(l.matches()), "choose", ""),
		onKey("enter", "do it", "", l.run),
		onKey("esc", "back", "", l.close),
	}
}

// run goes to the chosen action's screen and, unless it is a choice among keys such as the arrows, does it.
func (l *actionList) run() {
	matches := l.matches()
	if len(matches) == 0 {
		return
	}
	chosen := matches[min(l.row, len(matches)-1)]
	l.close()
	l.tab = chosen.tab
	if len(strings.Fields(chosen.keys)) > 1 {
		l.notify(plain, chosen.label+": "+chosen.help)
		return
	}
	chosen.do(chosen.keys)
}

func (l *actionList) press(key tea.KeyMsg) {
	if !dispatch(l.keys(), key) {
		l.search.press(key)
		l.row = 0
	}
}

func (l *actionList) view(width, height int) []string {
	var lines []string
	group := ""
	chosenLine := 0
	for i, a := range l.matches() {
		if a.group != group {
			group = a.group
			lines = append(lines, " "+strong.render(group))
		}
		if i == l.row {
			chosenLine = len(lines)
		}
		label := " " + cursorMark(i == l.row) + " " + keyStyle.render(pad(a.label, 6))
		lines = append(lines, labelled(label, plain, a.help, width-2)...)
	}
	if len(lines) == 0 {
		lines = paragraph(faint, "Nothing matches: try fewer words.", width-2, 2)
	}
	const label = " Search "
	head := []string{strong.render(label) + l.search.view(width-3-len(label))}
	shown := max(height-3, 1)
	note := moreBelow(len(lines) - shown - scrollStart(chosenLine, len(lines), shown))
	return box("Actions", note, append(head, scrolled(lines, chosenLine, shown)...), width, height)
}
