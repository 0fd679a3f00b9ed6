// Package tui is the instrument's screen. It draws snapshots of a [bench.Bench]
// and turns keys into calls on it; it computes nothing itself.
//
// The app owns the frame and the keys that work everywhere. Each of the five
// screens is a model of its own, and at most one dialog lies over it.
package tui

import (
	"context"
	"errors"
	"fmt"
	"os"

	tea "github.com/charmbracelet/bubbletea"

	"rbglab/internal/bench"
	"rbglab/internal/lab"
	"rbglab/tui/internal/noquery"
)

func init() { noquery.Restore() }

// Options are what the command line decides for the screen.
type Options struct {
	ASCII bool // draw without block, braille and box glyphs
	// SaveBattery and SaveSweep write a report in the format that the path's extension names.
	// Unless replace is set, an existing file gives an error that matches fs.ErrExist.
	// Without them, no report is offered.
	SaveBattery func(path string, replace bool, r lab.Result) error
	SaveSweep   func(path string, replace bool, r lab.SweepResult) error
}

// Run shows the bench until the user quits or ctx ends, and restores the terminal.
// It returns context.Canceled after Ctrl-C or the end of ctx.
func Run(ctx context.Context, bench *bench.Bench, o Options) error {
	o.ASCII = o.ASCII || needsASCII(os.Getenv)
	a := newApp(bench, o)
	if isPipe(os.Stdin) && a.state.Profile.Source.Address != standardInput {
		a.notify(warn, "what is piped in is not being read: start again with - as the source")
	}
	defer a.background.Wait() // a report that is being written is finished

	const framesPerSecond = 30
	_, err := tea.NewProgram(a, tea.WithContext(ctx), tea.WithoutSignalHandler(),
		tea.WithAltScreen(), tea.WithMouseCellMotion(), tea.WithFPS(framesPerSecond)).Run()
	switch {
	case errors.Is(err, tea.ErrProgramPanic):
		return errors.New("internal error in the screen: please report it with the lines above")
	case ctx.Err() != nil || a.interrupted:
		return context.Canceled
	case err != nil:
		return fmt.Errorf("the terminal cannot be used (%w): try `rbglab run`, which needs none", err)
	}
	return nil
}

func isPipe(f *os.File) bool {
	info, err := f.Stat()
	return err == nil && info.Mode()&os.ModeNamedPipe != 0
}
