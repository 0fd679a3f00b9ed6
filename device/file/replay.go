package file

import (
	"encoding/binary"
	"encoding/json"
	"fmt"
	"strings"

	"rbglab/device"
	"rbglab/internal/npy"
)

// captureHeader is the JSON in a capture's header.
type captureHeader struct {
	Format   int         `json:"format"`
	Closed   bool        `json:"closed"`
	Records  int64       `json:"records"`
	StartsAt int64       `json:"starts_at"`
	Source   device.Info `json:"source"`
}

func isCapture(head []byte) bool {
	h, err := npy.Parse(head)
	return err == nil && strings.HasPrefix(h.Comment, captureMark)
}

func parseCapture(in *input, head []byte, channel int) (*trace, error) {
	vector, err := npy.Parse(head)
	if err != nil {
		return nil, err
	}
	var h captureHeader
	err = json.Unmarshal([]byte(strings.TrimPrefix(vector.Comment, captureMark)), &h)
	size, samples := int64(vector.Type.Size), vector.Len()
	switch {
	case h.Format > captureFormat:
		return nil, fmt.Errorf("the capture has format %d, and this version reads format %d: update rbglab", h.Format, captureFormat)
	case err != nil, h.Format < 1, size > 2, h.Source.ADCBits < 1, h.Source.ADCBits > maxBits, h.Source.SampleRate < 0:
		return nil, errDamaged("the capture's description")
	case samples == 0:
		return nil, errNoSamples
	case h.Records < 1, h.Records > min(samples, maxRecords), h.StartsAt < int64(vector.Size)+samples*size:
		return nil, errDamaged("the capture's records")
	}
	starts, err := readStarts(in, h, samples)
	if err != nil {
		return nil, err
	}
	t := &trace{info: h.Source, holds: recorded}
	if !strings.Contains(h.Source.Identity, h.Source.Name) {
		t.info.Identity = strings.TrimSuffix(h.Source.Name+", "+h.Source.Identity, ", ")
	}
	if !h.Closed {
		t.note("the capture was never closed, so its last record may be shorter than the source made it")
	}
	if _, err := t.pickChannel(channel, make([]string, 1)); err != nil {
		return nil, err
	}
	return t, t.setArray(in, array{word: vector.Type, records: h.Records, record: func(i int64) span {
		return span{int64(vector.Size) + starts[i]*size, starts[i+1] - starts[i]}
	}})
}

// readStarts returns the index of each record's first sample, and then the number of samples.
func readStarts(in *input, h captureHeader, samples int64) ([]int64, error) {
	starts := []int64{0}
	c := in.open()
	for i := int64(1); i < h.Records; i++ {
		entry, err := c.peek(h.StartsAt+8*i, 8)
		if err != nil {
			return nil, err
		}
		start := int64(binary.LittleEndian.Uint64(entry))
		if start <= starts[i-1] || start >= samples {
			return nil, errDamaged("the capture's records")
		}
		starts = append(starts, start)
	}
	return append(starts, samples), nil
}
