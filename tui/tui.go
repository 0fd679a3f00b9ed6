// Package tui is the instrument's screen: a source of samples, its signal and
// entropy, and the battery, sweeps and messages on its bits, in a terminal.
//
// The screen draws snapshots of a bench and turns keys into calls on it; it
// computes nothing itself. The app owns the frame (frame.go) and the keys that
// work everywhere (keys.go). Each screen is a model of its own (screen_*.go),
// listed in newApp, which reaches the bench through the panel (panel.go). At most
// one dialog (dialog_*.go) lies over it, in the shell (shell.go).
package tui

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	tea "github.com/charmbracelet/bubbletea"
	"golang.org/x/term"

	"rbglab/device/connect"
	"rbglab/internal/bench"
	"rbglab/internal/lab"
	"rbglab/internal/report"
	"rbglab/internal/runs"
	"rbglab/profiles"
	"rbglab/tui/internal/noquery"
)

func init() { noquery.Restore() }

// Options are what a program, rather than a profile, decides. The zero value is ready.
type Options struct {
	ASCII     bool            // draw without block, braille and box glyphs
	Workers   int             // cores for the battery; 0 is all
	Connect   connect.Options // for every source that is opened
	Protected []string        // files that are never replaced, besides the source

	// Waiting, if set, is called from another goroutine when the source has given no samples for a second.
	Waiting func()

	// Results, if set, gets the last tables after the screen has closed: as text, or as JSON.
	Results io.Writer
	JSON    bool

	// SaveBattery and SaveSweep, if set, write reports in place of the screen's own writers.
	// Unless replace is set, an existing file must give an error that matches fs.ErrExist.
	SaveBattery func(path string, replace bool, r lab.Result) error
	SaveSweep   func(path string, replace bool, r lab.SweepResult) error
}

// Run opens the profile's source and shows it until the user quits or ctx ends.
// The source may also be a file of bits or the folder of a saved run. If it
// cannot be opened, Run says why without touching the terminal. It returns
// context.Canceled after Ctrl-C or the end of ctx.
func Run(ctx context.Context, p profiles.Profile, o Options) error {
	if err := p.Validate(); err != nil {
		return err
	}
	var run *runs.Folder
	if p.Source.Address != "" && runs.Exists(p.Source.Address) {
		var err error
		if run, err = runs.Open(p.Source.Address); err != nil {
			return err
		}
		p.Source = run.Capture()
	}
	warnings := &warningRelay{outside: o.Connect.Warner}
	o.Connect.Warner = warnings
	instrument := bench.New(ctx, p, o.Connect, o.Workers)
	defer instrument.Close()
	// A run that was cut short before its first sample has no capture, but can be resumed.
	// And the screen asks what an unmarked file holds.
	err := awaitSource(ctx, instrument, o.Waiting)
	if err != nil && run == nil && !instrument.Snapshot().Signal.Unmarked {
		return err
	}
	o.ASCII = o.ASCII || needsASCII(os.Getenv)
	a := newApp(instrument, o, bench.Often)
	if run != nil {
		a.showError(folders{a.panel}.openRun(run.Dir))
	} else {
		folders{a.panel}.mentionLeftRuns()
	}
	a.warnings = warnings.hold()
	err = a.show(ctx)
	warnings.release()
	if a.confirmedQuit {
		instrument.Close()
	} else if dir := instrument.Abandon(); dir != "" { // after a signal, or a fault of the screen
		warnings.Warn("the samples of the unsaved blocks are kept as a run in " + dir)
	}
	a.background.Wait() // a report that is being written is finished
	last := instrument.Snapshot()
	printErr := printResults(last, o)
	switch {
	case a.state.Job.Running && last.Job.Err != nil: // such as a saved run that could not be closed
		return last.Job.Err
	case err != nil:
		return err
	}
	return printErr
}

func awaitSource(ctx context.Context, instrument *bench.Bench, waiting func()) error {
	if waiting != nil {
		timer := time.AfterFunc(time.Second, waiting)
		defer timer.Stop()
	}
	return instrument.Connected(ctx)
}

// show runs the app in the terminal, and restores that.
func (a *app) show(ctx context.Context) error {
	if isPipe(os.Stdin) && a.state.Profile.Source.Address != standardInput {
		a.notify(warn, "what is piped in is not being read: start again with - as the source")
	}
	const framesPerSecond = 30
	_, err := tea.NewProgram(a, tea.WithContext(ctx), tea.WithoutSignalHandler(), tea.WithAltScreen(),
		tea.WithMouseCellMotion(), tea.WithFPS(framesPerSecond)).Run()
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

// printResults leaves the screen's tables in the terminal's history.
func printResults(s bench.Snapshot, o Options) error {
	if o.Results == nil {
		return nil
	}
	var reports []report.Report
	if s.Sweep != nil && len(s.Sweep.Points) > 0 {
		reports = append(reports, report.OfSweep(*s.Sweep))
	}
	if s.Battery != nil && s.Battery.Outcome().CheckTested() == nil {
		reports = append(reports, report.OfTrial(*s.Battery))
	}
	width := 0 // of a file or a pipe, whose lines are not wrapped
	if f, ok := o.Results.(*os.File); ok {
		width, _, _ = term.GetSize(int(f.Fd()))
	}
	for _, r := range reports {
		write := func(w io.Writer) error { return r.Text(w, max(width, 0)) }
		if o.JSON {
			write = r.JSON
		}
		if err := write(o.Results); err != nil {
			return err
		}
	}
	return nil
}
