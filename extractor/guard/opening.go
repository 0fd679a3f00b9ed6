package guard

import (
	"cmp"
	"context"
	"fmt"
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
	if err := g.fitGate(ctx); err != nil {
		return err
	}
	trial := &watch{health: healthWatch{adc: g.config.ADC}}
	for !trial.done && trial.judged < openingSamples {
		if err := g.judgeNext(ctx, trial); err != nil {
			return err
		}
	}
	length := trial.judged
	if trial.done {
		length = trial.cleared
	}
	if length < minSamples {
		return g.refusal(trial.fault)
	}

	records := g.tape.records(0, min(length, assessedSamples))
	assessed, err := g.config.assess(ctx, records)
	if err != nil {
		return err
	}
	entropy := newEntropyWatch(g.config.assess, &g.tape, length)
	plan, err := g.config.planFor(assessed, entropy.swing(), records)
	if err != nil {
		return err
	}
	if entropy != nil {
		entropy.plan = plan
	}
	g.plan = &plan
	g.watch = &watch{health: trial.health, entropy: entropy}
	g.watch.health.allowForRuns(&g.tape, length)
	return nil
}

// planFor leaves room for a swing of the entropy, unless the user has chosen how much to take.
func (c Config) planFor(assessed, swing float64, records [][]int32) (Plan, error) {
	s := c.Settings
	if swing == 0 || s.MinEntropy > 0 || s.HashOut > 0 || assessed-swing < minEntropy {
		return NewPlan(s, c.ADC.Bits, assessed, records)
	}
	s.MinEntropy = assessed - swing
	plan, err := NewPlan(s, c.ADC.Bits, assessed, records)
	plan.Settings.MinEntropy = 0 // the sizes now say it
	plan.warn("the entropy of the first samples swings by %.1f bits a sample, so the hash counts on that much less "+
		"than was assessed", swing)
	return plan, err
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

// fitGate reads the opening. That ends with the first window that fails
// a health check, so that nobody waits for a million samples of a dead source.
func (g *Guard) fitGate(ctx context.Context) error {
	source := &g.gate.source
	for from := int64(0); !g.gate.fitted; from += windowSamples {
		if err := g.fill(ctx, from+windowSamples); err != nil {
			return err
		}
		to := min(from+windowSamples, source.end())
		if to < minSamples {
			return tooFewError(to)
		}
		fault, certain := g.gate.health.check(source.records(from, to))
		if certain {
			g.unhealthy = fault
		}
		if certain || to == openingSamples || to < from+windowSamples {
			g.gate.health.allowForRuns(source, from)
			g.gate.fit(source.span(0, to))
		}
	}
	return nil
}

// refusal is for an opening of which too little passed. Without a fault, the rest was lulls.
func (g *Guard) refusal(fault *Fault) *Fault {
	fault = cmp.Or(g.unhealthy, fault) // a slow tone has lulls too, but is the cause
	if fault == nil {
		return &Fault{Check: "dropout", Detail: fmt.Sprintf(
			"the signal is strong in only %d of %d samples, and the health checks need %d: steady the source, or record more",
			g.tape.end(), g.gate.released, minSamples)}
	}
	fault.Passed = 0
	return fault
}

func tooFewError(samples int64) error {
	if samples == 0 {
		return io.EOF
	}
	return advice.Errorf("the source has only %s, too few for the health checks that hashing needs",
		textio.Count(int(samples), "sample")).Try("record at least %d", minSamples)
}
