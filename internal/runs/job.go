package runs

import (
	"cmp"
	"context"
	"errors"
	"io"
	"time"

	"rbglab/device/connect"
	"rbglab/internal/advice"
	"rbglab/internal/base/disk"
	"rbglab/internal/base/progress"
	"rbglab/internal/lab"
	"rbglab/internal/lab/acquire"
)

// Job says how to test a run. Without Open, only what is kept is tested.
type Job struct {
	Open func() (acquire.Feed, error) // gives the source, if more samples are needed
	From *Store                       // if set, a planned run takes its samples

	Plan      lab.Plan // without a payload, which is the run's own
	AllBlocks bool     // a source that ends before the run's number of blocks is an error
	// Shared is for a bench, which reads its instrument all the time, and reads the blocks again and beyond the run.
	Shared bool

	Meter   *progress.Meter
	Reports Reports
	Warner  connect.Warner   // may be nil
	Begun   func(*lab.Trial) // is called before the first block
}

// Reports returns the writers of a result's two reports.
type Reports func(lab.Result) (json, html func(io.Writer) error)

func (j Job) warn(text string) {
	if j.Warner != nil {
		j.Warner.Warn(text)
	}
}

// Tested is a trial that has run. The caller closes its sequence, and removes its store if that was read on.
type Tested struct {
	Trial *lab.Trial // nil if the run was refused
	Err   error      // why it ended early
	Store *Store
}

// Test takes a run on from whatever state it is in: it tests what is kept, and then records and tests
// the rest. Its error says why the run was refused, or why not all of it could be saved.
func (f *Folder) Test(ctx context.Context, job Job) (Tested, error) {
	store, err := f.begin(ctx, job)
	if err != nil {
		return Tested{}, err
	}
	r := store.recorder.Load()
	defer r.release()
	trial, err := f.newTrial(r, store.Sequence, job)
	if err != nil {
		_ = store.Sequence.Close()
		return Tested{}, err
	}
	job.Begun(trial)
	tested := Tested{Trial: trial, Err: trial.Run(ctx, "testing"), Store: store}
	if r != nil {
		return tested, r.finish(trial.Result(), job.Reports, ctx.Err() != nil)
	}
	if errors.Is(tested.Err, errUnfinished) {
		tested.Err = nil // the result is marked partial
	}
	return tested, nil
}

func (f *Folder) newTrial(r *recorder, sequence *lab.Sequence, job Job) (*lab.Trial, error) {
	plan := job.Plan
	plan.Payload = f.payload()
	if r != nil {
		plan.EachBlock = r.writeBlock
	}
	trial, err := lab.NewTrial(sequence, plan, job.Meter)
	if err != nil || r == nil {
		return trial, err
	}
	return trial, r.start(sequence, job.warn)
}

// begin does all that can refuse a run, and returns its blocks.
func (f *Folder) begin(ctx context.Context, job Job) (*Store, error) {
	var r *recorder
	var err error
	if job.From != nil {
		job.Meter.Begin("moving the samples", 0)
	}
	if f.state != Finished && job.Open != nil {
		if r, err = f.lock(ctx, job.From); err != nil {
			return nil, err
		}
	}
	if f.state == Finished { // another program may have finished it just now
		r.release()
		r = nil
	}
	store := &Store{}
	store.recorder.Store(r)
	if err := f.fill(ctx, store, job); err != nil {
		r.release()
		store.close()
		return nil, err
	}
	return store, nil
}

