package acquire

import (
	"cmp"
	"context"
	"errors"
	"time"

	"rbglab/device/file"
	"rbglab/internal/advice"
	"rbglab/internal/base/progress"
	"rbglab/internal/base/textio"
)

// DefaultCaptureSamples ends a capture of a live source that was given no limit.
const DefaultCaptureSamples = 10_000_000

// Limits end a capture at whichever comes first. Zero is no limit.
type Limits struct {
	Samples  int
	Records  int
	Duration time.Duration
}

// Recording is the account of Capture.
type Recording struct {
	Origin  Origin `json:"source"`
	Samples int    `json:"samples"`
	Records int    `json:"records"`
}

// Capture records a source's raw codes in f. After an error, f has all that arrived.
func Capture(ctx context.Context, source Source, limits Limits, f file.Storage, meter *progress.Meter) (Recording, error) {
	feed, err := source.Open(ctx)
	if err != nil {
		return Recording{}, err
	}
	defer feed.Close()
	return Record(ctx, feed, limits, f, meter)
}

// Record is Capture for a source that is open, and stays so.
func Record(ctx context.Context, feed Feed, limits Limits, f file.Storage, meter *progress.Meter) (Recording, error) {
	capture, err := file.NewCapture(f, feed.Info())
	if err != nil {
		return Recording{}, err
	}
	if limits == (Limits{}) && !feed.Kind.Ends() {
		limits.Samples = DefaultCaptureSamples
	}
	err = copyWithin(ctx, limits, &captureSyncer{capture: capture, storage: f, last: time.Now()}, feed, meter)
	err = cmp.Or(err, capture.Close())
	done := Recording{Origin: feed.Origin(), Samples: int(capture.Samples()), Records: int(capture.Records())}
	if err == nil && done.Samples == 0 {
		err = advice.Errorf("%s gave no samples", done.Origin.Name).Try("see what %v says of it", advice.CheckSource)
	}
	return done, err
}

// copyWithin writes chunks until a limit is reached or the source ends.
func copyWithin(
	ctx context.Context, limits Limits, syncer *captureSyncer, source Feed, meter *progress.Meter,
) error {
	capture := syncer.capture
	if limits.Duration > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, limits.Duration)
		defer cancel()
	}
	hasAllRecords := func() bool { return limits.Records > 0 && int(capture.Records()) == limits.Records }
	meter.Begin("samples", limits.Samples)
	for limits.Samples == 0 || int(capture.Samples()) < limits.Samples {
		chunk, err := source.Read(ctx)
		if errors.Is(err, context.DeadlineExceeded) && ctx.Err() != nil {
			return nil
		}
		if err != nil {
			return textio.IgnoreEOF(err)
		}
		if chunk.First && hasAllRecords() {
			return nil
		}
		if limits.Samples > 0 {
			chunk.Codes = chunk.Codes[:min(len(chunk.Codes), limits.Samples-int(capture.Samples()))]
		}
		if err := capture.Write(chunk); err != nil {
			return err
		}
		if err := syncer.tend(); err != nil {
			return err
		}
		meter.Reach(int(capture.Samples()))
		if hasAllRecords() && source.RecordEnded() {
			return nil
		}
	}
	return nil
}
