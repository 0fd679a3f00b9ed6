package acquire

import (
	"context"
	"math"
	"slices"
	"time"

	"rbglab/device"
	"rbglab/extractor"
	"rbglab/extractor/sp80090b"
	"rbglab/internal/advice"
	"rbglab/internal/base/bitpack"
	"rbglab/internal/lab/history"
)

// Extracted is an Input from a source of samples.
type Extracted struct {
	Feed
	Opening FirstSamples // for the histograms and the assessment of a report

	settings  extractor.Settings
	extractor *extractor.Extractor // of a hash, nil until its guard has made the plan
	guarded   *guardedFeed         // nil unless the codes are hashed
	codes     []int32              // read and not yet extracted
	pending   []byte               // extracted and not yet read, from bit start on
	start     int

	sums    history.CodeSums // since the last measure
	faults  int              // of the link, at the last measure
	arrived time.Time
}

// OpenSource opens a source of samples and extracts bits from it.
func OpenSource(ctx context.Context, s Source, settings extractor.Settings) (*Extracted, error) {
	f, err := s.Open(ctx)
	if err != nil {
		return nil, err
	}
	return Extracting(f, settings)
}

// Extracting returns the bits of an open source, which closes with them, or at once after an error.
func Extracting(f Feed, chosen extractor.Settings) (*Extracted, error) {
	in := &Extracted{Feed: f, settings: ExtractionFor(f.Info(), chosen), faults: f.Status().Faults}
	in.Opening.Limit = sp80090b.StandardSamples
	if err := in.prepare(); err != nil {
		_ = f.Close()
		return nil, err
	}
	return in, nil
}

func (e *Extracted) prepare() (err error) {
	s, adc := e.settings, ADCOf(e.Info())
	if err := s.Validate(adc.Bits); err != nil {
		return err
	}
	if points := e.Config.Points; !e.Kind.Ends() && points > 0 && points < shortestRecord(s, adc.Bits) {
		return shortRecordError(points, s).Try("raise %v", advice.Points)
	}
	if s.Method == extractor.Toeplitz {
		e.guarded = newGuardedFeed(e.Feed, s)
		return nil
	}
	e.extractor, err = extractor.NewFor(s, adc)
	return err
}

// Origin adds the extractor's settings to that of the feed.
func (e *Extracted) Origin() Origin {
	o := e.Feed.Origin()
	if !o.Device.FinishedBits {
		o.Extractor = &e.settings
	}
	if e.guarded != nil {
		o.Hashing = e.guarded.hashing.Load()
	}
	if o.Hashing != nil {
		o.Extractor = &o.Hashing.Settings
	}
	return o
}

// Length is never known beforehand.
func (e *Extracted) Length() (int64, bool) { return 0, false }

func (e *Extracted) available() int { return 8*len(e.pending) - e.start }

// extract takes up to that many codes through the extractor, having read a chunk if none is left, and returns them.
func (e *Extracted) extract(ctx context.Context, most int) ([]int32, error) {
	if len(e.codes) == 0 {
		chunk, err := e.nextChunk(ctx)
		if err != nil {
			return nil, err
		}
		e.codes = chunk.Codes
		e.Opening.Add(chunk)
		if chunk.First {
			e.extractor.Restart()
			e.sums.Records++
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

// nextChunk also notes when the chunk left the source.
func (e *Extracted) nextChunk(ctx context.Context) (chunk device.Chunk, err error) {
	if e.guarded == nil {
		if chunk, err = e.Read(ctx); err == nil {
			e.arrived = e.Now()
		}
		return chunk, err
	}
	if e.extractor == nil {
		if e.extractor, err = e.guarded.newExtractor(ctx); err != nil {
			return device.Chunk{}, err
		}
	}
	return e.guarded.read(ctx, &e.arrived)
}

// StopReading takes the source to have ended, and reports whether codes wait
// to be hashed. Reading on gives the bits of those that pass.
func (e *Extracted) StopReading() (held bool) { return e.guarded != nil && e.guarded.stop() }

// inForce has the sizes of a hash, once they are known.
func (e *Extracted) inForce() extractor.Settings {
	if e.guarded != nil && e.extractor != nil {
		return e.guarded.hashing.Load().Settings
	}
	return e.settings
}

// ReadChunk returns the bits of the next chunk of samples, which are valid until the next call.
// An input is read either with it or with ReadBits.
func (e *Extracted) ReadChunk(ctx context.Context) ([]byte, error) {
	e.pending = e.pending[:0]
	_, err := e.extract(ctx, math.MaxInt)
	return e.pending, err
}

// ReadBits extracts no more codes than it needs, so that each is measured with its own block.
func (e *Extracted) ReadBits(ctx context.Context, dst []byte, n int) (int, error) {
	info := e.Info()
	lowest, highest := info.Range()
	err := ctx.Err()
	for err == nil && e.available() < n {
		var taken []int32
		most := 1
		if perSample := BitsPerSample(e.inForce(), info.ADCBits); perSample > 0 {
			most = int(math.Ceil(float64(n-e.available()) / perSample))
		}
		taken, err = e.extract(ctx, most)
		e.sums.Add(taken, lowest, highest)
	}
	if ctx.Err() != nil {
		return 0, ctx.Err()
	}
	n = min(n, e.available())
	bitpack.Copy(dst, e.pending, e.start, n)
	e.start += n
	return n, err
}

// Measure gives the figures of the codes and of the link.
func (e *Extracted) Measure() history.Totals {
	t := e.sums.Totals()
	t.Ended = e.arrived
	t.Faults = e.Status().Faults - e.faults
	e.sums = history.CodeSums{}
	e.faults += t.Faults
	return t
}

// Signal analyses the first samples. It is nil for finished bits.
func (e *Extracted) Signal() *extractor.Analysis {
	if e.Info().FinishedBits {
		return nil
	}
	return new(extractor.Analyze(e.Opening.Records, ADCOf(e.Info()), e.inForce()))
}
