// Package bench is the live instrument: one source that is read all the time,
// one job of package lab beside it, and snapshots of both for the screen.
package bench

import (
	"context"
	"errors"
	"reflect"
	"sync"

	"rbglab/device/connect"
	"rbglab/internal/base/progress"
	"rbglab/internal/format/bitfile"
	"rbglab/internal/lab"
	"rbglab/internal/lab/acquire"
	"rbglab/internal/lab/tune"
	"rbglab/profiles"
	"rbglab/sp80022"
)

// Bench is the instrument behind the screen: one source that is read all the
// time, the settings, and one job at a time. No method but Close waits for a
// source or a job, and all are safe for concurrent use.
type Bench struct {
	ctx     context.Context
	cancel  context.CancelFunc
	options connect.Options
	workers int
	meter   progress.Meter

	mu         sync.Mutex
	profile    profiles.Profile
	monitor    *monitor
	generation uint64 // how often new bits were asked for
	pace       Pace
	bitFile    *bitfile.Options // set if the source was opened as a file of bits
	kept       *keptBits
	job        *job

	// The latest results, each with the settings that it was made under.
	table
	sweep         *lab.Sweep
	sweepSettings jobSettings
	resumed       *lab.SweepResult // stands in for sweep while that tests the original again
	demo          *lab.Demo
	demoSettings  jobSettings
	tuning        *tune.Tuning
	tuned         *monitor // whose source it is of

	// Touched by one job at a time.
	battery *sp80022.Battery
	points  []lab.Point // of every sweep on these bits and this battery
}

// table is the battery's latest result.
type table struct {
	trial         *lab.Trial
	trialSettings jobSettings
	folder        *Folder // nil unless it is of a saved run
}

// Snapshot is the state of a bench. Nothing in it changes afterwards.
type Snapshot struct {
	Profile profiles.Profile
	Signal  Signal
	Job     JobState
	Kept    Kept
	Battery *lab.Result // nil, like the other results, until one is begun
	Folder  *Folder     // nil unless Battery is of a saved run
	Sweep   *lab.SweepResult
	Demo    *lab.Demo
	Tuning  *tune.Result

	// A stale result is whole in itself, but the settings have changed since it was begun.
	BatteryStale bool
	SweepStale   bool
	DemoStale    bool

	TooShort error // why a file that has ended cannot fill one block
}

// jobSettings is the settings at the start of a job, which keeps to them whatever changes meanwhile.
type jobSettings struct {
	profiles.Profile
	monitor    *monitor
	generation uint64
}

func (s jobSettings) sameBits(other jobSettings) bool {
	return s.monitor == other.monitor && s.generation == other.generation && s.Extractor == other.Extractor &&
		s.Battery.BlockBits == other.Battery.BlockBits
}

func (s jobSettings) sameBattery(other jobSettings) bool {
	return s.sameBits(other) && s.RandomMessage == other.RandomMessage && reflect.DeepEqual(s.Battery, other.Battery)
}

func (s jobSettings) sameTrial(other jobSettings) bool {
	return s.sameBattery(other) && s.Key.String() == other.Key.String() && s.StandardOnly == other.StandardOnly
}

func (s jobSettings) sameSweep(other jobSettings) bool {
	return s.sameBattery(other) && BlocksOf(s.Profile) == BlocksOf(other.Profile) &&
		reflect.DeepEqual(sweepPlanOf(s.Profile), sweepPlanOf(other.Profile))
}

// New starts connecting to the profile's source.
func New(ctx context.Context, p profiles.Profile, options connect.Options, workers int) *Bench {
	options.Persist = true
	b := &Bench{profile: p, options: options, workers: workers}
	b.ctx, b.cancel = context.WithCancel(ctx)
	b.reconnect()
	return b
}

// Connected waits until the source is open, and says why if it cannot be.
func (b *Bench) Connected(ctx context.Context) error {
	b.mu.Lock()
	m := b.monitor
	b.mu.Unlock()
	return m.await(ctx)
}

// Close stops the job, closes the source and drops the kept bits. Snapshot still gives the results.
func (b *Bench) Close() {
	b.halt()
	b.replaceKept(nil)
}

func (b *Bench) halt() {
	b.cancel()
	b.mu.Lock()
	job := b.job
	monitor := b.monitor
	b.mu.Unlock()
	job.wait()
	<-monitor.done
}

// Snapshot returns the present state.
func (b *Bench) Snapshot() Snapshot {
	b.mu.Lock()
	defer b.mu.Unlock()
	s := Snapshot{Profile: b.profile, Signal: b.monitor.snapshot(), Job: b.job.state(&b.meter), Demo: b.demo}
	s.Kept = b.describeKept()
	s.Folder = b.folder
	s.Tuning = b.tuningResult()
	if s.Signal.Ended {
		s.TooShort = s.Signal.checkLength(b.profile.Battery.BlockBits)
	}
	now := b.jobSettings()
	if b.trial != nil {
		s.Battery = new(b.trial.Result())
		s.BatteryStale = !now.sameTrial(b.trialSettings)
	}
	if b.sweep != nil {
		s.Sweep = b.sweepResult()
		s.SweepStale = !now.sameSweep(b.sweepSettings)
	}
	s.DemoStale = b.demo != nil && !now.sameTrial(b.demoSettings)
	return s
}

func (b *Bench) sweepResult() *lab.SweepResult {
	r := b.sweep.Result()
	if b.resumed != nil && len(r.Points) < len(b.resumed.Points) {
		return b.resumed
	}
	return &r
}

func (b *Bench) jobSettings() jobSettings { return jobSettings{b.profile, b.monitor, b.generation} }

// Change edits the settings. If they are not allowed it says why and keeps the
// old ones. A job that is running is not affected, unless the source changes.
func (b *Bench) Change(edit func(*profiles.Profile)) error {
	b.mu.Lock()
	defer b.mu.Unlock()
	p := b.profile
	edit(&p)
	if err := p.Validate(); err != nil {
		return errors.Unwrap(err) // without the name of a table in a file
	}
	old := b.profile
	b.profile = p
	switch {
	case !reflect.DeepEqual(p.Source, old.Source):
		b.bitFile = nil
		b.reconnect()
	case p.Extractor != old.Extractor:
		b.monitor.analyse(&p.Extractor)
	}
	return nil
}

// Reconnect opens the source anew.
func (b *Bench) Reconnect() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.reconnect()
}

// OpenBits makes a file of bits the source.
func (b *Bench) OpenBits(path string, options bitfile.Options) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.profile.Source = connect.Config{Address: path, FinishedBits: true}
	b.bitFile = &options
	b.reconnect()
}

func (b *Bench) reconnect() {
	b.job.stop()
	previous := b.monitor
	b.monitor = newMonitor(acquire.Source{Config: b.profile.Source, Options: b.options}, b.bitFile, b.profile.Extractor)
	b.monitor.pace = b.pace
	b.monitor.start(b.ctx, previous)
	b.generation = 0
}

// Freeze holds the signal's pictures still, or lets them go on.
func (b *Bench) Freeze(frozen bool) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.monitor.freeze(frozen)
}

// Renew makes the next job take new bits from the source, in place of the kept ones.
func (b *Bench) Renew() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.generation++
}

// Failing returns the blocks that fail a row of the battery's table.
func (b *Bench) Failing(row int) (original, embedded []int) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.trial == nil {
		return nil, nil
	}
	return b.trial.Failing(row)
}
