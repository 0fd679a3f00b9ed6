package file

import (
	"bytes"
	"math"

	"rbglab/internal/npy"
)

// Offsets in LeCroy's WAVEDESC block.
const (
	trcType       = 32 // 0 bytes, 1 words
	trcOrder      = 34 // 1 low byte first
	trcLengths    = 36 // six blocks that precede the samples, the descriptor first
	trcDataLength = 60
	trcInstrument = 76
	trcSparsing   = 136
	trcSegments   = 144
	trcSweeps     = 148
	trcBits       = 172
	trcInterval   = 176
	trcRecordType = 316
	trcProcessing = 318
	trcSize       = 346
)

// trcStart finds the descriptor behind a short prefix, such as "#9000001350".
func trcStart(head []byte) int { return bytes.Index(head[:min(len(head), 64)], []byte("WAVEDESC\x00")) }

func isTRC(head []byte) bool { return trcStart(head) >= 0 }

func parseTRC(in *input, head []byte, channel int) (*trace, error) {
	start := trcStart(head)
	desc := head[start:]
	if len(desc) < trcSize {
		return nil, errCutShort
	}
	bigEndian := desc[trcOrder] == 0
	field := func(kind byte, size, at int) float64 {
		return npy.Type{Kind: kind, Size: size, BigEndian: bigEndian}.Value(desc[at:])
	}
	short := func(at int) int { return int(field('u', 2, at)) }
	long := func(at int) int64 { return int64(field('u', 4, at)) }

	t := &trace{}
	t.info.Identity = cString(desc[trcInstrument : trcInstrument+16])
	t.setInterval(field('f', 4, trcInterval))
	if bits := short(trcBits); bits <= maxBits {
		t.adcBits = bits
	}
	if _, err := t.pickChannel(channel, make([]string, 1)); err != nil {
		return nil, err
	}
	t.altered = trcAlteration(short(trcRecordType), short(trcProcessing), long(trcSweeps))
	if every := long(trcSparsing); every > 1 && every < math.MaxInt32 {
		t.note("the scope saved only one sample in %d", every)
	}

	offset := int64(start)
	for at := trcLengths; at < trcDataLength; at += 4 {
		offset += long(at)
	}
	size, segments, length := int64(short(trcType)+1), max(long(trcSegments), 1), long(trcDataLength)
	if size > 2 || long(trcLengths) < trcSize || length%(size*segments) != 0 {
		return nil, errDamaged("lengths that do not agree")
	}
	return t, t.setArray(in, array{
		word:    npy.Type{Kind: 'i', Size: int(size), BigEndian: bigEndian},
		records: segments,
		record:  evenRecords(offset, length/segments/size, length/segments),
	})
}

func trcAlteration(recordType, processing int, sweeps int64) string {
	const singleSweep, interleaved, extrema, sequence, centredRIS, peakDetect = 0, 1, 6, 7, 8, 9
	const filtered, interpolated, cumulative = 1, 2, 7
	switch {
	case recordType == extrema || recordType == peakDetect:
		return "an envelope of minima and maxima"
	case recordType == interleaved || recordType == centredRIS:
		return "a trace pieced together from many triggers"
	case recordType != singleSweep && recordType != sequence:
		return "a math trace"
	case processing == filtered:
		return "a filtered trace"
	case processing == interpolated:
		return "an interpolated trace"
	case processing == cumulative || sweeps > 1:
		return "an averaged trace"
	}
	return ""
}
