package file

import (
	"errors"
	"fmt"

	"rbglab/internal/npy"
)

// maxScopeChannels tells the channels of a table from its records or samples.
const maxScopeChannels = 8

// parseNPY reads a vector, a few channels side by side, or a stack of records.
func parseNPY(in *input, head []byte, channel int) (*trace, error) {
	h, err := npy.Parse(head)
	if err != nil {
		return nil, err
	}
	if len(h.Shape) > 2 {
		return nil, fmt.Errorf("the array has %d axes: save one, or two for channels or records", len(h.Shape))
	}
	if h.Len() == 0 {
		return nil, errNoSamples
	}
	// The file holds so many runs of so many elements.
	runs, length := int64(1), h.Len()
	if len(h.Shape) == 2 {
		runs, length = h.Shape[0], h.Shape[1]
		if h.Fortran {
			runs, length = length, runs
		}
	}
	t := &trace{}
	t.info.Identity = h.Type.String()
	offset, runBytes := int64(h.Size), length*int64(h.Type.Size)
	a := array{word: h.Type, records: 1}
	switch {
	case runs <= maxScopeChannels && runs < length || runs == 1:
		a.channel, err = t.pickChannel(channel, make([]string, runs))
		a.record, a.channel = evenRecords(offset+int64(a.channel)*runBytes, length, 0), 0
	case length <= maxScopeChannels:
		a.channel, err = t.pickChannel(channel, make([]string, length))
		a.record, a.channels = evenRecords(offset, runs, 0), int(length)
	case h.Fortran:
		err = errors.New("the array is in Fortran order, so its records are unclear: save numpy.ascontiguousarray(a), one record a row")
	default:
		_, err = t.pickChannel(channel, make([]string, 1))
		a.record, a.records = evenRecords(offset, length, runBytes), runs
		t.note("each of the %d rows is read as a record of %d samples", runs, length)
	}
	if err != nil {
		return nil, err
	}
	return t, t.setArray(in, a)
}
