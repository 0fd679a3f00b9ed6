package file

import (
	"errors"
	"fmt"

	"rbglab/internal/format/word"
)

// Offsets in a Tektronix .wfm file that all versions share.
const (
	wfmVersion     = 9
	wfmPointSize   = 15
	wfmCurveOffset = 16
	wfmLabel       = 40
	wfmMoreFrames  = 72 // FastFrame's frames, less one
	wfmDataType    = 122
	wfmAccumulated = 134
	wfmSummary     = 154 // from version 2 on
)

// wfmLayout has the offsets of the parts that moved. Version 2 added the summary
// frame's field, and version 3 widened a field in each of the four dimensions.
type wfmLayout struct{ vertical, horizontal, timeBase, curve, size int }

var wfmLayouts = map[byte]wfmLayout{
	'1': {vertical: 166, horizontal: 478, timeBase: 742, curve: 790, size: 820},
	'2': {vertical: 168, horizontal: 480, timeBase: 744, curve: 792, size: 822},
	'3': {vertical: 168, horizontal: 488, timeBase: 760, curve: 808, size: 838},
}

// wfmWords has the formats of a point, by their number.
var wfmWords = []word.Format{
	{Size: 2, Signed: true}, {Size: 4, Signed: true}, {Size: 4}, {Size: 8},
	word.Float32, word.Float64, word.Byte, {Size: 1, Signed: true},
}

func errDamagedWFM(what string) error {
	return fmt.Errorf("this Tektronix .wfm file is damaged (%s): copy or save it again", what)
}

func parseWFM(in *input, channel int) (*trace, error) {
	head := in.Head
	if len(head) < wfmLayouts['1'].size {
		return nil, errCutShort
	}
	version := head[wfmVersion]
	at, known := wfmLayouts[version]
	if !known {
		return nil, errors.New("only versions 1 to 3 of Tektronix .wfm are read: save the waveform as .isf or CSV")
	}
	if len(head) < at.size {
		return nil, errCutShort
	}
	f := fields{data: head, bigEndian: head[0] == 0xf0}
	a, err := at.frames(f)
	if err != nil {
		return nil, err
	}
	const vector = 2
	if f.uint(wfmDataType, 4) != vector {
		return nil, errors.New("this Tektronix .wfm file holds logic levels or a histogram: save an analog channel")
	}
	t := &trace{usualBits: 12}
	t.info.Identity = cString(head[wfmLabel : wfmLabel+32])
	t.setInterval(f.float(at.horizontal, 8))
	t.Altered = at.alteration(f, a.records)
	if version != '1' && f.uint(wfmSummary, 2) != 0 && a.records > 1 {
		a.records--
		t.note("the last frame is an average or envelope of the others, and is left out")
	}
	if err := t.oneChannel(channel); err != nil {
		return nil, err
	}
	return t, t.setArray(in, a)
}

// frames finds the samples. Each frame has some padding before and after them, for the display's interpolation.
func (at wfmLayout) frames(f fields) (array, error) {
	const formatField, startField, endField, paddedEndField, bytesPerFrame = 72, 14, 18, 22, 54
	number := f.uint(at.vertical+formatField, 4)
	if number >= int64(len(wfmWords)) || wfmWords[number].Size != int(f.data[wfmPointSize]) {
		return array{}, errDamagedWFM("the format of its points")
	}
	a := array{word: wfmWords[number], records: f.uint(wfmMoreFrames, 4) + 1}
	a.word.BigEndian = f.bigEndian
	size := int64(a.word.Size)
	offset := f.uint(wfmCurveOffset, 4)
	start, end := f.uint(at.curve+startField, 4), f.uint(at.curve+endField, 4)
	stride := f.uint(at.curve+paddedEndField, 4)
	if offset < int64(at.size)+(a.records-1)*bytesPerFrame || end < start || stride < end || (end-start)%size != 0 {
		return array{}, errDamagedWFM("offsets that do not agree")
	}
	a.record = evenRecords(offset+start, (end-start)/size, stride)
	return a, nil
}

func (at wfmLayout) alteration(f fields, frames int64) string {
	const storageField, sweepField, baseField = 76, 4, 8
	const minMax, equivalentTime, magnitude, phase = 1, 2, 1, 2
	storage, base := f.uint(at.vertical+storageField, 4), f.uint(at.timeBase+baseField, 4)
	switch {
	case storage == minMax:
		return envelopeTrace + ", or pairs of I and Q"
	case storage != 0, base == magnitude, base == phase:
		return mathTrace
	case f.uint(at.timeBase+sweepField, 4) == equivalentTime:
		return piecedTrace
	case f.uint(at.timeBase, 4) > 1: // the spacing of the points that were measured
		return interpolatedTrace
	case f.uint(wfmAccumulated, 4) > frames:
		return averagedTrace
	}
	return ""
}
