package lab

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"rbglab/device/connect"
	"rbglab/extractor"
	"rbglab/internal/outfile"
	"rbglab/internal/textio"
)

// checkWindow is how many of the latest samples a check judges.
const checkWindow = 4 << 20

// Checkup is the state of a source's health.
type Checkup struct {
	OK           bool                `json:"ok"`
	Origin       Origin              `json:"source"`
	Samples      int                 `json:"samples"`
	Judged       int                 `json:"judged"` // the latest of them
	Records      int                 `json:"records"`
	Delivered    float64             `json:"delivered_rate,omitempty"` // samples a second; 0 for a file
	Checks       extractor.Health    `json:"checks"`
	EntropyBound float64             `json:"entropy_bound"` // an upper bound, in bits a sample
	Recommended  *extractor.Settings `json:"recommended"`   // nil if no setting is good
}

// Check watches a live source or a pipe for the given time, or reads a file, and judges it.
func Check(ctx context.Context, source Source, watch time.Duration, meter *Meter) (Checkup, error) {
	in, err := source.Open(ctx)
	if err != nil {
		return Checkup{}, err
	}
	defer in.Close()
	meter.begin("samples", 0)
	var c Checkup
	recent, began := Window{Limit: checkWindow}, time.Now()
	timed, cancel := context.WithTimeout(ctx, watch)
	defer cancel()
	mayNotEnd := !in.Info().Finite || outfile.IsStream(source.Config.Address)
	for reading := ctx; ; {
		chunk, err := in.Read(reading)
		if errors.Is(err, io.EOF) || err != nil && ctx.Err() == nil && reading.Err() != nil {
			break
		}
		if err != nil {
			return Checkup{}, err
		}
		if mayNotEnd {
			reading = timed // only the first samples are worth waiting longer for
		}
		recent.Add(chunk)
		if c.Samples += len(chunk.Codes); chunk.First {
			c.Records++
		}
		meter.reach(c.Samples)
	}
	if c.Origin = in.Origin(); c.Samples == 0 {
		return Checkup{}, noBitsError(c.Origin)
	}
	if !in.Info().Finite {
		c.Delivered = float64(c.Samples) / time.Since(began).Seconds()
	}
	c.Judged = min(c.Samples, checkWindow)
	records, adc := recent.Records(), ADCOf(in.Info())
	c.Checks = Diagnose(records, c.Origin, extractor.LevelFailed)
	c.OK = c.Checks.OK()
	c.EntropyBound = extractor.Analyze(records, adc, extractor.Settings{LSBs: 1}).EntropyBound
	if settings, ok := extractor.Recommend(records, adc); ok && !adc.FinishedBits {
		c.Recommended = &settings
	}
	return c, nil
}

// Diagnose adds to the checks of the signal those of the link that it came
// over, whose faults count at the given level.
func Diagnose(records [][]int32, o Origin, linkFault extractor.Level) extractor.Health {
	health := extractor.Diagnose(records, ADCOf(*o.Device))
	if !connect.IsLive(o.Settings.Address) {
		return health
	}
	check := func(name string, count int, fault string) {
		c := extractor.Check{Name: name, Level: extractor.LevelOK, Detail: "none"}
		if count > 0 {
			c.Level, c.Detail = linkFault, fault
		}
		health = append(health, c)
	}
	s := o.Status
	check("repeated records", s.Repeated, textio.Count(s.Repeated, "record")+" came twice and had to be dropped: check that the scope triggers")
	check("byte slips", s.Slips, "the stream lost its word boundary "+textio.Count(s.Slips, "time")+": lower its rate or raise --baud")
	outages := s.Faults - s.Repeated - s.Slips
	check("link faults", outages, fmt.Sprintf("%s; the last fault: %s", textio.Count(outages, "outage"), s.LastFault))
	return health
}