// fill gives a store the run's blocks, and the source of further ones.
func (f *Folder) fill(ctx context.Context, store *Store, job Job) error {
	resumes := f.state == Unfinished
	found, err := f.check(ctx, job)
	if err != nil {
		return err
	}
	r := store.recorder.Load()
	if r == nil && found.samples == 0 {
		return advice.Errorf("%s holds no samples yet", f.Dir).Try("go on with %v", ResumeSetting.To(f.Dir))
	}
	var noSource error // a run that has all its blocks can do without
	if r != nil {
		r.found = found
		if !f.isComplete(found) || job.Shared {
			store.live, noSource = f.connect(ctx, job, found)
		}
	}
	if noSource != nil && !f.isComplete(found) {
		return noSource
	}
	if job.From != nil {
		if err := r.takeOver(job.From); err != nil {
			return err
		}
	}
	source, err := f.replay(found)
	if err != nil {
		return err
	}
	source.live = store.live
	source.end = cmp.Or(noSource, source.end)
	feed := f.feedOf(source)
	// A pipe that ends early once more leaves the run open, and a finished one has had all its blocks.
	all := job.AllBlocks || resumes && feed.Kind == connect.Pipe || f.state == Finished && !feed.Kind.Ends()
	if store.Sequence, err = f.sequenceOf(feed, all); err != nil {
		return err
	}
	if found.samples > 0 {
		store.Sequence.ContinueHistory(f.manifest.History, f.manifest.Link.Faults)
	}
	if live := store.live; live != nil {
		live.store = store
		live.begun = func() {
			store.Sequence.Resume()
			job.Meter.ForgetPace()
		}
	}
	switch {
	case !job.Shared:
		return nil
	case store.live == nil || feed.Kind.Repeats():
		return store.Sequence.Spool()
	}
	return store.Sequence.SpoolIn(disk.MakeLasting()) // a temporary folder in memory would soon be full
}

// check is inspect with the profile's file, and passes on the warnings.
func (f *Folder) check(ctx context.Context, job Job) (contents, error) {
	if job.Open != nil && f.state != Planned {
		if err := f.checkProfileFile(); err != nil {
			return contents{}, err
		}
	}
	found, err := f.inspect(ctx, job.Meter, job.From == nil)
	for _, warning := range found.warnings {
		job.warn(warning)
	}
	return found, err
}

func (f *Folder) isComplete(found contents) bool {
	return found.blocks > 0 && found.blocks == f.Profile.Blocks
}

// connect opens the run's source, and has it ready to follow the samples that were found.
func (f *Folder) connect(ctx context.Context, job Job, found contents) (*liveSource, error) {
	open := job.Open
	if job.From != nil && job.From.live.Kind == connect.Pipe { // it may have ended, with samples still unread
		open = func() (acquire.Feed, error) { return job.From.live.Feed, nil }
	}
	feed, err := f.openPatiently(ctx, open)
	if err != nil {
		return nil, err
	}
	live := &liveSource{Feed: feed}
	if job.Shared {
		live.before = feed.Status()
	}
	answering := instrumentOf(feed)
	f.manifest.Instrument = cmp.Or(f.manifest.Instrument, answering)
	err = f.manifest.Instrument.checkSame(*answering, feed.Kind)
	if err == nil && !f.isComplete(found) {
		err = f.checkDisk(ctx, feed, job)
	}
	if err == nil && found.samples > 0 {
		f.manifest.Resumed = append(f.manifest.Resumed, time.Now())
		err = live.follow(ctx, found.digest, job)
	}
	if err != nil {
		_ = feed.Close()
		return nil, err
	}
	return live, nil
}

// openPatiently tries an instrument that has worked before several times, since its link may be what stopped the run.
func (f *Folder) openPatiently(ctx context.Context, open func() (acquire.Feed, error)) (acquire.Feed, error) {
	const attempts, pause = 5, 500 * time.Millisecond
	known := f.manifest.Instrument != nil && f.manifest.Instrument.kind() == connect.Instrument
	for attempt := 1; ; attempt++ {
		feed, err := open()
		if err == nil || !known || attempt == attempts {
			return feed, err
		}
		select {
		case <-ctx.Done():
			return acquire.Feed{}, ctx.Err()
		case <-time.After(pause):
		}
	}
}

func (f *Folder) sequenceOf(feed acquire.Feed, all bool) (*lab.Sequence, error) {
	in, err := acquire.Extracting(feed, f.extraction())
	if err != nil {
		return nil, err
	}
	extent := lab.Extent{BlockBits: f.Profile.Battery.BlockBits, Blocks: f.Profile.Blocks, Exactly: all}
	return lab.NewSequence(in, extent), nil
}
