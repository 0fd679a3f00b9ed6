package guard

import (
	"context"
	"io"

	"rbglab/extractor/dynamics"
	"rbglab/extractor/sp80090b"
	"rbglab/internal/advice"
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
		return tooFewError(length)
	}
	dropouts := newDropoutFinders(g.tape.span(0, length))
	trial := &watch{health: healthWatch{adc: g.config.ADC}, dropouts: dropouts}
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
	assessed, err := g.config.assess(ctx, records)
	if err != nil {
		return err
	}
	plan, err := NewPlan(g.config.Settings, g.config.ADC.Bits, assessed, records)
	if err != nil {
		return err
	}
	g.plan = &plan
	g.watch = &watch{health: trial.health, dropouts: dropouts}
	g.watch.health.allowForRuns(&g.tape, length)
	g.watch.entropy = newEntropyWatch(plan, g.config.assess, &g.tape, length)
	return nil
}

// leastEstimate is the lesser of what packages sp80090b and dynamics estimate.
func (c Config) leastEstimate(ctx context.Context, records [][]int32) (float64, error) {
	var lowest int32
	if c.ADC.Signed {
		lowest = -1 << (c.ADC.Bits - 1)
	}
	prediction, err := dynamics.Predict(ctx, records)
	if err != nil {
		return 0, err
	}
	// Each worker takes much memory, and the battery may hold its own meanwhile.
	assessment, _, err := sp80090b.AssessCodes(ctx, records, lowest, c.ADC.Bits, sp80090b.Options{Workers: 2})
	return min(assessment.Assessed, prediction.MinEntropy), err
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
		fault, certain := healthWatch{adc: g.config.ADC}.check(g.tape.records(to-windowSamples, to))
		if to == openingSamples || fault != nil && certain {
			return to, nil
		}
	}
}

func tooFewError(samples int64) error {
	if samples == 0 {
		return io.EOF
	}
	return advice.Errorf("the source has only %s, too few for the health checks that hashing needs",
		textio.Count(int(samples), "sample")).Try("record at least %d", minSamples)
}
