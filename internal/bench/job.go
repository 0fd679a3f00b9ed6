package bench

import (
	"cmp"
	"context"
	"errors"
	"reflect"
	"slices"
	"sync/atomic"

	"rbglab/embedding"
	"rbglab/internal/base/interrupt"
	"rbglab/internal/base/progress"
	"rbglab/internal/lab"
	"rbglab/profiles"
	"rbglab/sp80022"
)

// JobKind says which result a job works on.
type JobKind int

// The kinds of job.
const (
	NoJob JobKind = iota
	BatteryJob
	SweepJob
	DemoJob
	SaveJob // writes bits
	RecordJob
	StreamJob
	TuneJob
)

// JobState is the state of a bench's latest job.
type JobState struct {
	Kind     JobKind
	Running  bool
	Progress progress.State
	Err      error // why it ended early; nil if it finished or was stopped
}

// job is work in a goroutine. A nil job is one that is done.
type job struct {
	kind     JobKind
	settings jobSettings
	cancel   context.CancelFunc
	done     chan struct{}
	err      error       // set before done is closed
	begun    atomic.Bool // the job before it has let go of the meter
}

func (j *job) stop() {
	if j != nil {
		j.cancel()
	}
}

func (j *job) wait() {
	if j != nil {
		<-j.done
	}
}

func (j *job) state(meter *progress.Meter) JobState {
	if j == nil {
		return JobState{}
	}
	select {
	case <-j.done:
		return JobState{Kind: j.kind, Progress: meter.Progress(), Err: j.err}
	default:
	}
	state := JobState{Kind: j.kind, Running: true}
	if j.begun.Load() {
		state.Progress = meter.Progress()
	}
	return state
}

// Stop ends the job, keeping what it has done.
func (b *Bench) Stop() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.job.stop()
}

// start replaces the job with work under the present settings.
func (b *Bench) start(kind JobKind, work func(context.Context, jobSettings) error) *job {
	b.mu.Lock()
	defer b.mu.Unlock()
	ctx, cancel := context.WithCancel(b.ctx)
	settings := b.jobSettings()
	previous := b.job
	previous.stop()
	next := &job{kind: kind, settings: settings, cancel: cancel, done: make(chan struct{})}
	b.job = next
	go func() {
		defer close(next.done)
		defer cancel()
		previous.wait()
		b.meter.Reset()
		next.begun.Store(true)
		if err := interrupt.Guard(func() error { return work(ctx, settings) }); !errors.Is(err, context.Canceled) {
			next.err = err
		}
	}()
	return next
}

// startWithResult is start for work whose result goes to the caller. A stopped job gives context.Canceled.
func startWithResult[R any](b *Bench, kind JobKind,
	work func(context.Context, jobSettings) (R, error)) (wait func() (R, error)) {
	var result R
	var err error
	started := b.start(kind, func(ctx context.Context, settings jobSettings) error {
		result, err = work(ctx, settings)
		return err
	})
	return func() (R, error) {
		started.wait()
		if started.err != nil {
			return result, started.err // it may be a panic, which err never saw
		}
		return result, err
	}
}

// publish makes a job's result the one that snapshots show.
func (b *Bench) publish(set func()) {
	b.mu.Lock()
	defer b.mu.Unlock()
	set()
}

// prepare returns a battery, and so many of the original blocks.
func (b *Bench) prepare(ctx context.Context, settings jobSettings,
	blocks int) (*sp80022.Battery, *lab.Sequence, error) {
	battery, err := b.batteryFor(settings.Battery)
	if err != nil {
		return nil, nil, err
	}
	s, err := b.sequenceFor(ctx, settings)
	if err != nil {
		return nil, nil, err
	}
	s.SetBlocks(blocks)
	return battery, s, nil
}

// batteryFor keeps one battery for as long as the parameters stay, and with it its workers' buffers.
func (b *Bench) batteryFor(params sp80022.Params) (_ *sp80022.Battery, err error) {
	if b.battery == nil || !reflect.DeepEqual(b.battery.Params(), params) {
		b.battery, err = sp80022.New(params)
	}
	return b.battery, err
}

