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
	entropyTab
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

	commands          []tea.Cmd // gathered during one Update
	background        sync.WaitGroup
	interrupted       bool
	warnings          <-chan string // from sources; may be nil
	askedAboutFile    bool
	interruptQuestion dialog
}

type (
	pollMsg   struct{}
	finishMsg func()
)

func newApp(bench *bench.Bench, o Options) *app {
	a := &app{bench: bench, options: o, state: bench.Snapshot()}
	a.message = &messageScreen{app: a, keyPath: "lab.key"}
	a.screens = []screen{
		signalTab:  &signalScreen{a},
		embedTab:   &embedScreen{app: a},
		batteryTab: &batteryScreen{app: a},
		sweepTab:   &sweepScreen{app: a},
		messageTab: a.message,
		entropyTab: &entropyScreen{app: a},
	}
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
		a.askBitsOrSamples()
		select {
		case warning := <-a.warnings:
			a.notify(warn, warning)
		default:
		}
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

func (a *app) refresh() {
	a.state = a.bench.Snapshot()
	a.bench.SetPace(a.assessmentPace())
}

// assessmentPace spends time on the entropy only where it is shown, and leaves a job its cores.
func (a *app) assessmentPace() bench.Pace {
	switch {
	case a.tab == entropyTab && !a.state.Job.Running:
		return bench.Often
	case a.tab == entropyTab, a.tab == signalTab && !a.state.Job.Running:
		return bench.Seldom
	}
	return bench.Never
}

// singleKeys parts keys that arrived together, as they do over a slow link.
// Esc and the key after it then look like Alt, which nothing here uses.
func singleKeys(msg tea.KeyMsg) (keys []tea.KeyMsg) {
	if msg.Type == tea.KeyCtrlJ { // Enter, typed before the terminal was raw
		msg.Type = tea.KeyEnter
	}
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
		onKey("e", "", "edit how the source is read: driver, sample format, baud…", a.editSource),
		onKey("a", "", "record samples: the ADC's raw codes, as a capture", a.recordSamples),
		onKey("v", saveBitsBrief, "save the original, embedded or repaired bits", a.saveBits),
		onKey("d", saveRunBrief, "save the run as a folder, while it goes on", a.saveRun),
		onKey("o", "open", "open a port, an address, a file of samples or bits, a saved run or a profile", a.openPicker),
		onKey("u", "", "open or resume a saved run", a.askForRun),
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
