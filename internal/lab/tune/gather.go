package tune

import (
	"context"
	"slices"

	"rbglab/extractor"
	"rbglab/internal/advice"
	"rbglab/internal/base/replay"
	"rbglab/internal/base/textio"
	"rbglab/internal/lab/acquire"
	"rbglab/internal/lab/assess"
)

// gather records and assesses the source, and divides its samples between the map and the confirmation.
func (t *Tuning) gather(ctx context.Context) (choosing, confirming span, err error) {
	// All is read in one go, since a stream does not wait for the assessment.
	t.meter.Begin("samples", t.wanted())
	err = t.tape.record(ctx, func() bool {
		t.meter.Reach(t.tape.samples)
		return t.tape.samples >= t.wanted()
	})
	if err != nil {
		return span{}, span{}, err
	}
	if err := t.checkLength(); err != nil {
		return span{}, span{}, err
	}
	entropy, err := t.assess(ctx)
	if err != nil {
		return span{}, span{}, err
	}
	health, err := t.examine(ctx)
	if err != nil {
		return span{}, span{}, err
	}

	all := t.tape.samples
	fewest := t.result.LSBs[0]
	forMap := t.samplesFor(fewest, t.plan.Blocks)
	if all < t.wanted() { // of a short file the confirmation gets what the likeliest choice needs, up to a half
		likeliest := max(fewest, min(int(entropy.Least()), slices.Max(t.result.LSBs)))
		forMap = min(forMap, max(all/2, all-t.samplesFor(likeliest, t.plan.Blocks)))
	}
	t.update(func(r *Result) {
		r.Samples = forMap
		r.Entropy = entropy
		r.Health = health
		r.noneLasts = !t.anyLasts(entropy.Least())
	})
	return span{0, forMap}, span{forMap, all}, nil
}

// wanted returns the samples for the map and the confirmation. One at a single
// LSB does with half the blocks, so that the usual case need not wait for it.
func (t *Tuning) wanted() int {
	fewest := t.result.LSBs[0]
	confirming := t.plan.Blocks
	if fewest == 1 {
		confirming = (confirming + 1) / 2
	}
	return max(t.samplesFor(fewest, t.plan.Blocks)+t.samplesFor(fewest, confirming), assess.StandardSamples)
}

// samplesFor returns how many samples give so many blocks at so many LSBs and any order,
// in records like those so far.
func (t *Tuning) samplesFor(lsbs, blocks int) int {
	values := (blocks*t.plan.Battery.Params().BlockBits + 7 + lsbs - 1) / lsbs
	highest := slices.Max(t.result.Orders)
	starts := t.tape.starts
	if len(starts) < 2 {
		return values + highest
	}
	length := starts[len(starts)-1] / (len(starts) - 1)
	records := values/max(1, length-highest) + 2
	return values + min(records*highest, values)
}

// checkLength refuses a file that has not even one block for the map and one to confirm with.
func (t *Tuning) checkLength() error {
	r := t.Result()
	needed := max(assess.MinSamples, 2*r.Params.BlockBits/slices.Max(r.LSBs))
	if t.tape.samples >= needed {
		return nil
	}
	return advice.Errorf("%s has only %s, too few to tune on", r.Origin.Name, textio.Count(t.tape.samples, "sample")).
		Try("record %s for the whole map, or lower %v", textio.Count(t.wanted(), "sample"), advice.BlockBits)
}

// assess judges the same first samples as every other command, so that all give one figure.
func (t *Tuning) assess(ctx context.Context) (assess.Entropy, error) {
	const percent = 100
	t.meter.Begin("assessing, %", percent)
	records, err := t.tape.first(assess.StandardSamples)
	if err != nil {
		return assess.Entropy{}, err
	}
	return assess.Records(ctx, records, t.tape.source.Info(), assess.Options{
		Workers:  t.plan.Workers,
		Progress: func(share float64) { t.meter.Reach(int(share * percent)) },
	})
}

// assessOutput returns the assessment together with what the bits of a setting hold.
func (t *Tuning) assessOutput(ctx context.Context, s extractor.Settings) (assess.Entropy, error) {
	records, err := t.tape.first(assess.StandardSamples)
	if err != nil {
		return assess.Entropy{}, err
	}
	return t.Result().Entropy.WithOutput(ctx, records, t.tape.source.Info(), s, assess.Options{Workers: t.plan.Workers})
}

// examine checks the health of all the samples, and makes the forecast from the first window of them.
func (t *Tuning) examine(ctx context.Context) (extractor.Health, error) {
	adc := acquire.ADCOf(t.tape.source.Info())
	records, err := t.tape.first(windowSamples)
	if err != nil {
		return nil, err
	}
	t.forecast = extractor.Foresee(records, adc)
	health := extractor.Diagnose(records, adc)
	for from := windowSamples; from < t.tape.samples && health.OK() && ctx.Err() == nil; from += windowSamples {
		to := min(from+windowSamples, t.tape.samples)
		if records, err = t.tape.records(span{to - windowSamples, to}); err != nil {
			return nil, err
		}
		if len(extractor.Failures(records, adc)) > 0 {
			health = extractor.Diagnose(records, adc)
		}
	}
	if !health.OK() {
		return health, ctx.Err()
	}
	repeated, err := t.findReplay(ctx)
	if repeated != "" {
		health = append(health, extractor.Check{Name: "replay", Level: extractor.LevelFailed, Detail: repeated})
	}
	return health, err
}

// findReplay looks through all the samples. No trial would see that those of the confirmation are the map's again.
func (t *Tuning) findReplay(ctx context.Context) (string, error) {
	finder := new(replay.Finder)
	codes := make([]int32, pieceSamples)
	buffer := make([]byte, codeBytes*pieceSamples)
	for from := 0; from < t.tape.samples && ctx.Err() == nil; from += pieceSamples - replay.Samples + 1 {
		piece := codes[:min(pieceSamples, t.tape.samples-from)]
		if err := t.tape.read(piece, from, buffer); err != nil {
			return "", err
		}
		found := finder.Find(piece, func(index int) int64 { return int64(from + index) })
		if found != "" {
			return found, nil
		}
	}
	return "", ctx.Err()
}
