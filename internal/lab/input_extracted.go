package lab

import (
	"context"
	"slices"
	"time"

	"rbglab/extractor"
	"rbglab/internal/base/advice"
	"rbglab/internal/base/bitpack"
	"rbglab/internal/base/textio"
)

// extractedInput is an Input from a source of samples.
type extractedInput struct {
	Feed
	settings  extractor.Settings
	extractor *extractor.Extractor
	codes     []int32 // read and not yet extracted
	pending   []byte  // extracted and not yet read, from bit start on
	start     int
	opening   firstSamples // for the histograms and the assessment of a report

	sums    codeSums // since the last measure
	faults  int      // of the link, at the last measure
	arrived time.Time
}

// Extracting returns the bits of an open source, which closes with them.
func Extracting(f Feed, settings extractor.Settings) (Input, error) {
	in, err := newExtracted(f, settings)
	if err != nil {
		return nil, err
	}
	return in, nil
}

func newExtracted(f Feed, chosen extractor.Settings) (*extractedInput, error) {
	in := &extractedInput{Feed: f, settings: ExtractionFor(f.Info(), chosen), faults: f.status().Faults}
	in.opening.limit = EntropySamples
	if points := f.config.Points; endless(in) && points > 0 && points <= in.settings.Order {
		return nil, advice.Errorf("a record of %s has no derivative of order %d", textio.Count(points, "sample"),
			in.settings.Order).Try("raise %v", advice.Points)
	}
	var err error
	in.extractor, err = extractor.New(in.settings, f.Info().ADCBits)
	return in, err
}

func (e *extractedInput) Origin() Origin {
	o := e.Feed.Origin()
	if !o.Device.FinishedBits {
		o.Extractor = &e.settings
	}
	return o
}

func (e *extractedInput) length() (int64, bool) { return 0, false }

func (e *extractedInput) available() int { return 8*len(e.pending) - e.start }

// extract takes up to that many codes through the extractor, having read a chunk if none is left, and returns them.
func (e *extractedInput) extract(ctx context.Context, most int) ([]int32, error) {
	if len(e.codes) == 0 {
		chunk, err := e.Read(ctx)
		if err != nil {
			return nil, err
		}
		e.codes = chunk.Codes
		e.arrived = e.now()
		e.opening.add(chunk)
		if chunk.First {
			e.extractor.Restart()
			e.sums.records++
		}
	}
	if used := e.start / 8; used > 0 {
		e.pending = slices.Delete(e.pending, 0, used)
		e.start %= 8
	}
	taken := e.codes[:min(len(e.codes), most)]
	e.codes = e.codes[len(taken):]
	e.pending = e.extractor.Append(e.pending, taken)
	return taken, nil
}

// read extracts no more codes than it needs, so that each is measured with its own block.
func (e *extractedInput) read(ctx context.Context, dst []byte, n int) (int, error) {
	lowest, highest := e.Info().Range()
	err := ctx.Err()
	for err == nil && e.available() < n {
		var taken []int32
		taken, err = e.extract(ctx, (n-e.available()+e.settings.LSBs-1)/e.settings.LSBs)
		e.sums.add(taken, lowest, highest)
	}
	if ctx.Err() != nil {
		return 0, ctx.Err()
	}
	n = min(n, e.available())
	bitpack.Copy(dst, e.pending, e.start, n)
	e.start += n
	return n, err
}

func (e *extractedInput) measure() totals {
	t := e.sums.totals()
	t.Ended = e.arrived
	t.Faults = e.status().Faults - e.faults
	e.sums = codeSums{}
	e.faults += t.Faults
	return t
}

// signalOf analyses the first samples behind an input, if it has any.
func signalOf(in Input) *extractor.Analysis {
	e, ok := in.(*extractedInput)
	if !ok || e.Info().FinishedBits {
		return nil
	}
	return new(extractor.Analyze(e.opening.records, ADCOf(e.Info()), e.settings))
}
