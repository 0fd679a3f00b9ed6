package tui

import (
	"fmt"
	"runtime/debug"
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
	confirmedQuit     bool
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

func (a *app) quit() {
	a.confirmedQuit = true
	a.commands = append(a.commands, tea.Quit)
}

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
