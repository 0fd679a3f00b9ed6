package lab

import (
	"context"
	"os"

	"rbglab/extractor"
	"rbglab/internal/bitfile"
	"rbglab/internal/bitpack"
	"rbglab/internal/textio"
)

// Input is a stream of bits, read from a file or extracted from samples.
type Input interface {
	// Origin is safe to call while another goroutine reads.
	Origin() Origin
	Close() error
	// read fills dst with n bits, or returns fewer and the cause. Cancelling it loses none.
	read(ctx context.Context, dst []byte, n int) (int, error)
	// length returns the number of bits in all, if that is known without reading them.
	length() (int64, bool)
}

// endless reports whether an input runs for as long as it is read.
func endless(in Input) bool {
	if s, ok := in.(*bitFileInput); ok {
		return s.device
	}
	return !in.Origin().Device.Finite
}

// bitFileInput is an Input from a file of bits.
type bitFileInput struct {
	name   string
	bits   *bitfile.Reader
	pipe   *os.File // under bits, when the file is a pipe or a device
	device bool     // such as /dev/hwrng
}

func (s *bitFileInput) Origin() Origin {
	return Origin{Name: textio.Printable(s.name), Encoding: s.bits.Description()}
}

func (s *bitFileInput) Close() error {
	if s.pipe != nil {
		_ = s.pipe.Close()
	}
	return s.bits.Close()
}

func (s *bitFileInput) read(ctx context.Context, dst []byte, n int) (int, error) {
	if err := ctx.Err(); err != nil {
		return 0, err
	}
	return s.bits.ReadBits(dst, n)
}

func (s *bitFileInput) length() (int64, bool) { return s.bits.Bits() }

// extractedInput is an Input from a source of samples.
type extractedInput struct {
	Feed
	settings  extractor.Settings
	extractor *extractor.Extractor
	pending   []byte // extracted and not yet read, from bit start on
	start     int
	opening   Window // the first samples, for the histograms of a report
}

// Extracting returns the bits of an open source, which closes with them.
func Extracting(f Feed, settings extractor.Settings) (Input, error) {
	in, err := newExtracted(f, settings)
	if err != nil {
		return nil, err
	}
	return in, nil
}

func newExtracted(f Feed, settings extractor.Settings) (*extractedInput, error) {
	settings = ExtractionFor(f.Info(), settings)
	e, err := extractor.New(settings, f.Info().ADCBits)
	return &extractedInput{Feed: f, settings: settings, extractor: e, opening: Window{Limit: SignalWindow}}, err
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

// pull extracts one more chunk.
func (e *extractedInput) pull(ctx context.Context) error {
	chunk, err := e.Read(ctx)
	if err != nil {
		return err
	}
	if !e.opening.full() {
		e.opening.Add(chunk)
	}
	if chunk.First {
		e.extractor.Restart()
	}
	if used := e.start / 8; used > 0 {
		e.pending, e.start = e.pending[:copy(e.pending, e.pending[used:])], e.start%8
	}
	e.pending = e.extractor.Append(e.pending, chunk.Codes)
	return nil
}

func (e *extractedInput) read(ctx context.Context, dst []byte, n int) (int, error) {
	err := ctx.Err()
	for err == nil && e.available() < n {
		err = e.pull(ctx)
	}
	if ctx.Err() != nil {
		return 0, ctx.Err()
	}
	n = min(n, e.available())
	bitpack.Copy(dst, e.pending, e.start, n)
	e.start += n
	return n, err
}

// signalOf analyses the first samples behind an input, if it has any.
func signalOf(in Input) *extractor.Analysis {
	e, ok := in.(*extractedInput)
	if !ok || e.Info().FinishedBits {
		return nil
	}
	return new(extractor.Analyze(e.opening.Records(), ADCOf(e.Info()), e.settings))
}
