package file

import (
	"errors"
	"fmt"

	"rbglab/internal/format/input"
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

func parseWFM(in *input.Input, channel int) (*trace, error) {
	head := in.Head
	if len(head) < wfmLayouts['1'].size {
		return nil, input.ErrCutShort
	}
	version := head[wfmVersion]
	at, known := wfmLayouts[version]
	if !known {
		return nil, errors.New("only versions 1 to 3 of Tektronix .wfm are read: save the waveform as .isf or CSV")
	}
	if len(head) < at.size {
		return nil, input.ErrCutShort
	}
	f := input.Fields{Data: head, BigEndian: head[0] == 0xf0}
	a, err := at.frames(f)
	if err != nil {
		return nil, err
	}
	const vector = 2
	if f.Uint(wfmDataType, 4) != vector {
		return nil, errors.New("this Tektronix .wfm file holds logic levels or a histogram: save an analog channel")
	}
	t := &trace{usualBits: 12}
	t.info.Identity = cString(head[wfmLabel : wfmLabel+32])
	t.setInterval(f.Float(at.horizontal, 8))
	t.Altered = at.alteration(f, a.Records)
	if version != '1' && f.Uint(wfmSummary, 2) != 0 && a.Records > 1 {
		a.Records--
		t.note("the last frame is an average or envelope of the others, and is left out")
	}
	if err := t.oneChannel(channel); err != nil {
		return nil, err
	}
	return t, t.setArray(in, a)
}

// frames finds the samples. Each frame has some padding before and after them, for the display's interpolation.
func (at wfmLayout) frames(f input.Fields) (input.Array, error) {
	const formatField, startField, endField, paddedEndField, bytesPerFrame = 72, 14, 18, 22, 54
	number := f.Uint(at.vertical+formatField, 4)
	if number >= int64(len(wfmWords)) || wfmWords[number].Size != int(f.Data[wfmPointSize]) {
		return input.Array{}, errDamagedWFM("the format of its points")
	}
	a := input.Array{Word: wfmWords[number], Records: f.Uint(wfmMoreFrames, 4) + 1}
	a.Word.BigEndian = f.BigEndian
	size := int64(a.Word.Size)
	offset := f.Uint(wfmCurveOffset, 4)
	start, end := f.Uint(at.curve+startField, 4), f.Uint(at.curve+endField, 4)
	stride := f.Uint(at.curve+paddedEndField, 4)
	if offset < int64(at.size)+(a.Records-1)*bytesPerFrame || end < start || stride < end || (end-start)%size != 0 {
		return input.Array{}, errDamagedWFM("offsets that do not agree")
	}
	a.Record = input.EvenRecords(offset+start, (end-start)/size, stride)
	return a, nil
}

func (at wfmLayout) alteration(f input.Fields, frames int64) string {
	const storageField, sweepField, baseField = 76, 4, 8
	const minMax, equivalentTime, magnitude, phase = 1, 2, 1, 2
	storage, base := f.Uint(at.vertical+storageField, 4), f.Uint(at.timeBase+baseField, 4)
	switch {
	case storage == minMax:
		return envelopeTrace + ", or pairs of I and Q"
	case storage != 0, base == magnitude, base == phase:
		return mathTrace
	case f.Uint(at.timeBase+sweepField, 4) == equivalentTime:
		return piecedTrace
	case f.Uint(at.timeBase, 4) > 1: // the spacing of the points that were measured
		return interpolatedTrace
	case f.Uint(wfmAccumulated, 4) > frames:
		return averagedTrace
	}
	return ""
}
