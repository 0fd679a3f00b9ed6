package acquire

import (
	"cmp"
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"sync/atomic"

	"rbglab/device"
	"rbglab/device/connect"
	"rbglab/device/file"
	"rbglab/internal/advice"
	"rbglab/internal/base/interrupt"
	"rbglab/internal/base/textio"
	"rbglab/internal/format/bitfile"
	"rbglab/internal/format/input"
	"rbglab/internal/format/rows"
	"rbglab/internal/format/sniff"
	"rbglab/internal/format/word"
)

// widestCode is how many low bits of a wider symbol make its code.
const widestCode = 16

// Symbols is a file of bits as a source of codes, each a few of its bits.
type Symbols struct {
	reader   *bitfile.Reader
	width    int
	assessed bool // bits for an assessment, whose origin is that of a file of bits
	info     device.Info
	bits     atomic.Int64 // read so far
	packed   []byte
	codes    []int32
	err      error // came with the last chunk
	closer   io.Closer
}

func newSymbols(reader *bitfile.Reader, name string, width int) *Symbols {
	const chunkSymbols = 1 << 16
	info := device.Info{
		Name: textio.Printable(filepath.Base(name)), ADCBits: min(width, widestCode), Finite: true, FinishedBits: true,
	}
	if width > widestCode {
		info.AddNote(advice.Textf("only the low %d bits of each number are kept", widestCode))
	}
	return &Symbols{reader: reader, width: width, info: info, packed: make([]byte, chunkSymbols/8*width)}
}

// Info describes the symbols.
func (s *Symbols) Info() device.Info { return s.info }

// BitsRead returns how many bits have been read. It is safe to call while another goroutine reads.
func (s *Symbols) BitsRead() int64 { return s.bits.Load() }

// Close releases the file.
func (s *Symbols) Close() error { return s.closer.Close() }

// Read returns the next symbols, which are all of one record. Bits that are short of a symbol at the end are dropped.
func (s *Symbols) Read(ctx context.Context) (device.Chunk, error) {
	if err := cmp.Or(ctx.Err(), s.err); err != nil {
		return device.Chunk{}, err
	}
	var n int
	n, s.err = s.reader.ReadBits(s.packed, 8*len(s.packed))
	isFirst := s.bits.Add(int64(n)) == int64(n)
	if n < s.width {
		return device.Chunk{}, s.err
	}
	s.codes = cutSymbols(s.codes[:0], s.packed[:(n+7)/8], s.width)
	return device.Chunk{Codes: s.codes[:n/s.width], First: isFirst}, nil
}

func cutSymbols[Byte byte | int32](codes []int32, packed []Byte, width int) []int32 {
	var last uint32 // the bits up to here
	held, mask := 0, uint32(1)<<min(width, widestCode)-1
	for _, b := range packed {
		last = last<<8 | uint32(b)
		for held += 8; held >= width; held -= width {
			codes = append(codes, int32(last>>(held-width)&mask))
		}
	}
	return codes
}

// Recut makes at most so many symbols of a width from the finished bytes that a source has given, and describes them.
func Recut(bytes []int32, info device.Info, width, most int) ([]int32, device.Info) {
	codes := cutSymbols(nil, bytes[:min(len(bytes), (most*width+7)/8)], width)
	info.ADCBits = min(width, widestCode)
	return codes[:min(len(codes), most)], info
}

// OpenAny is Open for an assessment of entropy, which also takes every form of bits, and integers of any width.
// Bits come as symbols of o.SymbolBits, or else one by one; those that the settings call finished come as bytes.
func (s Source) OpenAny(ctx context.Context, o bitfile.Options) (Feed, error) {
	o.Channel = s.Config.Channel
	isStated := cmp.Or(o.Format, "auto") != "auto" || o.SymbolBits != 0 || o.LSBFirst
	if kind := s.Kind(); connect.IsLive(s.Config.Address) || kind == connect.Device && !isStated {
		return s.Open(ctx)
	}
	in, err := s.openInput(ctx)
	if err != nil {
		return Feed{}, err
	}
	var feed Feed
	if isStated {
		feed, err = s.openSymbols(in, o)
	} else {
		feed, err = s.openByContent(ctx, in, o)
	}
	if err != nil {
		_ = in.Close() // it was only read
		return Feed{}, err
	}
	in.LastPass()
	return feed, nil
}

func (s Source) openInput(ctx context.Context) (*input.Input, error) {
	if s.Config.Address == "-" {
		in := input.New(interrupt.Reader(ctx, cmp.Or[io.Reader](s.Options.Stdin, os.Stdin)), "standard input")
		return in, textio.Named(in.Name, in.Identify())
	}
	f, err := interrupt.Call(ctx, func() (*os.File, error) { return textio.Open(s.Config.Address) })
	if err != nil {
		return nil, err
	}
	in := input.New(f, s.Config.Address)
	if in.IsPipe() {
		in = input.New(interrupt.Reader(ctx, f), s.Config.Address)
	}
	in.Own(f)
	if err := in.Identify(); err != nil {
		_ = in.Close()
		return nil, textio.Named(in.Name, err)
	}
	return in, nil
}

// saysSamples reports whether a setting describes samples.
func (s Source) saysSamples() bool {
	c := s.Config
	return c.SampleFormat != "" || c.ADCBits != 0 || c.Quantize || c.Channels != 0 || c.RecordLength != 0
}

