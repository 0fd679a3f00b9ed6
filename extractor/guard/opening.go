package guard

import (
	"context"
	"errors"
	"io"

	"rbglab/internal/base/advice"
	"rbglab/internal/base/textio"
)

// open sets the plan and the watch. The opening is judged twice: first without
// regard to entropy, so that only codes that pass are assessed, and then like all others.
func (g *Guard) open(ctx context.Context) error {
	if err := g.config.Settings.Validate(g.config.ADC.Bits); err != nil {
		return err
	}
	length, err := g.readOpening(ctx)
	if err != nil {
		return err
	}
	if length < minSamples {
		return g.tooFewError(length)
	}
	dropouts := newDropoutFinder(g.tape.span(0, length))
	trial := newWatch(g.config.ADC, dropouts, nil)
	for !trial.done && trial.judged < length {
		if err := g.judgeNext(ctx, trial); err != nil {
			return err
		}
	}
	if trial.fault != nil {
		length = trial.cleared
		if length < minSamples {
			trial.fault.Passed = 0
			return trial.fault
		}
	}

	records := g.tape.records(0, min(length, assessedSamples))
	assessed, err := g.config.Assess(ctx, records)
	if err != nil {
		return err
	}
	plan, err := newPlan(g.config.Settings, g.config.ADC.Bits, assessed, records)
	if err != nil {
		return err
	}
	g.plan = &plan
	g.watch = newWatch(g.config.ADC, dropouts, newEntropyWatch(plan, g.config.Assess, &g.tape, length))
	return nil
}

// readOpening returns the opening's length. It ends with the first window that
// fails a health check, so that nobody waits for a million samples of a dead source.
func (g *Guard) readOpening(ctx context.Context) (int64, error) {
	for to := int64(windowSamples); ; to += windowSamples {
		if err := g.fill(ctx, to); err != nil {
			return 0, err
		}
		if g.tape.end() < to {
			return g.tape.end(), nil
		}
		fault, certain := checkHealth(g.tape.records(to-windowSamples, to), g.config.ADC)
		if to == openingSamples || fault != nil && certain {
			return to, nil
		}
	}
}

func (g *Guard) tooFewError(samples int64) error {
	if samples == 0 || !errors.Is(g.sourceErr, io.EOF) {
		return g.sourceErr
	}
	return advice.Errorf("the source has only %s, too few for the health checks that hashing needs",
		textio.Count(int(samples), "sample")).Try("record at least %d", minSamples)
}
