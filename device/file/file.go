// Package file reads ADC codes from files and pipes, and records captures.
//
// Formats are told by content: oscilloscope CSV and plain columns, Tektronix .isf
// and .wfm, LeCroy .trc, Keysight and Rigol .bin, Rohde & Schwarz .Wfm.bin, MATLAB
// .mat, NumPy .npy and .npz, WAV and captures, any of them gzipped. Raw words need a name
// for their format. Volts and padded words are turned back into the ADC's own
// codes, or refused if they are none.
package file

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"

	"rbglab/device"
	"rbglab/device/internal/codes"
	"rbglab/internal/advice"
	"rbglab/internal/base/textio"
	"rbglab/internal/format/input"
	"rbglab/internal/format/word"
)

// Options say what a file cannot. The zero value suits any file with a header.
type Options struct {
	Format     string  // for a file with no header: one of [Formats]
	Channel    int     // from 1; 0 means the first that is no clock
	ADCBits    int     // 1 to 16; 0 means as the file shows
	SampleRate float64 // samples a second; 0 means as the file says
	// Quantize accepts a trace that holds no true codes by rounding it to
	// ADCBits bits, 8 by default. It leaves true codes as they are.
	Quantize bool
	// FinishedBits says that the file holds a generator's output, so that each code
	// is a byte of it. Text is then decoded: 0 and 1, hex, base64, or bytes in decimal.
	FinishedBits bool
	// Channels is how many channels take turns in raw words; 0 means one.
	Channels int
	// RecordLength is the samples that each channel has in one record of raw words; 0 means one record.
	RecordLength int
}

func (o Options) check() error {
	_, raw := word.ParseAny(o.Format)
	switch {
	case !raw && o.Format != "" && o.Format != "text":
		return fmt.Errorf("unknown sample format %s: use %s", textio.Quote([]byte(o.Format)), formatNames)
	case o.Channel < 0:
		return fmt.Errorf("there is no channel %d: channels count from 1", o.Channel)
	case o.Channels < 0 || o.Channels > maxChannels:
		return advice.Errorf("%d channels are not supported", o.Channels).
			Try("give %v from 1 to %d", advice.Channels, maxChannels)
	case o.RecordLength < 0 || o.RecordLength > math.MaxInt32:
		return advice.Errorf("a record cannot have %d samples", o.RecordLength).
			Try("give %v from 1 to %d", advice.RecordLength, math.MaxInt32)
	case o.ADCBits < 0 || o.ADCBits > codes.MaxBits:
		return advice.Errorf("an ADC of %d bits is not supported", o.ADCBits).
			Try("give %v from 1 to %d", advice.ADCBits, codes.MaxBits)
	case !(o.SampleRate >= 0) || math.IsInf(o.SampleRate, 0):
		return fmt.Errorf("a sample rate of %g is impossible: give samples a second, such as 1e9", o.SampleRate)
	}
	return nil
}

// Source is a [device.Source] that reads a file or a pipe once, to its end.
type Source struct {
	info    device.Info
	in      *input.Input
	chunks  *chunker
	err     error       // what ended the reading
	pending chan result // of a read from a pipe that a context cut short
}

type result struct {
	chunk device.Chunk
	err   error
}

// Open opens the file at path. Where codes have to be recovered it reads the
// file through once first, so that a fault anywhere in it is reported here.
func Open(path string, o Options) (*Source, error) {
	f, err := textio.Open(path)
	if err != nil {
		return nil, err
	}
	s, err := Read(f, path, o)
	if err != nil {
		f.Close()
		return nil, err
	}
	s.in.Own(f)
	return s, nil
}

// Read is Open for standard input or any other reader, which it does not close.
// What must be read twice is kept in a temporary file until Close.
func Read(r io.Reader, name string, o Options) (*Source, error) {
	if err := o.check(); err != nil {
		return nil, err
	}
	s := &Source{in: input.New(r, name)}
	if err := s.prepare(o); err != nil {
		_ = s.in.Close()
		return nil, textio.Named(name, err)
	}
	return s, nil
}

func (s *Source) prepare(o Options) error {
	t, err := parse(s.in, o)
	if err != nil {
		return err
	}
	if !t.raw && (o.Channels != 0 || o.RecordLength != 0) {
		t.note("%v and %v are ignored: they are for raw words", advice.Channels, advice.RecordLength)
	}
	scale, err := t.chooseScale(o)
	if err != nil {
		return err
	}
	s.in.LastPass()
	s.chunks = newChunker(t, scale.Mapper(t.Word))
	s.chunks.scale = scale

	s.info = t.info
	s.info.Name = textio.Printable(filepath.Base(s.in.Name))
	s.info.ADCBits, s.info.Signed = scale.Bits, scale.Signed
	s.info.Finite = true
	s.info.FinishedBits = s.info.FinishedBits || o.FinishedBits
	if o.SampleRate > 0 {
		s.info.SampleRate = o.SampleRate
	}
	if s.in.Gzip {
		s.info.Identity += ", gzip"
	}
	s.info.Identity = textio.Printable(s.info.Identity)
	for i, note := range s.info.Notes {
		s.info.Notes[i] = textio.Printable(note)
	}
	return nil
}

// chooseScale finds how to get true codes from a trace, reading it through if need be.
func (t *trace) chooseScale(o Options) (codes.Scale, error) {
	if t.recorded {
		return codes.AsTheyStand(cmp.Or(o.ADCBits, t.info.ADCBits), t.info.Signed), nil
	}
	t.Bits = o.ADCBits
	t.Quantize = o.Quantize
	t.endless = t.endless && !o.Quantize // rounding needs the whole range
	scale, err := codes.Choose(t.Source, t.survey)
	if stray, ok := errors.AsType[*codes.Stray](err); ok {
		err = advice.Errorf("%v", err).Try("look at sample %d, and correct or remove it", t.find(stray.Value))
	}
	t.addNotes(scale.Notes)
	if t.usualBits != 0 && o.ADCBits == 0 && scale.Bits > t.usualBits {
		t.note("the values are finer than %d bits, the most that its ADC has, so the scope has probably "+
			"averaged or corrected them, and their low bits are not the ADC's own", t.usualBits)
	}
	return scale, err
}

// Info describes the file. Its notes say how codes were recovered, and what is doubtful.
func (s *Source) Info() device.Info {
	info := s.info
	info.Notes = slices.Clone(info.Notes)
	return info
}

// Read returns the next codes, or io.EOF after the last.
func (s *Source) Read(ctx context.Context) (device.Chunk, error) {
	if err := ctx.Err(); err != nil {
		return device.Chunk{}, err
	}
	if s.err != nil {
		return device.Chunk{}, s.err
	}
	var r result
	if !s.in.IsPipe() {
		r.chunk, r.err = s.chunks.next()
	} else {
		// A pipe may stay silent for ever, and reading it cannot be interrupted.
		if s.pending == nil {
			s.pending = make(chan result, 1)
			go func(done chan<- result) {
				chunk, err := s.chunks.next()
				done <- result{chunk, err}
			}(s.pending)
		}
		select {
		case r = <-s.pending:
			s.pending = nil
		case <-ctx.Done():
			return device.Chunk{}, ctx.Err()
		}
	}
	s.err = textio.Named(s.in.Name, r.err)
	return r.chunk, s.err
}

// Close releases the file.
func (s *Source) Close() error {
	s.err = os.ErrClosed
	return s.in.Close()
}
