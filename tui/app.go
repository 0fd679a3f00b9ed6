package tui

import (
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

// app is the bubbletea model.
type app struct {
	*panel
	screens []screen
	opener  *opener

	width, height     int
	warnings          <-chan string // from sources; may be nil
	confirmedQuit     bool
	interrupted       bool
	interruptQuestion dialog
}

type (
	pollMsg   struct{}
	finishMsg func()
)

func newApp(b *bench.Bench, o Options, fastest bench.Pace) *app {
	p := &panel{shell: &shell{}, bench: b, options: o, state: b.Snapshot(), fastest: fastest}
	a := &app{panel: p, opener: &opener{panel: p}}
	p.message = &messageScreen{panel: p, keyPath: "lab.key"}
	a.screens = []screen{
		signalTab:  &signalScreen{p},
		embedTab:   &embedScreen{panel: p},
		batteryTab: &batteryScreen{panel: p},
		sweepTab:   &sweepScreen{panel: p},
		messageTab: a.message,
		entropyTab: &entropyScreen{panel: p},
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
		a.opener.askBitsOrSamples()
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

func (a *app) quit() {
	a.confirmedQuit = true
	a.commands = append(a.commands, tea.Quit)
}
