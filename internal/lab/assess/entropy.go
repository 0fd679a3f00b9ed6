package assess

import (
	"cmp"
	"context"
	"errors"
	"time"

	"golang.org/x/sync/errgroup"

	"rbglab/device"
	"rbglab/extractor"
	"rbglab/extractor/guard"
	"rbglab/internal/advice"
	"rbglab/internal/base/interrupt"
	"rbglab/internal/base/progress"
	"rbglab/internal/base/textio"
	"rbglab/internal/format/bitfile"
	"rbglab/internal/lab/acquire"
)

// EntropyResult is the entropy and the dynamics of a source, with what produced them.
type EntropyResult struct {
	Time      time.Time
	Origin    acquire.Origin // its Extractor has the LSBs being taken, if any are
	Entropy   Entropy
	Dynamics  Dynamics
	Delivered float64 // samples a second of a live source; 0 if unknown
	Partial   bool    // reading ended before all samples had come
}

// EntropyPlan says what to assess.
type EntropyPlan struct {
	Samples      int
	Settings     extractor.Settings // to set the entropy beside
	Chosen       bool               // the Settings must suit the ADC; otherwise they are left out if they do not
	Bits         bitfile.Options    // how to read a file of bits
	StandardOnly bool
	Workers      int
}

// MeasureEntropy assesses the first samples of a source, or all of a file that
// has fewer. If a device fails or the user stops it, it returns the error
// together with a partial result, since those samples may have taken long.
func MeasureEntropy(
	ctx context.Context, source acquire.Source, plan EntropyPlan, meter *progress.Meter,
) (*EntropyResult, error) {
	r := &EntropyResult{Time: time.Now()}
	first := acquire.FirstSamples{Limit: plan.Samples}
	readErr := r.read(ctx, source, plan, &first, meter)
	if readErr != nil {
		if first.Samples < MinSamples || source.Kind().Repeats() {
			return nil, readErr
		}
		r.Partial = true
		ctx = context.WithoutCancel(ctx)
	}
	if first.Samples < MinSamples {
		samples := textio.Count(first.Samples, "sample")
		return nil, advice.Errorf("%s has only %s, too few to assess", r.Origin.Name, samples).
			Try("record at least %d, and %d for the standard", MinSamples, StandardSamples)
	}

	const percent = 100
	meter.Begin("assessing, %", percent)
	var dynamics errgroup.Group
	dynamics.Go(func() error {
		return interrupt.Guard(func() error {
			r.Dynamics = MeasureDynamics(first.Records, r.Origin.Device.SampleRate)
			return nil
		})
	})
	if plan.Workers > 0 { // the user has limited the cores
		_ = dynamics.Wait()
	}
	var err error
	options := Options{
		StandardOnly: plan.StandardOnly,
		Output:       r.extraction(),
		Workers:      plan.Workers,
		Progress:     func(share float64) { meter.Reach(int(share * percent)) },
	}
	r.Entropy, err = Records(ctx, first.Records, *r.Origin.Device, options)
	err = cmp.Or(err, dynamics.Wait())
	if s := r.Origin.Extractor; err == nil && s != nil && s.Method == extractor.Toeplitz {
		err = r.sizeHash(first.Records)
	}
	if err != nil {
		return nil, err
	}
	return r, readErr
}

// sizeHash gives a hash the sizes that this assessment leads to. A source with too little entropy for any has none.
func (r *EntropyResult) sizeHash(records [][]int32) error {
	s := r.Origin.Extractor
	plan, err := guard.NewPlan(*s, r.Entropy.ADCBits, r.Entropy.Least(), records)
	if _, unfit := errors.AsType[*guard.Fault](err); unfit {
		return nil
	}
	if err != nil {
		return err
	}
	s.HashIn, s.HashOut = plan.Settings.HashIn, plan.Settings.HashOut
	return nil
}

// extraction returns the settings that make bits of the source, or nil if none suit it.
func (r *EntropyResult) extraction() *extractor.Settings {
	if info := *r.Origin.Device; info.FinishedBits {
		return new(acquire.ExtractionFor(info, extractor.Settings{}))
	}
	return r.Origin.Extractor
}

// read fills first and closes the source, which frees a scope for its user while the assessment runs.
func (r *EntropyResult) read(
	ctx context.Context, source acquire.Source, plan EntropyPlan, first *acquire.FirstSamples, meter *progress.Meter,
) error {
	in, err := source.OpenAny(ctx, plan.Bits)
	if err != nil {
		return err
	}
	defer in.Close()
	info := in.Info()
	unsuited := acquire.ExtractionFor(info, plan.Settings).Validate(info.ADCBits)
	if unsuited != nil && plan.Chosen {
		return unsuited
	}
	meter.Begin("samples", first.Limit)
	began := time.Now()
	for err == nil && !first.Full() {
		var chunk device.Chunk
		if chunk, err = in.Read(ctx); err == nil {
			first.Add(chunk)
			meter.Reach(first.Samples)
		}
	}
	// In less time, what the device had ready would pass for its rate.
	if took := time.Since(began); !in.Kind.Ends() && took >= time.Second {
		r.Delivered = float64(first.Samples) / took.Seconds()
	}
	r.Origin = in.Origin()
	if !info.FinishedBits && unsuited == nil {
		r.Origin.Extractor = new(plan.Settings.InForce())
	}
	return textio.IgnoreEOF(err)
}
