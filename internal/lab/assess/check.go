package assess

import (
	"cmp"
	"context"
	"math"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"rbglab/device"
	"rbglab/device/connect"
	"rbglab/extractor"
	"rbglab/internal/advice"
	"rbglab/internal/base/interrupt"
	"rbglab/internal/base/progress"
	"rbglab/internal/base/textio"
	"rbglab/internal/lab/acquire"
)

// checkWindow is how many of the latest samples a check judges.
const checkWindow = 4 << 20

// Checkup is the state of a source's health.
type Checkup struct {
	OK           bool                `json:"ok"`
	Origin       acquire.Origin      `json:"source"`
	Samples      int                 `json:"samples"`
	Judged       int                 `json:"judged"` // the latest of them
	Records      int                 `json:"records"`
	Delivered    float64             `json:"delivered_rate,omitempty"` // samples a second; 0 for a file
	Checks       extractor.Health    `json:"checks"`
	EntropyBound float64             `json:"entropy_bound"` // the most-common-value estimate, in bits a sample
	Entropy      *Entropy            `json:"entropy"`       // of the first samples; nil if there are too few
	Dynamics     Dynamics            `json:"dynamics"`      // of the same
	Recommended  *extractor.Settings `json:"recommended"`   // nil if a check fails or no setting is good
}

// Check watches a live source or a pipe for the given time, or reads a file, and judges it.
func Check(ctx context.Context, source acquire.Source, watch time.Duration, meter *progress.Meter) (Checkup, error) {
	in, err := source.Open(ctx)
	if err != nil {
		return Checkup{}, err
	}
	defer in.Close()
	if in.Kind == connect.File {
		watch = math.MaxInt64
	}

	// The first samples are assessed while the later ones come, so that a check takes little longer than its watch.
	var c Checkup
	first := acquire.FirstSamples{Limit: StandardSamples}
	var assessing errgroup.Group
	ctx, stop := context.WithCancel(ctx)
	defer func() {
		stop()
		_ = assessing.Wait()
	}()
	assess := sync.OnceFunc(func() {
		assessing.Go(func() error { return interrupt.Guard(func() error { return c.assess(ctx, first, in.Info()) }) })
	})

	recent := acquire.Window{Limit: checkWindow}
	began := time.Now()
	meter.Begin("samples", 0)
	err = readFor(ctx, in, watch, func(chunk device.Chunk) {
		recent.Add(chunk)
		first.Add(chunk)
		if first.Full() {
			assess()
		}
		c.Samples += len(chunk.Codes)
		if chunk.First {
			c.Records++
		}
		meter.Reach(c.Samples)
	})
	if err != nil {
		return Checkup{}, err
	}
	c.Origin = in.Origin()
	if c.Samples == 0 {
		return Checkup{}, c.Origin.NoBitsError()
	}
	if !in.Kind.Ends() {
		c.Delivered = float64(c.Samples) / time.Since(began).Seconds()
	}
	assess()
	if err := assessing.Wait(); err != nil {
		return Checkup{}, err
	}
	c.judge(recent.Records())
	if c.Recommended != nil {
		err = c.assessOutput(ctx, first.Records)
	}
	return c, err
}

// readFor reads until the source ends or the time is up, but waits for the first samples however long they take.
func readFor(ctx context.Context, in device.Source, limit time.Duration, take func(device.Chunk)) error {
	timed, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	reading := ctx
	for {
		chunk, err := in.Read(reading)
		if err != nil && ctx.Err() == nil && reading.Err() != nil {
			return nil
		}
		if err != nil {
			return textio.IgnoreEOF(err)
		}
		take(chunk)
		reading = timed
	}
}

// assess sets only Dynamics and Entropy, so it may run beside the reading.
func (c *Checkup) assess(ctx context.Context, first acquire.FirstSamples, info device.Info) error {
	c.Dynamics = MeasureDynamics(first.Records, info.SampleRate)
	if first.Samples < MinSamples {
		return nil
	}
	// Further workers would each need memory, and take the core that reads.
	entropy, err := Records(ctx, first.Records, info, Options{Workers: 1})
	c.Entropy = &entropy
	return err
}

func (c *Checkup) judge(records [][]int32) {
	adc := acquire.ADCOf(*c.Origin.Device)
	c.Judged = min(c.Samples, checkWindow)
	c.Checks = Diagnose(records, c.Origin, extractor.LevelFailed)
	c.OK = c.Checks.OK()
	c.EntropyBound = extractor.Analyze(records, adc, extractor.Settings{LSBs: 1}).EntropyBound
	if !c.OK || adc.FinishedBits || c.Entropy == nil {
		return
	}
	if settings, ok := extractor.RecommendWithin(records, adc, c.Entropy.Least()); ok {
		c.Recommended = &settings
	}
}

// assessOutput adds what the bits of the recommended setting hold.
func (c *Checkup) assessOutput(ctx context.Context, records [][]int32) error {
	info := *c.Origin.Device
	info.SampleRate = cmp.Or(info.SampleRate, c.Delivered)
	entropy, err := c.Entropy.WithOutput(ctx, records, info, *c.Recommended, Options{})
	c.Entropy = &entropy
	return err
}

// Diagnose adds to the checks of the signal those of the link that it came
// over, whose faults count at the given level.
func Diagnose(records [][]int32, o acquire.Origin, linkFault extractor.Level) extractor.Health {
	health := extractor.Diagnose(records, acquire.ADCOf(*o.Device))
	if o.Kind != connect.Instrument && o.Kind != connect.Simulator {
		return health
	}
	check := func(name string, count int, fault advice.Text) {
		c := extractor.Check{Name: name, Level: extractor.LevelOK, Detail: "none"}
		if count > 0 {
			c = extractor.Check{Name: name, Level: linkFault, Detail: fault.String(), Advice: &fault}
		}
		health = append(health, c)
	}
	s := o.Status
	outages := s.Faults - s.Repeated - s.Slips
	check("repeated records", s.Repeated, advice.Textf(
		"%s came twice and had to be dropped: check that the scope triggers", textio.Count(s.Repeated, "record")))
	check("byte slips", s.Slips, advice.Textf(
		"the stream lost its word boundary %s: lower its rate or raise %v", textio.Count(s.Slips, "time"), advice.Baud))
	check("link faults", outages, advice.Textf("%s; the last fault: %s", textio.Count(outages, "outage"), s.LastFault))
	return health
}
