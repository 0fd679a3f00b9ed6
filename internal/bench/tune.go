package bench

import (
	"context"

	"rbglab/internal/lab/tune"
)

// StartTuning tests the usual orders and LSBs on samples of its own, with the profile's battery.
func (b *Bench) StartTuning() {
	b.start(TuneJob, func(ctx context.Context, settings jobSettings) error {
		b.publish(func() { b.tuning = nil })
		battery, err := b.batteryFor(settings.Battery)
		if err != nil {
			return err
		}
		feed, err := settings.monitor.samples(ctx, settings.generation)
		if err != nil {
			return err
		}
		defer feed.Close()
		tuning, err := tune.New(feed, tune.Plan{Battery: battery, Blocks: tune.DefaultBlocks, Workers: b.workers}, &b.meter)
		if err != nil {
			return err
		}
		b.publish(func() {
			b.tuning = tuning
			b.tuned = settings.monitor
		})
		return tuning.Run(ctx)
	})
}

// tuningResult is called with b locked. A map says nothing of another source, and so goes with its own.
func (b *Bench) tuningResult() *tune.Result {
	if b.tuning == nil || b.tuned != b.monitor {
		return nil
	}
	return new(b.tuning.Result())
}
