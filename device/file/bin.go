package file

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"rbglab/internal/npy"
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
	samples      span
}

// binStart returns the offset of the first waveform, and whether sizes have 64 bits.
func binStart(head []byte) (int64, bool) {
	if string(head[2:4]) == "03" {
		return 16, true
	}
	return 12, false
}

func isBin(vendor string) func(head []byte) bool {
	return func(head []byte) bool {
		if len(head) < 20 || string(head[:2]) != vendor || !isDigit(head[2]) || !isDigit(head[3]) {
			return false
		}
		// Four characters are too little to tell it from random bits.
		at, _ := binStart(head)
		length := binary.LittleEndian.Uint32(head[at:])
		return length >= binSegment && length < 1<<10
	}
}

func parseBin(in *input, head []byte, channel int) (*trace, error) {
	// The header's file size is wrong in some Rigol files, so only the lengths of the parts count.
	at, wide := binStart(head)
	count := binary.LittleEndian.Uint32(head[at-4:])
	if count > maxWaveforms {
		return nil, fmt.Errorf("the file lists %d waveforms: save at most %d in one", count, maxWaveforms)
	}
	var labels []string
	var channels []binWaveform
	var segments [][]span
	c := in.open()
	for range count {
		w, end, err := readBinWaveform(c, at, wide)
		if err != nil {
			return nil, err
		}
		at = end
		i := slices.Index(labels, w.label)
		if i < 0 || w.label == "" || w.segment == channels[i].segment {
			if i = len(labels); i == maxChannels {
				return nil, errDamaged("number of channels")
			}
			labels, channels, segments = append(labels, w.label), append(channels, w), append(segments, nil)
		}
		segments[i] = append(segments[i], w.samples)
	}
	if count == 0 {
		return nil, errNoSamples
	}
	t := &trace{holds: volts}
	i, err := t.pickChannel(channel, labels)
	if err != nil {
		return nil, err
	}
	w := channels[i]
	if !w.analog {
		return nil, errors.New("the channel holds logic levels or counts, not volts: pick another with --channel")
	}
	t.checkMode(map[uint32]string{2: "peak detect", 3: "average"}[w.kind])
	t.info.Identity = w.frame
	t.setInterval(w.interval)
	if strings.HasPrefix(w.frame, "DHO") {
		t.adcBits = 12
	}
	return t, t.setArray(in, array{
		word:    npy.Type{Kind: 'f', Size: 4},
		records: int64(len(segments[i])),
		record:  func(n int64) span { return segments[i][n] },
	})
}

// readBinWaveform describes the waveform at an offset, and returns where it ends.
func readBinWaveform(c *cursor, at int64, wide bool) (w binWaveform, end int64, err error) {
	le := binary.LittleEndian
	h, err := c.peek(at, binSize)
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
		b, err := c.peek(at, 16)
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
			w.samples = span{at + length, size / 4}
		}
		at += length + size
	}
	return w, at, nil
}
