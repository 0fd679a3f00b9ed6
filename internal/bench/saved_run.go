package bench

import (
	"context"
	"errors"
	"path/filepath"

	"rbglab/device/connect"
	"rbglab/internal/lab"
	"rbglab/profiles"
)

// Folder describes the saved run that the battery's table is of.
type Folder struct {
	Dir      string
	Finished bool
	Disk     lab.DiskUse // zero for a run that is only looked at
}

// CloseRun ends a saved run's folder, with its reports.
type CloseRun func(*lab.SavedRun, lab.Result) error

// SaveRun runs the battery and keeps the run in a new folder. A battery that is running gives its own
// settings. It starts again from the first of the kept bits if it can, so that such a run loses nothing.
func (b *Bench) SaveRun(dir string, closeRun CloseRun) error {
	b.mu.Lock()
	settings := b.settingsToSave()
	b.mu.Unlock()
	instrument := settings.monitor.snapshot().Origin.Device
	if instrument == nil {
		return errors.New("the source is not open: connect to it first")
	}
	p := settings.Profile
	p.Source = settings.monitor.sourceAt(settings.generation).Config
	p.Extractor = fitted(p.Extractor, instrument.ADCBits)
	p.Blocks = BlocksOf(p)
	p.NoKey = len(p.Key) == 0
	run, err := lab.NewSavedRun(dir, p, nil)
	if err != nil {
		return err
	}
	b.start(BatteryJob, func(ctx context.Context, _ jobSettings) error {
		if b.kept.canReplay(settings) {
			return b.recordFromLog(ctx, run, settings, closeRun)
		}
		return b.recordAfresh(ctx, run, settings, closeRun)
	})
	return nil
}

func (b *Bench) settingsToSave() jobSettings {
	if job := b.job.state(&b.meter); job.Running && job.Kind == BatteryJob {
		return b.job.settings
	}
	return b.jobSettings()
}

// ResumeRun takes a saved run's settings, opens its source at that address, and goes on with it.
func (b *Bench) ResumeRun(run *lab.SavedRun, address string, closeRun CloseRun) error {
	source := run.Profile.Source
	source.Address = address
	if err := b.takeSettings(run.Profile, source); err != nil {
		return err
	}
	b.start(BatteryJob, func(ctx context.Context, settings jobSettings) error {
		return b.recordAfresh(ctx, run, settings, closeRun)
	})
	return nil
}

// ShowRun takes a saved run's settings, makes its capture the source, and tests that again. It changes no file.
func (b *Bench) ShowRun(run *lab.SavedRun) error {
	if err := b.takeSettings(run.Profile, CaptureOf(run)); err != nil {
		return err
	}
	b.start(BatteryJob, func(ctx context.Context, settings jobSettings) error {
		s, err := run.Replay(ctx)
		if err != nil {
			return err
		}
		kept := &keptBits{Sequence: s, settings: settings}
		trial, err := b.newRunTrial(kept, run, lab.Plan{Payload: run.Payload()})
		if err != nil {
			_ = s.Close()
			return err
		}
		b.replaceKept(kept)
		b.publishRun(trial, settings, run)
		if err := trial.Run(ctx, "testing"); !errors.Is(err, lab.ErrUnfinished) {
			return err
		}
		return nil
	})
	return nil
}

// CaptureOf returns a saved run's samples as a source.
func CaptureOf(run *lab.SavedRun) connect.Config {
	return connect.Config{Address: filepath.Join(run.Dir, lab.CaptureFile)}
}

func (b *Bench) takeSettings(saved profiles.Profile, source connect.Config) error {
	err := b.Change(func(p *profiles.Profile) {
		if len(saved.SweepK) == 0 {
			saved.SweepK = p.SweepK
		}
		*p = saved
		p.Source = source
	})
	if err != nil {
		return err
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.monitor.repeatable || b.monitor.snapshot().Err != nil {
		b.reconnect() // to get the run's own seed, or to try the instrument again
	}
	return nil
}

func (b *Bench) recordAfresh(ctx context.Context, run *lab.SavedRun, settings jobSettings, closeRun CloseRun) error {
	open := func() (lab.Feed, error) { return settings.monitor.samples(ctx, settings.generation) }
	s, err := run.Record(ctx, open, &b.meter)
	if err != nil {
		return err
	}
	kept := &keptBits{Sequence: s, settings: settings, saving: true}
	b.replaceKept(kept)
	return b.testIntoFolder(ctx, kept, run, closeRun)
}

// recordFromLog holds on to the earlier bits and their table until the folder has all their samples.
func (b *Bench) recordFromLog(ctx context.Context, run *lab.SavedRun, settings jobSettings, closeRun CloseRun) error {
	earlier := b.kept
	earlierTable := b.table
	replay := earlier.log.Replay()
	open := func() (lab.Feed, error) {
		feed := earlier.feed
		feed.Source = replay
		return feed, nil
	}
	s, err := run.Record(ctx, open, &b.meter)
	if err != nil {
		return err
	}
	s.ContinueHistory(earlier.Sequence)
	kept := &keptBits{Sequence: s, settings: settings, saving: true, awaited: earlier.Kept()}
	b.publish(func() { b.kept = kept })
	err = b.testIntoFolder(ctx, kept, run, closeRun)
	if replay.CaughtUp() || run.Finished() {
		_ = earlier.Close()
		return err
	}
	b.replaceKept(earlier)
	b.publish(func() { b.table = earlierTable })
	return err
}

func (b *Bench) testIntoFolder(ctx context.Context, kept *keptBits, run *lab.SavedRun, closeRun CloseRun) error {
	result := lab.Result{Partial: true}
	// The folder's reports carry the assessment, as the command's do. Other tables spare its memory.
	trial, err := b.newRunTrial(kept, run, run.Plan(lab.Plan{Entropy: true}))
	if err == nil {
		b.publishRun(trial, kept.settings, run)
		err = trial.Run(ctx, "saving")
		result = trial.Result()
	}
	closeErr := closeRun(run, result)
	b.publish(func() {
		kept.saving = false
		kept.awaited = 0
		if closeErr == nil {
			kept.saved = kept.Kept()
		}
	})
	if trial != nil {
		b.publishRun(trial, kept.settings, run)
	}
	if closeErr != nil && (err == nil || errors.Is(err, context.Canceled)) {
		return closeErr
	}
	return err
}

// newRunTrial spools a saved run's blocks, and prepares their trial under a plan that has its payload.
func (b *Bench) newRunTrial(kept *keptBits, run *lab.SavedRun, plan lab.Plan) (*lab.Trial, error) {
	if err := kept.Spool(); err != nil {
		return nil, err
	}
	battery, err := b.batteryFor(run.Profile.Battery)
	if err != nil {
		return nil, err
	}
	return lab.NewTrial(kept.Sequence, b.fullPlan(plan, battery), &b.meter)
}

func (b *Bench) publishRun(trial *lab.Trial, settings jobSettings, run *lab.SavedRun) {
	folder := &Folder{Dir: run.Dir, Finished: run.Finished(), Disk: run.Disk}
	b.publish(func() { b.table = table{trial: trial, trialSettings: settings, folder: folder} })
}
