package input

import (
	"cmp"
	"errors"
	"io"
	"math"

	"rbglab/internal/base/textio"
	"rbglab/internal/format/word"
)

const (
	// UntilEnd is the length of a record that lasts as long as the input.
	UntilEnd = math.MaxInt64
	// BlockSamples is the most samples handed over at once; their codes stay in the cache.
	BlockSamples = 32 << 10
)

// Array says where a binary format keeps the samples of one channel.
type Array struct {
	Word    word.Format
	Frame   int // bytes from one sample to the next, where channels are interleaved
	Lane    int // the offset of the wanted channel in a frame
	Records int64
	Record  func(i int64) Span // in the order of the file
	// Spans, if set, lists the records in place of those two, up to io.EOF. It may read ahead with the pass's cursor.
	Spans func(at *Cursor) func() (Span, error)
}

// Span is the place of a record.
type Span struct{ Offset, Samples int64 }

// Block is a run of samples from one record, as stored. It is valid until the next.
type Block struct {
	Words []byte
	First bool
}

// EvenRecords describes records of one length that start stride bytes apart.
func EvenRecords(offset, samples, stride int64) func(int64) Span {
	return func(i int64) Span { return Span{offset + i*stride, samples} }
}

// Stride returns the bytes from one sample to the next.
func (a Array) Stride() int64 { return int64(cmp.Or(a.Frame, a.Word.Size)) }

// Check returns ErrCutShort if the input is plainly too short for an array, which must have a record.
func (in *Input) Check(a Array) error {
	last := a.Record(a.Records - 1)
	if size, ok := in.Size(); ok && last.Samples != UntilEnd && last.Samples > (size-last.Offset)/a.Stride() {
		return ErrCutShort
	}
	return nil
}

// Blocks starts a pass over an array. The function that it returns gives blocks, then io.EOF.
func (in *Input) Blocks(a Array) func() (Block, error) {
	a.Frame = int(a.Stride())
	frames := max(BlockSamples*min(a.Word.Size, 4)/a.Frame, 1)
	r := &arrayReader{Array: a, at: in.Open(), raw: make([]byte, frames*a.Frame)}
	r.nextSpan = a.EachRecord()
	if a.Spans != nil {
		r.nextSpan = a.Spans(r.at)
	}
	return r.next
}

// EachRecord returns a function that gives the place of each of the Records, and then io.EOF.
func (a Array) EachRecord() func() (Span, error) {
	var started int64
	return func() (Span, error) {
		if started == a.Records {
			return Span{}, io.EOF
		}
		started++
		return a.Record(started - 1), nil
	}
}

// Each gives visit some values of an array's first record.
func (in *Input) Each(a Array, from, count int64, visit func(float64)) error {
	next := in.Blocks(Array{
		Word: a.Word, Frame: a.Frame, Lane: a.Lane,
		Records: 1, Record: EvenRecords(a.Record(0).Offset+from*a.Stride(), count, 0),
	})
	for count > 0 {
		b, err := next()
		if err != nil {
			return Expected(err)
		}
		for i := 0; i < len(b.Words); i += a.Word.Size {
			visit(a.Word.Value(b.Words[i:]))
			count--
		}
	}
	return nil
}

type arrayReader struct {
	Array
	at       *Cursor
	nextSpan func() (Span, error)
	left     int64 // samples of the current record
	err      error // to return after the samples that came with it
	raw      []byte
}

func (r *arrayReader) next() (Block, error) {
	first := r.left == 0
	for r.err == nil && r.left == 0 {
		r.err = r.startRecord()
	}
	if r.err != nil {
		return Block{}, r.err
	}
	n, err := textio.Fill(r.at, r.raw[:r.Frame*int(min(r.left, int64(len(r.raw)/r.Frame)))])
	samples := n / r.Frame
	switch {
	case r.left != UntilEnd:
		r.left -= int64(samples)
		r.err = Expected(err)
	case errors.Is(err, io.EOF) && n%r.Frame != 0:
		r.err = errors.New("the data ends in the middle of a sample: it is cut short, or made of other words")
	default:
		r.err = err
	}
	if samples == 0 {
		return Block{}, r.err
	}
	if r.Frame > r.Word.Size {
		r.gather(samples)
	}
	return Block{Words: r.raw[:samples*r.Word.Size], First: first}, nil
}

// gather moves the wanted channel to the front. A copy of a fixed size is several times faster.
func (r *arrayReader) gather(samples int) {
	raw, frame, size := r.raw, r.Frame, r.Word.Size
	to, from, end := 0, r.Lane, samples*size
	switch size {
	case 1:
		for ; to < end; to, from = to+1, from+frame {
			raw[to] = raw[from]
		}
	case 2:
		for ; to < end; to, from = to+2, from+frame {
			*(*[2]byte)(raw[to:]) = [2]byte(raw[from:])
		}
	case 4:
		for ; to < end; to, from = to+4, from+frame {
			*(*[4]byte)(raw[to:]) = [4]byte(raw[from:])
		}
	case 8:
		for ; to < end; to, from = to+8, from+frame {
			*(*[8]byte)(raw[to:]) = [8]byte(raw[from:])
		}
	default:
		for ; to < end; to, from = to+size, from+frame {
			copy(raw[to:to+size], raw[from:])
		}
	}
}

func (r *arrayReader) startRecord() error {
	s, err := r.nextSpan()
	// Only the end of a compressed stream tells whether its checksum is right.
	if _, plain := r.at.src.(io.Seeker); errors.Is(err, io.EOF) && !plain {
		if _, err := io.Copy(io.Discard, r.at); err != nil {
			return err
		}
	}
	if err != nil {
		return err
	}
	r.left = s.Samples
	return r.at.SkipTo(s.Offset)
}
