package file

import (
	"bytes"
	"math"

	"rbglab/device/internal/codes"
	"rbglab/internal/format/input"
	"rbglab/internal/format/word"
)

// Offsets in LeCroy's WAVEDESC block.
const (
	trcTemplate = 16
	trcType     = 32 // 0 bytes, 1 words
	trcOrder    = 34 // 1 low byte first
	trcLengths  = 36 // of the blocks that precede the samples, the descriptor first
)

// trcLayout has the offsets that depend on the template.
type trcLayout struct {
	dataLength, instrument, sparsing, segments, sweeps, bits, interval, recordType, size int
}

var (
	trcTemplate2 = trcLayout{
		dataLength: 60, instrument: 76, sparsing: 136, segments: 144, sweeps: 148,
		bits: 172, interval: 176, recordType: 316, size: 346,
	}
	trcTemplate1 = trcLayout{
		dataLength: 48, instrument: 56, segments: 108, sweeps: 116, bits: 132, interval: 134, recordType: 270, size: 320,
	}
)

func parseTRC(in *input.Input, channel int) (*trace, error) {
	start := max(bytes.Index(in.Head, []byte("WAVEDESC\x00")), 0) // behind a short prefix, such as "#9000001350"
	desc := in.Head[start:]
	at := trcTemplate2
	if len(desc) > trcTemplate && bytes.HasPrefix(desc[trcTemplate:], []byte("LECROY_1_")) {
		at = trcTemplate1
	}
	if len(desc) < at.size {
		return nil, input.ErrCutShort
	}
	f := input.Fields{Data: desc, BigEndian: desc[trcOrder] == 0}
	t := &trace{}
	t.info.Identity = cString(desc[at.instrument : at.instrument+16])
	t.setInterval(f.Float(at.interval, 4))
	if err := t.oneChannel(channel); err != nil {
		return nil, err
	}
	if bits := int(f.Uint(at.bits, 2)); bits <= codes.MaxBits && at == trcTemplate1 {
		t.usualBits = bits // these scopes save a single sweep in finer steps
	} else if bits <= codes.MaxBits {
		t.HeaderBits = bits
	}
	t.Altered = trcAlteration(f.Uint(at.recordType, 2), f.Uint(at.recordType+2, 2), f.Uint(at.sweeps, 4))
	if every := f.Uint(at.sparsing, 4); at.sparsing != 0 && every > 1 && every < math.MaxInt32 {
		t.note("the scope saved only one sample in %d", every)
	}

	offset := int64(start)
	for field := trcLengths; field < at.dataLength; field += 4 {
		offset += f.Uint(field, 4)
	}
	size := f.Uint(trcType, 2) + 1
	segments := max(f.Uint(at.segments, 4), 1)
	length := f.Uint(at.dataLength, 4)
	if size > 2 || f.Uint(trcLengths, 4) < int64(at.size) || length%(size*segments) != 0 {
		return nil, errDamaged("lengths that do not agree")
	}
	return t, t.setArray(in, input.Array{
		Word:    word.Format{Size: int(size), Signed: true, BigEndian: f.BigEndian},
		Records: segments,
		Record:  input.EvenRecords(offset, length/segments/size, length/segments),
	})
}

func trcAlteration(recordType, processing, sweeps int64) string {
	const singleSweep, interleaved, extrema, sequence, centredRIS, peakDetect = 0, 1, 6, 7, 8, 9
	const filtered, interpolated, cumulative = 1, 2, 7
	switch {
	case recordType == extrema || recordType == peakDetect:
		return envelopeTrace
	case recordType == interleaved || recordType == centredRIS:
		return piecedTrace
	case recordType != singleSweep && recordType != sequence:
		return mathTrace
	case processing == filtered:
		return "a filtered trace"
	case processing == interpolated:
		return interpolatedTrace
	case processing == cumulative || sweeps > 1:
		return averagedTrace
	}
	return ""
}
