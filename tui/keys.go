package tui

import (
	"slices"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"rbglab/internal/bench"
)

// A binding is a key with its words, so that the footer and the help cannot differ from what it does.
type binding struct {
	keys  string // bubbletea's names, between blanks
	label string // the keys as people see them
	brief string // for the footer; empty to stay out of it
	help  string
	do    func(key string)
}

// onKey is the binding of a single key.
func onKey(key, brief, help string, do func()) binding {
	return binding{key, key, brief, help, func(string) { do() }}
}

// dispatch runs the first binding of a key.
func dispatch(bindings []binding, key tea.KeyMsg) (found bool) {
	name := key.String()
	if name == " " {
		name = "space"
	}
	for _, b := range bindings {
		if slices.Contains(strings.Fields(b.keys), name) {
			b.do(name)
			return true
		}
	}
	return false
}

// singleKeys parts keys that arrived together, as they do over a slow link.
// Esc and the key after it then look like Alt, which nothing here uses.
func singleKeys(msg tea.KeyMsg) (keys []tea.KeyMsg) {
	if msg.Type == tea.KeyCtrlJ { // Enter, typed before the terminal was raw
		msg.Type = tea.KeyEnter
	}
	if msg.Alt {
		keys = append(keys, tea.KeyMsg{Type: tea.KeyEsc})
		msg.Alt = false
	}
	if msg.Type != tea.KeyRunes || msg.Paste {
		return append(keys, msg)
	}
	for _, r := range msg.Runes {
		keys = append(keys, tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune{r}})
	}
	return keys
}

func (a *app) press(key tea.KeyMsg) {
	a.notice = ""
	switch {
	case key.Type == tea.KeyCtrlC:
		a.interrupt()
	case a.dialog != nil:
		a.dialog.press(key)
	default:
		dispatch(slices.Concat(a.screens[a.tab].keys(), a.tour.keys(), a.keys()), key)
	}
}

// interrupt quits at once, unless bits would be lost. Then it asks, and a second Ctrl-C answers yes.
func (a *app) interrupt() {
	quit := func() {
		a.interrupted = true
		a.quit()
	}
	if a.state.Kept.Unsaved == 0 || a.dialog != nil && a.dialog == a.interruptQuestion {
		quit()
		return
	}
	a.confirmDrop("quit", quit)
	a.interruptQuestion = a.dialog
}

func (a *app) mouse(msg tea.MouseMsg) {
	switch {
	case msg.Action != tea.MouseActionPress:
	case msg.Button == tea.MouseButtonLeft && msg.Y == 0 && a.dialog == nil:
		if tab, ok := a.tabAt(msg.X); ok {
			a.tab = tab
		}
	case a.dialog == nil && a.tab == signalTab: // its arrows change settings, which a brushed wheel must not
	case msg.Button == tea.MouseButtonWheelUp:
		a.press(tea.KeyMsg{Type: tea.KeyUp})
	case msg.Button == tea.MouseButtonWheelDown:
		a.press(tea.KeyMsg{Type: tea.KeyDown})
	}
}

// keys work on every screen.
func (a *app) keys() []binding {
	var saveBitsBrief, saveRunBrief string // in the footer only when they are due
	switch {
	case a.tab == batteryTab && a.running(bench.BatteryJob) && a.state.Folder == nil:
		saveRunBrief = "save run"
	case !a.state.Job.Running && (a.state.Kept.Unsaved > 0 || a.tab == batteryTab && a.state.Kept.Blocks > 0):
		saveBitsBrief = "save"
	}
	goToScreen := func(key string) { a.tab = int(key[0] - '1') }
	nextScreen := func(key string) { a.tab = cycle(a.tab, direction(key), len(a.screens)) }
	return []binding{
		onKey("e", "", "edit how the source is read: driver, sample format, baud…", a.opener.editSource),
		onKey("a", "", "record samples: the ADC's raw codes, as a capture", saver{a.panel}.recordSamples),
		onKey("v", saveBitsBrief, "save the original, embedded or repaired bits", saver{a.panel}.saveBits),
		onKey("d", saveRunBrief, "save the run as a folder, while it goes on", folders{a.panel}.saveRun),
		onKey("o", "open", "open a port, an address, a file of samples or bits, a saved run or a profile",
			a.opener.openPicker),
		onKey("u", "", "open or resume a saved run", folders{a.panel}.askForRun),
		onKey("p", "", "save the settings as a profile", a.saveProfile),
		onKey("t", "", "choose the tests, their lengths, and corrected constants", a.chooseTests),
		onKey("b", "", "set the number of blocks", a.askForBlocks),
		onKey("l", "", "set the length of a block", a.askForBlockLength),
		onKey("x", "", "stop whatever is running, and keep what it has done", a.bench.Stop),
		{"1 2 3 4 5 6", "1-6", "", "go to a screen, as does a click on its tab", goToScreen},
		{"tab shift+tab", "tab", "", "the next screen; with shift, the one before", nextScreen},
		onKey("?", "actions", "help: this list of actions", a.openActions),
		onKey("q", "quit", "quit and print the last tables", func() { a.confirmDrop("quit", a.quit) }),
	}
}

// direction is −1 for keys that go back or up a list, and otherwise 1.
func direction(key string) int {
	if strings.HasSuffix(key, "left") || strings.HasSuffix(key, "up") || key == "shift+tab" {
		return -1
	}
	return 1
}

func cycle(index, step, count int) int { return ((index+step)%count + count) % count }

func clamp(n, lowest, highest int) int { return max(min(n, highest), lowest) }

// scrollKeys moves an index through a list of count items.
func scrollKeys(index *int, count int, brief, help string) binding {
	return binding{"up down pgup pgdown home end", "↑↓", brief, help, func(key string) {
		const page = 10
		step := map[string]int{"up": -1, "down": 1, "pgup": -page, "pgdown": page, "home": -count, "end": count}[key]
		*index = clamp(*index+step, 0, count-1)
	}}
}