// BlocksOf returns how many blocks the bench takes for a profile.
func BlocksOf(p profiles.Profile) int { return cmp.Or(p.Blocks, lab.DefaultBlocks) }

// StartBattery tests the original and, if there is a key, the embedded sequence.
func (b *Bench) StartBattery() {
	b.start(BatteryJob, func(ctx context.Context, settings jobSettings) error {
		battery, s, err := b.prepare(ctx, settings, BlocksOf(settings.Profile))
		if err != nil {
			return err
		}
		payload := lab.Payload{Key: settings.Key, Random: settings.RandomMessage}
		t, err := lab.NewTrial(s, b.fullPlan(lab.Plan{Payload: payload}, battery, settings.Profile), &b.meter)
		if err != nil {
			return err
		}
		b.publish(func() { b.table = table{trial: t, trialSettings: settings} })
		return t.Run(ctx, "testing")
	})
}

// fullPlan adds to a plan all that the battery's table has.
func (b *Bench) fullPlan(plan lab.Plan, battery *sp80022.Battery, p profiles.Profile) lab.Plan {
	plan.Battery = battery
	plan.Workers = b.workers
	plan.Audit = true
	plan.WholeRun = !p.StandardOnly
	return plan
}

// StartRepair repairs the battery's finished table.
func (b *Bench) StartRepair(method lab.Method) {
	b.start(BatteryJob, func(ctx context.Context, _ jobSettings) error {
		if b.trial == nil {
			return lab.ErrNothingToRepair
		}
		if !b.keepsTable() {
			return errBitsDropped
		}
		if method == lab.Replace && b.kept.Broken() {
			return errors.New("an error lost bits, so no fresh blocks can follow these: repair by skipping, or start anew")
		}
		b.kept.SetBlocks(BlocksOf(b.trialSettings.Profile))
		return b.trial.Repair(ctx, method)
	})
}

// sweepPlanOf is a profile's part of a sweep: its values of K, with the G and taps of its key.
func sweepPlanOf(p profiles.Profile) lab.SweepPlan {
	plan := lab.SweepPlan{Scheme: embedding.Scheme{G: profiles.DefaultG}, K: p.SweepK, Random: p.RandomMessage}
	if len(p.Key) > 0 {
		plan.Scheme = embedding.Scheme{G: p.Key[0].G, Taps: p.Key[0].Taps}
	}
	return plan
}

// PlannedSweep returns the sweep that a bench would begin for a profile, with no points yet.
func PlannedSweep(p profiles.Profile) lab.SweepResult {
	plan := sweepPlanOf(p)
	ks := slices.Compact(slices.Sorted(slices.Values(plan.K)))
	return lab.SweepResult{Params: p.Battery, Scheme: plan.Scheme, K: ks, Random: plan.Random, Sequences: 1}
}

// StartSweep tries the profile's values of K. It takes over the finished
// points of earlier sweeps where they still hold.
func (b *Bench) StartSweep() {
	b.start(SweepJob, func(ctx context.Context, settings jobSettings) error {
		battery, s, err := b.prepare(ctx, settings, BlocksOf(settings.Profile))
		if err != nil {
			return err
		}
		plan := sweepPlanOf(settings.Profile)
		plan.Battery = battery
		plan.Workers = b.workers
		plan.Finished = func(p lab.Point) { b.points = append(b.points, p) }
		if settings.sameBattery(b.sweepSettings) {
			plan.Known = b.points
		}
		sweep, err := lab.NewSweep(plan, 1, &b.meter)
		if err != nil {
			return err
		}
		b.points = plan.Known
		b.publish(func() {
			var resumed *lab.SweepResult
			if settings.sameSweep(b.sweepSettings) {
				resumed = b.sweepResult()
			}
			b.sweep = sweep
			b.sweepSettings = settings
			b.resumed = resumed
		})
		return sweep.Run(ctx, s)
	})
}
