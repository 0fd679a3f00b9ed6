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
	if s, ok := in.(*stored); ok {
		return s.device
	}
	return !in.Origin().Device.Finite
}

// stored is an Input from a file of bits.
type stored struct {
	name   string
	bits   *bitfile.Reader
	pipe   *os.File // under bits, when the file is a pipe or a device
	device bool     // such as /dev/hwrng
}

func (s *stored) Origin() Origin {
	return Origin{Name: textio.Printable(s.name), Encoding: s.bits.Description()}
}

func (s *stored) Close() error {
	if s.pipe != nil {
		_ = s.pipe.Close()
	}
	return s.bits.Close()
}

func (s *stored) read(ctx context.Context, dst []byte, n int) (int, error) {
	if err := ctx.Err(); err != nil {
		return 0, err
	}
	return s.bits.ReadBits(dst, n)
}

func (s *stored) length() (int64, bool) { return s.bits.Bits() }

// extracted is an Input from a source of samples.
type extracted struct {
	feed
	settings  extractor.Settings
	extractor *extractor.Extractor
	pending   []byte // extracted and not yet read, from bit start on
	start     int
	opening   window // the first samples, for the histograms of a report
}

func newExtracted(f feed, settings extractor.Settings) (*extracted, error) {
	settings = extraction(f.Info(), settings)
	e, err := extractor.New(settings, f.Info().ADCBits)
	return &extracted{feed: f, settings: settings, extractor: e, opening: window{limit: signalWindow}}, err
}

func (e *extracted) Origin() Origin {
	o := e.origin()
	if !o.Device.FinishedBits {
		o.Extractor = &e.settings
	}
	return o
}

func (e *extracted) length() (int64, bool) { return 0, false }

func (e *extracted) available() int { return 8*len(e.pending) - e.start }

// pull extracts one more chunk.
func (e *extracted) pull(ctx context.Context) error {
	chunk, err := e.Read(ctx)
	if err != nil {
		return err
	}
	if !e.opening.full() {
		e.opening.add(chunk)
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

func (e *extracted) read(ctx context.Context, dst []byte, n int) (int, error) {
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
	e, ok := in.(*extracted)
	if !ok || e.Info().FinishedBits {
		return nil
	}
	return new(extractor.Analyze(e.opening.records(), adcOf(e.Info()), e.settings))
}
