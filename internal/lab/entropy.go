package lab

import (
	"context"
	"time"

	"rbglab/device"
	"rbglab/device/connect"
	"rbglab/extractor"
	"rbglab/internal/base/advice"
	"rbglab/internal/base/outfile"
	"rbglab/internal/base/textio"
	"rbglab/internal/format/bitfile"
)

// EntropyResult is the entropy and the dynamics of a source, with what produced them.
type EntropyResult struct {
	Time      time.Time
	Origin    Origin // its Extractor has the LSBs being taken, if any are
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
	StandardOnly bool
	Workers      int
}

// MeasureEntropy assesses the first samples of a source, or all of a file that
// has fewer. If a device fails or the user stops it, it returns the error
// together with a partial result, since those samples may have taken long.
func MeasureEntropy(ctx context.Context, source Source, plan EntropyPlan, meter *Meter) (*EntropyResult, error) {
	r := &EntropyResult{Time: time.Now()}
	first := firstSamples{limit: plan.Samples}
	readErr := r.read(ctx, source, plan, &first, meter)
	if readErr != nil {
		if first.samples < MinEntropySamples || source.IsSimulator() || source.isStoredFile() {
			return nil, readErr
		}
		r.Partial = true
		ctx = context.WithoutCancel(ctx)
	}
	if first.samples < MinEntropySamples {
		samples := textio.Count(first.samples, "sample")
		return nil, advice.Errorf("%s has only %s, too few to assess", r.Origin.Name, samples).
			Try("record at least %d, and %d for the standard", MinEntropySamples, EntropySamples)
	}

	const percent = 100
	meter.begin("assessing, %", percent)
	r.Dynamics = MeasureDynamics(first.records, r.Origin.Device.SampleRate)
	var err error
	r.Entropy, err = Assess(ctx, first.records, *r.Origin.Device, AssessOptions{
		StandardOnly: plan.StandardOnly,
		Workers:      plan.Workers,
		Progress:     func(share float64) { meter.reach(int(share * percent)) },
	})
	if err != nil {
		return nil, err
	}
	return r, readErr
}

// isStoredFile reports whether the source is a file that is sure to end, and can be read again.
func (s Source) isStoredFile() bool {
	address := s.Config.Address
	return !connect.IsLive(address) && !outfile.IsStream(address)
}

// read fills first and closes the source, which frees a scope for its user while the assessment runs.
func (r *EntropyResult) read(
	ctx context.Context, source Source, plan EntropyPlan, first *firstSamples, meter *Meter,
) error {
	// A file of bits may be digits or hex. What that reader refuses may still be a capture.
	if config := source.Config; config.FinishedBits && config.SampleFormat == "" && source.isStoredFile() {
		if bits, err := OpenBits(ctx, config.Address, nil, bitfile.Options{}); err == nil {
			defer bits.Close()
			return r.readBits(ctx, bits, config, first)
		}
	}
	in, err := source.Open(ctx)
	if err != nil {
		return err
	}
	defer in.Close()
	info := in.Info()
	unsuited := ExtractionFor(info, plan.Settings).Validate(info.ADCBits)
	if unsuited != nil && plan.Chosen {
		return unsuited
	}
	meter.begin("samples", first.limit)
	began := time.Now()
	for err == nil && !first.full() {
		var chunk device.Chunk
		if chunk, err = in.Read(ctx); err == nil {
			first.add(chunk)
			meter.reach(first.samples)
		}
	}
	// In less time, what the device had ready would pass for its rate.
	if took := time.Since(began); !info.Finite && took >= time.Second {
		r.Delivered = float64(first.samples) / took.Seconds()
	}
	r.Origin = in.Origin()
	if !info.FinishedBits && unsuited == nil {
		r.Origin.Extractor = &plan.Settings
	}
	return ignoreEOF(err)
}

// readBits fills first with the bytes of a file of bits.
func (r *EntropyResult) readBits(ctx context.Context, in Input, config connect.Config, first *firstSamples) error {
	packed := make([]byte, first.limit)
	bits, err := in.read(ctx, packed, 8*len(packed))
	codes := make([]int32, bits/8)
	for i := range codes {
		codes[i] = int32(packed[i])
	}
	first.add(device.Chunk{Codes: codes})
	r.Origin = in.Origin()
	r.Origin.Settings = &config
	r.Origin.Device = &device.Info{Name: r.Origin.Name, ADCBits: 8, Finite: true, FinishedBits: true}
	if config.Simulated {
		r.Origin.Simulated = &config.Simulated
	}
	return ignoreEOF(err)
}
