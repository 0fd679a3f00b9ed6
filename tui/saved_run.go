package tui

import (
	"errors"
	"fmt"
	"path/filepath"

	"rbglab/internal/bench"
	"rbglab/internal/report"
	"rbglab/internal/runs"
)

// folders saves a run as a folder, and opens one.
type folders struct{ *panel }

// saveRun starts the battery with a folder to keep it in, or gives one to the battery that is running.
func (f folders) saveRun() {
	switch {
	case f.state.Signal.BitFile != nil:
		f.showError(errNoSamples)
	case f.state.Folder != nil && f.running(bench.BatteryJob):
		f.notify(warn, "this run has a folder already: "+f.state.Folder.Dir)
	case f.running(bench.BatteryJob):
		f.askForNewFolder()
	default:
		f.confirmStop("save a run", f.askForNewFolder)
	}
}

func (f folders) askForNewFolder() {
	const hint = "The battery runs, and the folder gets its samples, bits, settings and reports. u opens or resumes it."
	f.ask("Save the run in", hint, newPathField("run"), func(dir string) error {
		if dir == "" {
			return errors.New("a run needs a folder: type a name such as run")
		}
		f.tab = batteryTab
		if kept := f.state.Kept; kept.Unsaved > 0 && !kept.Movable {
			f.confirmDrop("save a run without them", func() { f.showError(f.bench.SaveRun(dir, report.OfRun)) })
			return nil
		}
		return f.bench.SaveRun(dir, report.OfRun)
	})
}

// mentionLeftRuns names the temporary runs of earlier screens, whose own last words a hang-up or a crash has lost.
func (f folders) mentionLeftRuns() {
	left := runs.LeftBehind()
	if len(left) == 0 {
		return
	}
	text := "An unsaved run was left in " + left[0] + ": u opens it. Move or delete that folder."
	if len(left) > 1 {
		text = fmt.Sprintf("%d unsaved runs were left in %s: u opens the newest. Move or delete their folders.",
			len(left), filepath.Dir(left[0]))
	}
	f.notify(warn, text)
}

func (f folders) askForRun() {
	dir := ""
	if left := runs.LeftBehind(); len(left) > 0 {
		dir = left[0]
	}
	if f.state.Folder != nil {
		dir = f.state.Folder.Dir
	}
	f.ask("Saved run", "Its folder. A run that is not finished can be resumed.", newPathField(dir), f.openRun)
}

// openRun shows a finished run, and offers to resume another.
func (f folders) openRun(dir string) error {
	run, err := runs.Open(dir)
	if err != nil {
		return err
	}
	show := func() { f.confirmDrop("open the run", func() { f.showRun(run) }) }
	if run.State() == runs.Finished {
		show()
		return nil
	}
	f.open(&question{f.shell, "The run in " + dir + " is not finished.", []binding{
		onKey("r", "resume it", "", func() { f.resumeRun(run) }),
		onKey("l", "look at it", "", show),
	}})
	return nil
}

func (f folders) showRun(run *runs.Folder) {
	f.tour = nil
	f.tab = batteryTab
	f.showError(f.bench.ShowRun(run))
}

// resumeRun asks where the instrument is now, since a port's name can change overnight.
func (f folders) resumeRun(run *runs.Folder) {
	const hint = "The run goes on with its own settings. Another instrument is refused."
	address := newPathField(run.Profile.Source.Address)
	f.confirmDrop("resume the run", func() {
		f.ask("Resume from", hint, address, func(address string) error {
			switch {
			case address == "":
				return errors.New("the address is empty: name the run's source")
			case address == standardInput && f.state.Profile.Source.Address != standardInput:
				return errStandardInput
			}
			f.tour = nil
			f.tab = batteryTab
			return f.bench.ResumeRun(run, address, report.OfRun)
		})
	})
}

// resumable reports whether the battery's table is of a saved run that has yet to be finished.
func (f folders) resumable() bool {
	folder := f.state.Folder
	return folder != nil && !folder.Finished && !f.state.BatteryStale && !f.running(bench.BatteryJob)
}

func (f folders) resumeTable() {
	run, err := runs.Open(f.state.Folder.Dir)
	if err != nil {
		f.showError(err)
		return
	}
	f.resumeRun(run)
}

// folderLine says where the battery's table is kept, if it is.
func (f folders) folderLine() string {
	switch folder := f.state.Folder; {
	case folder == nil:
		return ""
	case f.running(bench.BatteryJob) && folder.Disk != (runs.DiskUse{}) && !folder.Finished:
		return fmt.Sprintf("Saving in %s: %s.", folder.Dir, report.DescribeDisk(folder.Disk))
	case f.resumable():
		return fmt.Sprintf("The run is not finished: s resumes it, in %s.", folder.Dir)
	case folder.Finished && folder.Blocks > f.state.Battery.Wanted:
		return fmt.Sprintf("The run is saved in %s, with the samples of all %d blocks read.", folder.Dir, folder.Blocks)
	default:
		return fmt.Sprintf("The run is saved in %s.", folder.Dir)
	}
}
