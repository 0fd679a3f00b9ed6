package file

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"rbglab/device/internal/codes"
	"rbglab/internal/advice"
	"rbglab/internal/format/input"
	"rbglab/internal/format/sniff"
	"rbglab/internal/format/word"
)

// A Keysight or Rigol .bin file is a list of waveforms, each a header and some
// buffers. These are offsets in a waveform's header.
const (
	binType     = 4
	binBuffers  = 8
	binInterval = 32
	binFrame    = 88 // model and serial number
	binLabel    = 112
	binSegment  = 136
	binSize     = 140

	maxWaveforms = 1 << 18
)

// binWaveform is one channel, or one segment of a channel.
type binWaveform struct {
	frame, label string
	kind         uint32 // 1 normal, 2 peak detect, 3 average
	segment      uint32
	interval     float64
	analog       bool
	samples      input.Span
}

// binStart returns the offset of the first waveform, and whether sizes have 64 bits.
func binStart(head []byte) (int64, bool) {
	if string(head[2:4]) == "03" {
		return 16, true
	}
	return 12, false
}

// errMSO5074 is about a fault of that model's firmware.
var errMSO5074 = errors.New("the header does not match the data, as when a Rigol MSO5000 saves bytes and " +
	"calls them volts: save the waveform as CSV, or update the scope's firmware")

func parseBin(in *input.Input, channel int) (*trace, error) {
	// The header's file size is wrong in some Rigol files, so only the lengths of the parts count.
	at, wide := binStart(in.Head)
	count := binary.LittleEndian.Uint32(in.Head[at-4:])
	if count > maxWaveforms {
		return nil, fmt.Errorf("the file lists %d waveforms: save at most %d in one", count, maxWaveforms)
	}
	var labels []string
	var channels []binWaveform
	var segments [][]input.Span
	c := in.Open()
	for range count {
		w, end, err := readBinWaveform(c, at, wide)
		if err != nil {
			return nil, err
		}
		at = end
		i := slices.Index(labels, w.label)
		if i < 0 || w.label == "" || w.segment == channels[i].segment {
			i = len(labels)
			if i == maxChannels {
				return nil, errDamaged("number of channels")
			}
			labels = append(labels, w.label)
			channels = append(channels, w)
			segments = append(segments, nil)
		}
		segments[i] = append(segments[i], w.samples)
	}
	if count == 0 {
		return nil, errNoSamples
	}
	if in.Format == sniff.RigolBin && strings.HasPrefix(channels[0].frame, "MSO5") && holdsBytes(in.Head, channels[0]) {
		return nil, errMSO5074
	}
	t := &trace{}
	t.Holds = codes.Volts
	i, err := t.pickChannel(channel, labels)
	if err != nil {
		return nil, err
	}
	w := channels[i]
	if !w.analog {
		return nil, advice.Errorf("the channel holds logic levels or counts, not volts").
			Try("pick another with %v", advice.Channel)
	}
	t.checkMode(map[uint32]string{2: "peak detect", 3: "average"}[w.kind])
	t.info.Identity = w.frame
	t.setInterval(w.interval)
	if strings.HasPrefix(w.frame, "DHO") {
		t.HeaderBits = 12
	}
	return t, t.setArray(in, input.Array{
		Word:    word.Float32,
		Records: int64(len(segments[i])),
		Record:  func(n int64) input.Span { return segments[i][n] },
	})
}

// holdsBytes reports whether a waveform's floats are no voltages, or the file goes on far beyond its stated size.
func holdsBytes(head []byte, w binWaveform) bool {
	stated := int64(binary.LittleEndian.Uint32(head[4:]))
	end := w.samples.Offset + 4*w.samples.Samples
	if end == stated && binary.LittleEndian.Uint32(head[8:]) == 1 && int64(len(head)) > end+binSize {
		return true
	}
	for at := w.samples.Offset; w.analog && at+4 <= min(end, int64(len(head))); at += 4 {
		if v := math.Abs(word.Float32.Value(head[at:])); v > 1e9 && v < 9e37 {
			return true
		}
	}
	return false
}

// readBinWaveform describes the waveform at an offset, and returns where it ends.
func readBinWaveform(c *input.Cursor, at int64, wide bool) (w binWaveform, end int64, err error) {
	le := binary.LittleEndian
	h, err := c.Peek(at, binSize)
	if err != nil {
		return w, 0, err
	}
	w = binWaveform{
		frame:    cString(h[binFrame:binLabel]),
		label:    cString(h[binLabel : binLabel+16]),
		kind:     le.Uint32(h[binType:]),
		segment:  le.Uint32(h[binSegment:]),
		interval: math.Float64frombits(le.Uint64(h[binInterval:])),
	}
	length, buffers := int64(le.Uint32(h)), le.Uint32(h[binBuffers:])
	if length < binSegment || buffers == 0 || buffers > 4 {
		return w, 0, errDamaged("a waveform's layout")
	}
	at += length
	for i := range buffers {
		const lastFloatType = 3 // normal, maxima, minima
		b, err := c.Peek(at, 16)
		if err != nil {
			return w, 0, err
		}
		length, size := int64(le.Uint32(b)), int64(le.Uint32(b[8:]))
		if wide {
			size = int64(le.Uint64(b[8:]))
		}
		if length < 12 || size < 0 || size > 1<<48 {
			return w, 0, errDamaged("a buffer's length")
		}
		if i == 0 {
			w.analog = le.Uint16(b[4:]) <= lastFloatType && le.Uint16(b[6:]) == 4
			w.samples = input.Span{Offset: at + length, Samples: size / 4}
		}
		at += length + size
	}
	return w, at, nil
}
