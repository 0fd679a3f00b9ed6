package file

import (
	"cmp"
	"errors"
	"io"
	"math"

	"rbglab/internal/base/advice"
	"rbglab/internal/base/textio"
	"rbglab/internal/format/word"
)

const (
	// untilEnd is the length of a record that lasts as long as the input.
	untilEnd = math.MaxInt64
	// maxChannels limits the channels interleaved in a file.
	maxChannels = 1 << 10
)

// array says where a binary format keeps its samples.
type array struct {
	word    word.Format
	frame   int // bytes from one sample to the next, where channels are interleaved
	lane    int // the offset of the wanted channel in a frame
	records int64
	record  func(i int64) span // in the order of the file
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
	frame := int64(cmp.Or(a.frame, a.word.Size))
	last := a.record(a.records - 1)
	if size, ok := in.size(); ok && last.samples != untilEnd && last.samples > (size-last.offset)/frame {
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
	a.frame = cmp.Or(a.frame, a.word.Size)
	t.Word = a.word
	t.open = func() func() (block, error) {
		frames := blockSamples * min(a.word.Size, 4) / a.frame
		return (&arrayReader{array: a, at: in.open(), nextSpan: spans(), raw: make([]byte, frames*a.frame)}).next
	}
}

type arrayReader struct {
	array
	at       *cursor
	nextSpan func() (span, error)
	left     int64 // samples of the current record
	err      error // to return after the samples that came with it
	raw      []byte
}

func (r *arrayReader) next() (block, error) {
	first := r.left == 0
	for r.err == nil && r.left == 0 {
		r.err = r.startRecord()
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
		r.err = advice.Errorf("the data ends in the middle of a sample: it is cut short, or %v is wrong",
			advice.SampleFormat)
	default:
		r.err = err
	}
	if samples == 0 {
		return block{}, r.err
	}
	if r.frame > r.word.Size {
		r.gather(samples)
	}
	return block{words: r.raw[:samples*r.word.Size], first: first}, nil
}

// gather moves the wanted channel to the front. A copy of a fixed size is several times faster.
func (r *arrayReader) gather(samples int) {
	lane, frame, size := r.raw[r.lane:], r.frame, r.word.Size
	for i := range samples {
		switch to, from := r.raw[i*size:], lane[i*frame:]; size {
		case 1:
			to[0] = from[0]
		case 2:
			*(*[2]byte)(to) = [2]byte(from)
		case 4:
			*(*[4]byte)(to) = [4]byte(from)
		default:
			copy(to[:size], from)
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
	r.left = s.samples
	return r.at.skipTo(s.offset)
}

// fields reads the numbers of a binary header.
type fields struct {
	data      []byte
	bigEndian bool
}

func (f fields) uint(at, size int) int64 {
	return int64(word.Format{Size: size, BigEndian: f.bigEndian}.Value(f.data[at:]))
}

func (f fields) float(at, size int) float64 {
	return word.Format{Size: size, Float: true, BigEndian: f.bigEndian}.Value(f.data[at:])
}
