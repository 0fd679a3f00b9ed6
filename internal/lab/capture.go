package lab

import (
	"cmp"
	"context"
	"errors"
	"time"

	"rbglab/device"
	"rbglab/device/file"
	"rbglab/internal/advice"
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
func Capture(ctx context.Context, source Source, limits Limits, f file.Storage, meter *Meter) (Recording, error) {
	in, err := source.Open(ctx)
	if err != nil {
		return Recording{}, err
	}
	defer in.Close()
	capture, err := file.NewCapture(f, in.Info())
	if err != nil {
		return Recording{}, err
	}
	if limits == (Limits{}) && !in.Info().Finite {
		limits.Samples = DefaultCaptureSamples
	}
	reading := ctx
	if limits.Duration > 0 {
		var cancel context.CancelFunc
		reading, cancel = context.WithTimeout(ctx, limits.Duration)
		defer cancel()
	}
	meter.begin("samples", limits.Samples)
	var done Recording
	for err == nil && (limits.Samples == 0 || done.Samples < limits.Samples) {
		var chunk device.Chunk
		if chunk, err = in.Read(reading); err != nil || chunk.First && done.Records > 0 && done.Records == limits.Records {
			break
		}
		if limits.Samples > 0 {
			chunk.Codes = chunk.Codes[:min(len(chunk.Codes), limits.Samples-done.Samples)]
		}
		if err = capture.Write(chunk); err == nil {
			if done.Samples += len(chunk.Codes); chunk.First {
				done.Records++
			}
		}
		meter.reach(done.Samples)
	}
	if errors.Is(err, context.DeadlineExceeded) && reading.Err() != nil {
		err = nil
	}
	done.Origin = in.Origin()
	if err = cmp.Or(ignoreEOF(err), capture.Close()); err == nil && done.Samples == 0 {
		err = noSamplesError(done.Origin)
	}
	return done, err
}

func noSamplesError(o Origin) error {
	return advice.Errorf("%s gave no samples", o.Name).Try("see what %v says of it", advice.CheckSource)
}
