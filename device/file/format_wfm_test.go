package file

import (
	"encoding/binary"
	"fmt"
	"slices"
	"testing"
)

// wfm is what a test sets in a Tektronix .wfm file.
type wfm struct {
	order                   binary.ByteOrder
	version                 int
	format                  uint32
	storage, spacing, sweep uint32
	summary                 uint16
}

// file writes the fields one after the other, so it shares no offset with the parser.
func (w wfm) file(size int, frames ...any) []byte {
	blank := func(n int) []byte { return make([]byte, n) }
	view := 56 // of a dimension, with a density of 4 bytes
	if w.version == 3 {
		view += 4
	}
	padding := slices.Repeat([]byte{0x55}, 16*size)
	start := uint32(len(padding))
	end := start + uint32(binary.Size(frames[0]))
	curve := pack(w.order, blank(10), uint32(0), start, end, end+start, end+start)

	body := pack(w.order, blank(44), uint32(2), blank(28))
	if w.version > 1 {
		body = pack(w.order, body, w.summary)
	}
	body = pack(w.order, body, blank(12),
		blank(72), w.format, w.storage, blank(20+view), blank(100+view),
		4e-11, blank(68+view), blank(76+view),
		w.spacing, w.sweep, blank(16), blank(24), curve,
		blank(24*(len(frames)-1)), slices.Repeat(curve, len(frames)-1))
	mark := map[bool]string{true: "\x0f\x0f", false: "\xf0\xf0"}[w.order == le]
	out := pack(w.order, mark, fmt.Sprintf(":WFM#00%d", w.version), blank(5), uint8(size), uint32(78+len(body)),
		blank(52), uint32(len(frames)-1), blank(2), body)
	for _, frame := range frames {
		out = append(out, pack(w.order, padding, frame, padding)...)
	}
	return append(out, "checksum"...)
}

func wfmExamples() (examples []example) {
	codes := signal(600)
	signed := shifted(codes, -128)
	thirds := slices.Collect(slices.Chunk(signed, 200))
	padded := func(i int) []uint16 { return words(thirds[i], 256, 0) }
	for version := 1; version <= 3; version++ {
		for _, order := range []binary.ByteOrder{le, be} {
			examples = append(examples, example{
				name: fmt.Sprint("wfm ", version, order), want: thirds, signed: true, rate: 25e9,
				data: wfm{order: order, version: version}.file(2, padded(0), padded(1), padded(2)),
			})
		}
	}
	with := func(w wfm, size int, frames ...any) []byte {
		w.order, w.version = le, 3
		return w.file(size, frames...)
	}
	endless := with(wfm{}, 2, padded(0))
	copy(endless[72:], "\xff\xff\xff\xff")
	return append(examples,
		example{name: "wfm int8", data: with(wfm{format: 7}, 1, bytesOf(signed)), want: one(signed), signed: true,
			rate: 25e9},
		example{name: "wfm volts", data: with(wfm{format: 4}, 4, voltsOf(codes)), want: one(codes), rate: 25e9},
		example{name: "wfm summary frame",
			data: with(wfm{summary: 1}, 2, padded(0), padded(1), words(thirds[2], 255, 0)),
			want: thirds[:2], signed: true, rate: 25e9, note: "last frame"},
		example{name: "wfm envelope", data: with(wfm{storage: 1}, 2, padded(0)), refusal: "envelope"},
		example{name: "wfm interpolated", data: with(wfm{spacing: 4}, 2, padded(0)), refusal: "interpolated"},
		example{name: "wfm equivalent time", data: with(wfm{sweep: 2}, 2, padded(0)), refusal: "many triggers"},
		example{name: "wfm of the wrong size", data: with(wfm{format: 4}, 2, padded(0)), refusal: "damaged"},
		example{name: "wfm of 4 billion frames", data: endless, refusal: "damaged"},
		example{name: "wfm 4", data: wfm{order: le, version: 4}.file(2, padded(0)), refusal: "versions 1 to 3"},
	)
}

func TestWFM(t *testing.T) { check(t, wfmExamples()...) }
