package lab

import (
	"context"
	"sync"

	"rbglab/internal/base/interrupt"
	"rbglab/internal/lab/acquire"
	"rbglab/internal/lab/assess"
)

// openingAssessor assesses the first samples behind a trial's bits, in the background.
type openingAssessor struct {
	input   *acquire.Extracted // nil if there is nothing to assess
	workers int

	started bool
	working sync.WaitGroup
	entropy *assess.Entropy
}

func newOpeningAssessor(in acquire.Input, plan Plan) *openingAssessor {
	// The source and the battery still hold their memory, and each worker adds to it.
	const mostWorkers = 2
	a := &openingAssessor{workers: mostWorkers}
	if plan.Workers > 0 {
		a.workers = min(plan.Workers, mostWorkers)
	}
	if e, ok := in.(*acquire.Extracted); ok && plan.Entropy && !e.Info().FinishedBits {
		a.input = e
	}
	return a
}

// startIfReady must be called by the goroutine that reads the input.
func (a *openingAssessor) startIfReady(ctx context.Context) {
	if a.input != nil && a.input.Opening.Full() {
		a.start(ctx, 1) // the battery is at its fullest
	}
}

func (a *openingAssessor) start(ctx context.Context, workers int) {
	if a.input == nil || a.started {
		return
	}
	a.started = true
	records := a.input.Opening.Records
	info := a.input.Info()
	options := assess.Options{Output: a.input.Origin().Extractor, Workers: workers}
	a.working.Go(func() {
		_ = interrupt.Guard(func() error { // a run stands without its assessment
			entropy, err := assess.Records(ctx, records, info, options)
			if err == nil {
				a.entropy = &entropy
			}
			return err
		})
	})
}

// finish is called once the input is no longer read. It returns nil if the input
// has only bits or too few samples, or if the context ended first.
func (a *openingAssessor) finish(ctx context.Context) *assess.Entropy {
	a.start(ctx, a.workers)
	a.working.Wait()
	return a.entropy
}
