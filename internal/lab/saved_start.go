package lab

import (
	"context"
	"errors"
	"time"

	"rbglab/device"
	"rbglab/device/connect"
	"rbglab/device/file"
)

// start changes the files only after all that can refuse the run has been checked.
func (w *runWriter) start(ctx context.Context, open func() (Feed, error), meter *Meter) (*Sequence, error) {
	r := w.run
	var live *Feed
	if !r.Finished() {
		feed, err := r.openPatiently(ctx, open)
		if err != nil {
			return nil, err
		}
		live = &feed
	}
	source, err := w.connect(ctx, live, meter)
	if err != nil {
		if live != nil {
			_ = live.Close()
		}
		return nil, err
	}
	config := r.Profile.Source
	if live != nil {
		config = live.config
	}
	if w.sequence, err = r.sequence(source, config); err != nil {
		return nil, err
	}
	if err := w.beginFiles(); err != nil {
		_ = w.sequence.Close()
		return nil, err
	}
	w.syncing.Go(w.keepSyncing)
	return w.sequence, nil
}

// openPatiently tries an instrument that has worked before several times, since its link may be what stopped the run.
func (r *SavedRun) openPatiently(ctx context.Context, open func() (Feed, error)) (Feed, error) {
	const attempts, pause = 5, 500 * time.Millisecond
	known := r.manifest.Instrument != nil && connect.IsLive(r.manifest.Instrument.Address)
	for attempt := 1; ; attempt++ {
		feed, err := open()
		if err == nil || !known || attempt == attempts {
			return feed, err
		}
		select {
		case <-ctx.Done():
			return Feed{}, ctx.Err()
		case <-time.After(pause):
		}
	}
}

// connect returns the kept samples followed by those of live, if that is the run's instrument.
func (w *runWriter) connect(ctx context.Context, live *Feed, meter *Meter) (*runSource, error) {
	r := w.run
	if live == nil {
		return r.openKept(ctx)
	}
	origin := Source{Config: live.config}
	if err := r.accept(instrumentOf(*live), origin.IsRepeatable()); err != nil {
		return nil, err
	}
	if err := r.checkDisk(ctx, origin, meter); err != nil {
		return nil, err
	}
	lastWrite, err := w.captureFile.Stat()
	if err != nil {
		return nil, err
	}
	if err := w.openCapture(live.Info()); err != nil {
		return nil, err
	}
	source := r.emptySource()
	if w.capture.Samples() > 0 {
		if source, err = w.catchUp(ctx, live, meter); err != nil {
			return nil, err
		}
		source.keptUntil = lastWrite.ModTime()
		r.manifest.Resumed = append(r.manifest.Resumed, time.Now())
	}
	source.live = live
	source.write = w.writeChunk
	source.meter = meter
	return source, nil
}

// accept takes an instrument for the run's, if it is that.
func (r *SavedRun) accept(found *instrument, repeatable bool) error {
	if r.manifest.Instrument == nil {
		r.manifest.Instrument = found
	}
	if err := r.manifest.Instrument.checkSame(*found, repeatable); err != nil {
		return err
	}
	if r.Profile.Blocks == 0 && !found.Finite {
		r.Profile.Blocks = DefaultBlocks
	}
	return nil
}

func (w *runWriter) openCapture(info device.Info) error {
	r := w.run
	var err error
	w.capture, err = file.ResumeCapture(w.captureFile)
	if errors.Is(err, file.ErrNotCapture) && r.BlocksKept() == 0 {
		w.capture, err = file.NewCapture(w.captureFile, info)
	}
	if err != nil {
		return err
	}
	// A capture that lost its tail is shorter than the history says.
	if r.manifest.History.sum().Samples > w.capture.Samples() {
		r.manifest.History = timeline{}
	}
	return nil
}

// catchUp returns the kept samples, and has live ready to follow them.
func (w *runWriter) catchUp(ctx context.Context, live *Feed, meter *Meter) (*runSource, error) {
	repeatable := Source{Config: live.config}.IsRepeatable()
	var rest []int32
	if repeatable {
		kept, err := w.run.openKept(ctx)
		if err != nil {
			return nil, err
		}
		defer kept.Close()
		meter.begin("finding the place", int(w.capture.Samples()))
		if rest, err = skipKept(ctx, live, kept.kept, meter); err != nil {
			return nil, err
		}
	}
	source, err := w.run.openKept(ctx)
	if err != nil {
		return nil, err
	}
	source.rest = rest
	if !repeatable && connect.IsLive(live.config.Address) {
		source.discarder = startDiscarding(live)
	}
	return source, nil
}
