package tui

import (
	"fmt"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
	"time"

	"rbglab/internal/bench"

	tea "github.com/charmbracelet/bubbletea"
)

const pollEvery = 100 * time.Millisecond

// A screen is one tab.
type screen interface {
	title() string
	keys() []binding
	view(width, height int) []string
}

// The screens, in the order of their tabs.
const (
	signalTab = iota
	embedTab
	batteryTab
	sweepTab
	messageTab
)

// A dialog takes every key until it closes. If its lines are fewer than
// height, the screen stays in view above them.
type dialog interface {
	press(key tea.KeyMsg)
	keys() []binding
	view(width, height int) []string
}

// A binding is a key with its words, so that the footer and the help cannot differ from what it does.
type binding struct {
	keys  string // bubbletea's names, between blanks
	label string // the keys as people see them
	brief string // for the footer; empty to stay out of it
	help  string
	do    func(key string)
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

// app is the bubbletea model.
type app struct {
	bench   *bench.Bench
	options Options
	state   bench.Snapshot

	width, height int
	screens       []screen
	message       *messageScreen
	tab           int
	dialog        dialog
	tour          *tour
	notice        string // in place of the footer until the next key
	noticeStyle   style

	commands    []tea.Cmd // gathered during one Update
	background  sync.WaitGroup
	interrupted bool
}

type (
	pollMsg   struct{}
	finishMsg func()
)

func newApp(bench *bench.Bench, o Options) *app {
	a := &app{bench: bench, options: o, state: bench.Snapshot()}
	a.message = &messageScreen{app: a}
	a.screens = []screen{&signalScreen{a}, &embedScreen{app: a}, &batteryScreen{app: a}, &sweepScreen{app: a}, a.message}
	a.showError(a.applyProfile(a.state.Profile))
	return a
}

func poll() tea.Cmd { return tea.Tick(pollEvery, func(time.Time) tea.Msg { return pollMsg{} }) }

func (a *app) Init() tea.Cmd { return poll() }

func (a *app) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	a.commands = nil
	switch msg := msg.(type) {
	case pollMsg:
		a.commands = append(a.commands, poll())
		a.tour.repairWhenDue()
	case finishMsg:
		msg()
	case tea.WindowSizeMsg:
		a.width, a.height = msg.Width, msg.Height
	case tea.MouseMsg:
		a.mouse(msg)
	case tea.KeyMsg:
		for _, key := range singleKeys(msg) {
			a.press(key)
			a.refresh()
		}
		return a, tea.Batch(a.commands...)
	}
	a.refresh()
	return a, tea.Batch(a.commands...)
}

func (a *app) refresh() { a.state = a.bench.Snapshot() }

// singleKeys parts keys that arrived together, as they do over a slow link.
// Esc and the key after it then look like Alt, which nothing here uses.
func singleKeys(msg tea.KeyMsg) (keys []tea.KeyMsg) {
	if msg.Alt {
		keys, msg.Alt = append(keys, tea.KeyMsg{Type: tea.KeyEsc}), false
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
		a.interrupted = true
		a.quit()
	case a.dialog != nil:
		a.dialog.press(key)
	default:
		dispatch(slices.Concat(a.screens[a.tab].keys(), a.tour.keys(), a.keys()), key)
	}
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
	return []binding{
		{"1 2 3 4 5", "1-5", "", "go to a screen, as does a click on its tab", func(key string) {
			a.tab = int(key[0] - '1')
		}},
		{"tab shift+tab", "tab", "", "the next screen; with shift, the one before", func(key string) {
			a.tab = cycle(a.tab, direction(key), len(a.screens))
		}},
		{"o", "o", "source", "open a port, file, address, profile or the simulator", func(string) { a.openPicker() }},
		{"p", "p", "", "save the settings as a profile", func(string) { a.saveProfile() }},
		a.blockLengthKey(),
		{"?", "?", "help", "this list", func(string) { a.open(&page{app: a, title: "Keys", text: a.help}) }},
		{"q", "q", "quit", "quit and print the last table; ctrl+c does not ask", func(string) {
			a.confirmStop("quit", a.quit)
		}},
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

func (a *app) quit() { a.commands = append(a.commands, tea.Quit) }

func (a *app) open(d dialog) { a.dialog = d }

func (a *app) close() { a.dialog = nil }

func (a *app) notify(look style, text string) { a.notice, a.noticeStyle = text, look }

// showError shows an error, if there is one.
func (a *app) showError(err error) {
	if err != nil {
		a.notify(bad, screenWords.Explain(err))
	}
}

// inBackground does slow work away from the keys, and then runs what it returns among them.
func (a *app) inBackground(work func() (finish func())) {
	done := make(chan finishMsg, 1)
	a.background.Go(func() {
		defer func() {
			if cause := recover(); cause != nil {
				// Raised again in Update, where bubbletea restores the terminal before it prints.
				trace := fmt.Sprintf("%v\n%s", cause, debug.Stack())
				done <- func() { panic(trace) }
			}
		}()
		done <- work()
	})
	a.commands = append(a.commands, func() tea.Msg { return <-done })
}
