package runs

import (
	"cmp"
	"context"
	"errors"
	"io"
	"time"

	"rbglab/device/connect"
	"rbglab/internal/advice"
	"rbglab/internal/base/progress"
	"rbglab/internal/lab"
	"rbglab/internal/lab/acquire"
)

// Job says how to test a run. Without Open, only what is kept is tested.
type Job struct {
	Open func() (acquire.Feed, error) // gives the source, if more samples are needed
	From *Folder                      // if set, a planned run begins with a copy of its samples

	Plan      lab.Plan // without a payload, which is the run's own
	AllBlocks bool     // a source that ends before the run's number of blocks is an error
	Spool     bool     // the bits are to be read again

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

// Tested is a trial that has run. The caller closes its sequence, which saves nothing more if it is read on.
type Tested struct {
	Trial *lab.Trial // nil if the run was refused
	Err   error      // why it ended early
}

// Test takes a run on from whatever state it is in: it tests what is kept, and then records and tests
// the rest. Its error says why the run was refused, or why not all of it could be saved.
func (f *Folder) Test(ctx context.Context, job Job) (Tested, error) {
	r, sequence, err := f.begin(ctx, job)
	if err != nil {
		return Tested{}, err
	}
	defer r.release()
	trial, err := f.newTrial(r, sequence, job)
	if err != nil {
		_ = sequence.Close()
		return Tested{}, err
	}
	job.Begun(trial)
	tested := Tested{Trial: trial, Err: trial.Run(ctx, "testing")}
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
	if job.Spool {
		if err := sequence.Spool(); err != nil {
			return nil, err
		}
	}
	trial, err := lab.NewTrial(sequence, plan, job.Meter)
	if err != nil || r == nil {
		return trial, err
	}
	return trial, r.start(sequence, job.warn)
}

// begin does all that can refuse a run, and returns its blocks. The recorder is nil if nothing is to be written.
func (f *Folder) begin(ctx context.Context, job Job) (*recorder, *lab.Sequence, error) {
	var r *recorder
	var err error
	if f.state != Finished && job.Open != nil {
		if r, err = f.lock(job.From); err != nil {
			return nil, nil, err
		}
	}
	if f.state == Finished { // another program may have finished it just now
		r.release()
		r = nil
	}
	sequence, err := f.blocks(ctx, r, job)
	if err != nil {
		r.release()
		return nil, nil, err
	}
	return r, sequence, nil
}

func (f *Folder) blocks(ctx context.Context, r *recorder, job Job) (*lab.Sequence, error) {
	resumes := f.state == Unfinished
	if job.Open != nil && f.state != Planned {
		if err := f.checkProfileFile(); err != nil {
			return nil, err
		}
	}
	found, err := f.inspect(ctx, job.Meter, job.From == nil)
	if err != nil {
		return nil, err
	}
	for _, warning := range found.warnings {
		job.warn(warning)
	}
	if r == nil && found.samples == 0 {
		return nil, advice.Errorf("%s holds no samples yet", f.Dir).Try("go on with %v", ResumeSetting.To(f.Dir))
	}
	var live *liveSource
	complete := found.blocks > 0 && found.blocks == f.Profile.Blocks
	if r != nil && !complete {
		if live, err = f.connect(ctx, job, found); err != nil {
			return nil, err
		}
	}
	source, err := f.replay(found)
	source.live = live
	if err != nil {
		_ = source.Close()
		return nil, err
	}
	feed := f.feedOf(source)
	// A pipe that ends early once more leaves the run open, and a finished one has had all its blocks.
	all := job.AllBlocks || resumes && feed.Kind == connect.Pipe || f.state == Finished && !feed.Kind.Ends()
	sequence, err := f.sequenceOf(feed, all)
	if err != nil {
		return nil, err
	}
	if found.samples > 0 {
		sequence.ContinueHistory(f.manifest.History, f.manifest.Link.Faults)
	}
	if live != nil {
		live.write = r.writeChunk
		live.begun = func() {
			sequence.Resume()
			job.Meter.ForgetPace()
		}
	}
	if r != nil {
		r.found = found
	}
	return sequence, nil
}

// connect opens the run's source, and has it ready to follow the samples that were found.
func (f *Folder) connect(ctx context.Context, job Job, found contents) (*liveSource, error) {
	feed, err := f.openPatiently(ctx, job.Open)
	if err != nil {
		return nil, err
	}
	live := &liveSource{Feed: feed}
	answering := instrumentOf(feed)
	f.manifest.Instrument = cmp.Or(f.manifest.Instrument, answering)
	err = f.manifest.Instrument.checkSame(*answering, feed.Kind)
	if err == nil && !f.temporary {
		err = f.checkDisk(ctx, feed, job.Meter)
	}
	if err == nil && found.samples > 0 {
		f.manifest.Resumed = append(f.manifest.Resumed, time.Now())
		err = live.follow(ctx, found.digest, job.Meter)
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
