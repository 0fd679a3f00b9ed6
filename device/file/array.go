package file

import (
	"errors"
	"io"
	"math"

	"rbglab/internal/npy"
	"rbglab/internal/textio"
)

const (
	// untilEnd is the length of a record that lasts as long as the input.
	untilEnd = math.MaxInt64
	// maxChannels limits the channels interleaved in a file.
	maxChannels = 1 << 10
)

// array says where a binary format keeps its samples.
type array struct {
	word     npy.Type
	channels int // interleaved; 0 means 1
	channel  int // the index of the one to read
	records  int64
	record   func(i int64) span // in the order of the file
}

// span is the place of a record.
type span struct{ offset, samples int64 }

// evenRecords describes records of one length that start stride bytes apart.
func evenRecords(offset, samples, stride int64) func(int64) span {
	return func(i int64) span { return span{offset + i*stride, samples} }
}

// setArray makes a the trace's samples, unless the file is plainly too short for it.
func (t *trace) setArray(in *input, a array) error {
	if a.records == 0 || a.record(0).samples == 0 {
		return errNoSamples
	}
	frame := a.word.Size * max(a.channels, 1)
	last := a.record(a.records - 1)
	if size, ok := in.size(); ok && last.samples != untilEnd && last.samples > (size-last.offset)/int64(frame) {
		return errCutShort
	}
	t.setSpans(in, a, func() func() (span, error) {
		var started int64
		return func() (span, error) {
			if started == a.records {
				return span{}, io.EOF
			}
			started++
			return a.record(started - 1), nil
		}
	})
	return nil
}

// setSpans is setArray for records that are listed one by one, anew for each pass, up to io.EOF.
func (t *trace) setSpans(in *input, a array, spans func() func() (span, error)) {
	frame := a.word.Size * max(a.channels, 1)
	t.word = a.word
	t.open = func() func() (block, error) {
		r := &arrayReader{array: a, at: in.open(), nextSpan: spans(), frame: frame, asWords: t.hasWords()}
		r.raw = make([]byte, frame*(blockSamples/max(a.channels, 1)))
		return r.next
	}
}

type arrayReader struct {
	array
	at       *cursor
	frame    int // bytes from one sample to the next
	asWords  bool
	nextSpan func() (span, error)
	left     int64 // samples of the current record
	err      error // to return after the samples that came with it
	raw      []byte
	values   []float64
}

func (r *arrayReader) next() (block, error) {
	var b block
	for r.err == nil && r.left == 0 {
		b.first, r.err = true, r.startRecord()
	}
	if r.err != nil {
		return block{}, r.err
	}
	n, err := textio.Fill(r.at, r.raw[:r.frame*int(min(r.left, int64(len(r.raw)/r.frame)))])
	samples := n / r.frame
	switch {
	case r.left != untilEnd:
		r.left -= int64(samples)
		r.err = expected(err)
	case errors.Is(err, io.EOF) && n%r.frame != 0:
		r.err = errors.New("the data ends in the middle of a sample: it is cut short, or --sample-format is wrong")
	default:
		r.err = err
	}
	if samples == 0 {
		return block{}, r.err
	}
	size := r.word.Size
	if r.frame > size {
		for i := range samples {
			copy(r.raw[i*size:][:size], r.raw[i*r.frame+r.channel*size:])
		}
	}
	if r.asWords {
		b.words = r.raw[:samples*size]
		return b, nil
	}
	r.values = r.values[:0]
	for i := range samples {
		r.values = append(r.values, r.word.Value(r.raw[i*size:]))
	}
	b.values = r.values
	return b, nil
}

func (r *arrayReader) startRecord() error {
	s, err := r.nextSpan()
	if errors.Is(err, io.EOF) {
		// Only the end of a gzip stream tells whether its checksum is right.
		if _, plain := r.at.src.(io.Seeker); !plain {
			if _, err := io.Copy(io.Discard, r.at); err != nil {
				return err
			}
		}
	}
	if err != nil {
		return err
	}
	r.left = s.samples
	return r.at.skipTo(s.offset)
}
