package tune

import (
	"context"
	"slices"

	"rbglab/device"
	"rbglab/extractor"
	"rbglab/internal/base/advice"
	"rbglab/internal/base/textio"
	"rbglab/internal/lab/acquire"
	"rbglab/internal/lab/assess"
)

// gather records and assesses the source, and divides its samples between the map and the confirmation.
func (t *Tuning) gather(ctx context.Context) (choosing, confirming span, err error) {
	r := t.Result()
	if err := t.recordFor(ctx, 0, r.LSBs[0]); err != nil {
		return span{}, span{}, err
	}
	forMap := t.tape.samples
	if err := t.checkLength(); err != nil {
		return span{}, span{}, err
	}
	entropy, err := t.assess(ctx)
	if err != nil {
		return span{}, span{}, err
	}
	// A confirmation that has to give up more than one LSB does with fewer blocks.
	lsbs := max(r.LSBs[0], min(int(entropy.Least()), slices.Max(r.LSBs))-1)
	if err := t.recordFor(ctx, forMap, lsbs); err != nil {
		return span{}, span{}, err
	}
	if all := t.tape.samples; t.tape.ended {
		forMap = min(forMap, max(all/2, all-t.samplesFor(lsbs)))
	}
	t.update(func(r *Result) { r.Samples = forMap })
	return span{0, forMap}, span{forMap, t.tape.samples}, nil
}

// samplesFor returns how many samples give the blocks at so many LSBs and any order, in records like those so far.
func (t *Tuning) samplesFor(lsbs int) int {
	values := (t.plan.Blocks*t.plan.Battery.Params().BlockBits + 7 + lsbs - 1) / lsbs
	highest := slices.Max(t.result.Orders)
	starts := t.tape.starts
	if len(starts) < 2 {
		return values + highest
	}
	length := starts[len(starts)-1] / (len(starts) - 1)
	records := values/max(1, length-highest) + 2
	return values + min(records*highest, values)
}

// recordFor records until the samples from a given one on are enough for so many LSBs.
func (t *Tuning) recordFor(ctx context.Context, from, lsbs int) error {
	t.meter.Begin("samples", t.samplesFor(lsbs))
	return t.tape.record(ctx, func() bool {
		t.meter.Reach(t.tape.samples - from)
		return t.tape.samples >= max(from+t.samplesFor(lsbs), assess.StandardSamples)
	})
}

// checkLength refuses a file that has not even one block for the map and one to confirm with.
func (t *Tuning) checkLength() error {
	r := t.Result()
	needed := max(assess.MinSamples, 2*r.Params.BlockBits/slices.Max(r.LSBs))
	if t.tape.samples >= needed || !t.tape.ended {
		return nil
	}
	return advice.Errorf("%s has only %s, too few to tune on", r.Origin.Name, textio.Count(t.tape.samples, "sample")).
		Try("record %s, or lower %v", textio.Count(t.samplesFor(r.LSBs[0])*4/3, "sample"), advice.BlockBits)
}

// assess judges the same first samples as every other command, so that all give one figure.
func (t *Tuning) assess(ctx context.Context) (assess.Entropy, error) {
	first := acquire.FirstSamples{Limit: assess.StandardSamples}
	for _, record := range t.tape.opening.Records {
		first.Add(device.Chunk{Codes: record, First: true})
	}
	const percent = 100
	t.meter.Begin("assessing, %", percent)
	info := t.tape.source.Info()
	entropy, err := assess.Records(ctx, first.Records, info, assess.Options{
		Workers:  t.plan.Workers,
		Progress: func(share float64) { t.meter.Reach(int(share * percent)) },
	})
	health := extractor.Diagnose(t.tape.opening.Records, acquire.ADCOf(info))
	t.update(func(r *Result) {
		r.Entropy = entropy
		r.Health = health
	})
	return entropy, err
}