// HoldsBits reports whether the source is an ordinary file that [Source.OpenAny] would take for bits at a glance.
func (s Source) HoldsBits(ctx context.Context) bool {
	if s.Kind() != connect.File || s.saysSamples() {
		return false
	}
	in, err := s.openInput(ctx)
	if err != nil {
		return false // opening it will say why
	}
	defer in.Close()
	return bitfile.Probe(in, s.Config.Channel) != bitfile.NoSign
}

// openByContent takes an input for bits if it plainly holds them, or if it cannot be samples.
func (s Source) openByContent(ctx context.Context, in *input.Input, o bitfile.Options) (Feed, error) {
	if s.Config.FinishedBits && s.Config.SampleFormat == "" {
		if feed, err := s.openSymbols(in, o); err == nil { // what that reader refuses may still be a capture
			return feed, nil
		}
	} else if !s.saysSamples() && bitfile.Probe(in, o.Channel) != bitfile.NoSign {
		return s.openSymbols(in, o)
	}
	feed, refusal := s.openSamples(ctx, in)
	switch {
	case errors.Is(refusal, file.ErrBits), errors.Is(refusal, sniff.ErrJSON):
		return s.openSymbols(in, o)
	case s.saysSamples():
	case errors.Is(refusal, sniff.ErrNoSignal):
		return s.openSymbols(in, o)
	case errors.Is(refusal, sniff.ErrNoHeader):
		setting := advice.BitFormat.To("packed")
		if width := sniff.NarrowSymbols(in.Head); width != 0 {
			setting = advice.SymbolBits.To(width)
		}
		return feed, advice.Errorf("%v, or assess them here with %v", refusal, setting)
	case errors.Is(refusal, word.ErrWide):
		o.SymbolBits = 64
		if !in.IsText || !rows.IsList(in.Text) {
			o.Channel = max(o.Channel, 1) // samples side by side are never one stream
		}
		if reader, err := bitfile.FromInput(in, o); err == nil {
			return s.feedOf(in, wideIntegers(reader, in.Name)), nil
		}
	}
	return feed, refusal
}

func (s Source) openSamples(ctx context.Context, in *input.Input) (Feed, error) {
	if in.IsPipe() {
		s.Options.Content = in.Open()
	}
	feed, err := s.Open(ctx)
	if err == nil {
		feed.Source = withInput{feed.Source, in}
	}
	return feed, err
}

// withInput is a source that closes an input with it.
type withInput struct {
	device.Source
	in *input.Input
}

func (w withInput) Close() error { return errors.Join(w.Source.Close(), w.in.Close()) }

func (s Source) openSymbols(in *input.Input, o bitfile.Options) (Feed, error) {
	reader, err := bitfile.ForSymbols(in, o)
	if err != nil {
		return Feed{}, err
	}
	symbols := newSymbols(reader, in.Name, SymbolWidth(o, s.Config))
	symbols.assessed = true
	if symbols.width == 1 && o.SymbolBits == 0 && !reader.HasSingleBits() {
		symbols.info.AddNote(advice.Textf("each bit is a sample: %v makes wider symbols", advice.SymbolBits))
	}
	return s.feedOf(in, symbols), nil
}

// SymbolWidth returns the bits that make one sample for an assessment of a file of bits.
func SymbolWidth(o bitfile.Options, c connect.Config) int {
	if c.FinishedBits {
		return cmp.Or(o.SymbolBits, 8)
	}
	return cmp.Or(o.SymbolBits, 1)
}

// wideIntegers gives the low bits of samples that no ADC has made, such as the readings of a timer.
func wideIntegers(reader *bitfile.Reader, name string) *Symbols {
	s := newSymbols(reader, name, 64)
	s.info = device.Info{Name: s.info.Name, Identity: "integers", ADCBits: widestCode, Finite: true}
	s.info.AddNote(advice.Textf("the integers span more than %d bits, so only their low %[1]d are kept", widestCode))
	if place, ok := reader.Place(); ok {
		s.info.AddNote(advice.Textf("reading integers, %v", place))
	}
	return s
}

func (s Source) feedOf(in *input.Input, symbols *Symbols) Feed {
	symbols.closer = in
	symbols.info.Simulated = s.Config.Simulated
	symbols.info.SampleRate = s.Config.SampleRate
	feed := NewFeed(symbols, s.Config)
	feed.Kind = s.Kind()
	if s.Opened != nil {
		s.Opened(feed)
	}
	return feed
}

// OpenBytes opens a file of bits as a source of finished bytes, with a note of how it is read.
func OpenBytes(path string, o bitfile.Options) (*Symbols, error) {
	reader, err := bitfile.Open(path, o)
	if err != nil {
		return nil, err
	}
	s := newSymbols(reader, path, 8)
	s.closer = reader
	s.info.AddNote(advice.Textf("read as %v", reader.Advice()))
	return s, nil
}

// describe adds to the origin of a feed of bits how they were written.
func (s *Symbols) describe(o *Origin) {
	if !s.assessed {
		return
	}
	o.Encoding, o.Reading = s.reader.Description(), s.reader.Advice()
	o.Status = nil
	if !s.info.Simulated {
		o.Simulated = nil
	}
}
