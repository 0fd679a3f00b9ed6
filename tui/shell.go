package tui

import (
	"fmt"
	"runtime/debug"
	"sync"

	tea "github.com/charmbracelet/bubbletea"
)

// shell is what lies around the screens, and knows no bench: the dialog, the notice and the work that keys put off.
type shell struct {
	dialog      dialog
	notice      string // in place of the footer until the next key
	noticeStyle style

	commands   []tea.Cmd // gathered during one Update
	background sync.WaitGroup
}

// A dialog takes every key until it closes. If its lines are fewer than
// height, the screen stays in view above them.
type dialog interface {
	press(key tea.KeyMsg)
	keys() []binding
	view(width, height int) []string
}

func (s *shell) open(d dialog) { s.dialog = d }

func (s *shell) close() { s.dialog = nil }

func (s *shell) notify(look style, text string) { s.notice, s.noticeStyle = text, look }

// showError shows an error, if there is one.
func (s *shell) showError(err error) {
	if err != nil {
		s.notify(bad, screenWords.Explain(err))
	}
}

// inBackground does slow work away from the keys, and then runs what it returns among them.
func (s *shell) inBackground(work func() (finish func())) {
	done := make(chan finishMsg, 1)
	s.background.Go(func() {
		defer func() {
			if cause := recover(); cause != nil {
				// Raised again in Update, where bubbletea restores the terminal before it prints.
				trace := fmt.Sprintf("%v\n%s", cause, debug.Stack())
				done <- func() { panic(trace) }
			}
		}()
		done <- work()
	})
	s.commands = append(s.commands, func() tea.Msg { return <-done })
}
