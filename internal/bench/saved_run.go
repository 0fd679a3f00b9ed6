package bench

import (
	"cmp"
	"context"
	"errors"
	"math"

	"rbglab/device"
	"rbglab/device/connect"
	"rbglab/internal/lab"
	"rbglab/internal/lab/acquire"
	"rbglab/internal/runs"
	"rbglab/profiles"
)

// Folder describes the saved run that the battery's table is of.
type Folder struct {
	Dir      string
	Finished bool
	Blocks   int          // whose samples it has
	Disk     runs.DiskUse // zero for a run that is only looked at
}

// runProfile is the settings as a run's folder has them, for the source that they have opened.
func (s jobSettings) runProfile(source device.Info) profiles.Profile {
	p := s.Profile
	p.Source = s.monitor.sourceAt(s.generation).Config
	p.Extractor = fitted(p.Extractor, source.ADCBits)
	p.Blocks = BlocksOf(p)
	p.NoKey = len(p.Key) == 0
	return p
}

// SaveRun runs the battery and keeps the run in a new folder. A battery that is running gives its own
// settings. The samples of the kept bits move there if they can, so that such a run loses nothing.
func (b *Bench) SaveRun(dir string, reports runs.Reports) error {
	b.mu.Lock()
	settings := b.settingsToSave()
	b.mu.Unlock()
	source := settings.monitor.snapshot().Origin.Device
	if source == nil {
		return errors.New("the source is not open: connect to it first")
	}
	folder, err := runs.New(dir, settings.runProfile(*source), nil)
	if err != nil {
		return err
	}
	b.start(BatteryJob, func(ctx context.Context, _ jobSettings) error {
		job := b.recording(ctx, settings, reports)
		if b.kept.canMove(settings) {
			job.From = b.kept.store
		}
		return b.testFolder(ctx, folder, job, settings)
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
func (b *Bench) ResumeRun(folder *runs.Folder, address string, reports runs.Reports) error {
	source := folder.Profile.Source
	source.Address = address
	if err := b.takeSettings(folder.Profile, source); err != nil {
		return err
	}
	b.start(BatteryJob, func(ctx context.Context, settings jobSettings) error {
		return b.testFolder(ctx, folder, b.recording(ctx, settings, reports), settings)
	})
	return nil
}

// ShowRun takes a saved run's settings, makes its capture the source, and tests that again. It changes no file.
func (b *Bench) ShowRun(folder *runs.Folder) error {
	if err := b.takeSettings(folder.Profile, folder.Capture()); err != nil {
		return err
	}
	b.start(BatteryJob, func(ctx context.Context, settings jobSettings) error {
		return b.testFolder(ctx, folder, b.reading(), settings)
	})
	return nil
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
	if b.monitor.kind.Repeats() || b.monitor.snapshot().Err != nil {
		b.reconnect() // to get the run's own seed, or to try the instrument again
	}
	return nil
}

// reading is the job of a run that is only looked at.
func (b *Bench) reading() runs.Job {
	return runs.Job{Shared: true, Meter: &b.meter, Warner: b.options.Warner}
}

// recording is the job of a run that takes samples from the bench's source.
func (b *Bench) recording(ctx context.Context, settings jobSettings, reports runs.Reports) runs.Job {
	job := b.reading()
	job.Open = func() (acquire.Feed, error) { return settings.monitor.samples(ctx, settings.generation) }
	job.Plan = lab.Plan{Entropy: true} // the folder's reports carry it. Other tables spare its memory
	job.Reports = reports
	return job
}

// testFolder gives up the kept bits and their table only once the folder's trial has begun.
func (b *Bench) testFolder(ctx context.Context, folder *runs.Folder, job runs.Job, settings jobSettings) error {
	battery, err := b.batteryFor(folder.Profile.Battery)
	if err != nil {
		return err
	}
	job.Plan = b.fullPlan(job.Plan, battery, folder.Profile)
	show := func(trial *lab.Trial, saved int) {
		shown := &Folder{Dir: folder.Dir, Finished: folder.State() == runs.Finished, Disk: folder.Disk}
		shown.Blocks = folder.BlocksKept()
		b.publish(func() {
			b.table = table{trial: trial, trialSettings: settings, folder: shown}
			b.kept.saved = saved
		})
	}
	job.Begun = func(trial *lab.Trial) {
		b.replaceKept(&keptBits{Sequence: trial.Sequence(), settings: settings, saved: math.MaxInt})
		show(trial, math.MaxInt)
	}
	tested, err := folder.Test(ctx, job)
	switch {
	case tested.Trial != nil:
		b.publish(func() { b.kept.store = tested.Store })
		show(tested.Trial, folder.BlocksKept())
	case job.From != nil && !job.From.IsTemporary(): // the samples have moved, though their test could not begin
		b.publish(func() { b.kept.saved = folder.BlocksKept() })
	}
	return cmp.Or(err, tested.Err)
}
