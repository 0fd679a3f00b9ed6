package tui

import (
	"errors"
	"fmt"

	"rbglab/internal/bench"
	"rbglab/internal/report"
	"rbglab/internal/runs"
)

// Saving a run as a folder, and opening one.

// saveRun starts the battery with a folder to keep it in, or gives one to the battery that is running.
func (a *app) saveRun() {
	switch {
	case a.state.Signal.BitFile != nil:
		a.showError(errNoSamples)
	case a.state.Folder != nil && a.running(bench.BatteryJob):
		a.notify(warn, "this run has a folder already: "+a.state.Folder.Dir)
	case a.running(bench.BatteryJob):
		a.askForNewFolder()
	default:
		a.confirmStop("save a run", a.askForNewFolder)
	}
}

func (a *app) askForNewFolder() {
	const hint = "The battery runs, and the folder gets its samples, bits, settings and reports. u opens or resumes it."
	a.ask("Save the run in", hint, newPathField("run"), func(dir string) error {
		if dir == "" {
			return errors.New("a run needs a folder: type a name such as run")
		}
		a.tab = batteryTab
		if kept := a.state.Kept; kept.Unsaved > 0 && !kept.Movable {
			a.confirmDrop("save a run without them", func() { a.showError(a.bench.SaveRun(dir, report.OfRun)) })
			return nil
		}
		return a.bench.SaveRun(dir, report.OfRun)
	})
}

func (a *app) askForRun() {
	dir := ""
	if a.state.Folder != nil {
		dir = a.state.Folder.Dir
	}
	a.ask("Saved run", "Its folder. A run that is not finished can be resumed.", newPathField(dir), a.openRun)
}

// openRun shows a finished run, and offers to resume another.
func (a *app) openRun(dir string) error {
	run, err := runs.Open(dir)
	if err != nil {
		return err
	}
	show := func() { a.confirmDrop("open the run", func() { a.showRun(run) }) }
	if run.State() == runs.Finished {
		show()
		return nil
	}
	a.open(&question{a, "The run in " + dir + " is not finished.", []binding{
		onKey("r", "resume it", "", func() { a.resumeRun(run) }),
		onKey("l", "look at it", "", show),
	}})
	return nil
}

func (a *app) showRun(run *runs.Folder) {
	a.tour = nil
	a.tab = batteryTab
	a.showError(a.bench.ShowRun(run))
}

// resumeRun asks where the instrument is now, since a port's name can change overnight.
func (a *app) resumeRun(run *runs.Folder) {
	const hint = "The run goes on with its own settings. Another instrument is refused."
	address := newPathField(run.Profile.Source.Address)
	a.confirmDrop("resume the run", func() {
		a.ask("Resume from", hint, address, func(address string) error {
			switch {
			case address == "":
				return errors.New("the address is empty: name the run's source")
			case address == standardInput && a.state.Profile.Source.Address != standardInput:
				return errStandardInput
			}
			a.tour = nil
			a.tab = batteryTab
			return a.bench.ResumeRun(run, address, report.OfRun)
		})
	})
}

// resumable reports whether the battery's table is of a saved run that has yet to be finished.
func (a *app) resumable() bool {
	folder := a.state.Folder
	return folder != nil && !folder.Finished && !a.state.BatteryStale && !a.running(bench.BatteryJob)
}

func (a *app) resumeTable() {
	run, err := runs.Open(a.state.Folder.Dir)
	if err != nil {
		a.showError(err)
		return
	}
	a.resumeRun(run)
}

// folderLine says where the battery's table is kept, if it is.
func (a *app) folderLine() string {
	switch folder := a.state.Folder; {
	case folder == nil:
		return ""
	case a.running(bench.BatteryJob) && folder.Disk != (runs.DiskUse{}) && !folder.Finished:
		return fmt.Sprintf("Saving in %s: %s.", folder.Dir, report.DescribeDisk(folder.Disk))
	case a.resumable():
		return fmt.Sprintf("The run in %s is not finished: s resumes it.", folder.Dir)
	default:
		return fmt.Sprintf("The run is saved in %s.", folder.Dir)
	}
}
