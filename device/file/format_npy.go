package file

import (
	"errors"
	"fmt"

	"rbglab/internal/format/npy"
	"rbglab/internal/format/rows"
)

// parseNPY reads a vector, a few channels side by side, or a stack of records.
func parseNPY(in *input, channel int) (*trace, error) {
	h, err := npy.Parse(in.Head)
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
	t.info.Identity = npy.TypeName(h.Type)
	offset, runBytes := int64(h.Size), length*int64(h.Type.Size)
	a := array{word: h.Type, records: 1}
	var i int
	switch {
	case runs <= rows.MaxChannels && runs < length || runs == 1:
		i, err = t.pickChannel(channel, make([]string, runs))
		a.record = evenRecords(offset+int64(i)*runBytes, length, 0)
	case length <= rows.MaxChannels:
		i, err = t.pickChannel(channel, make([]string, length))
		a.record = evenRecords(offset, runs, 0)
		a.frame = int(runBytes)
		a.lane = i * h.Type.Size
	case h.Fortran:
		err = errors.New("the array is in Fortran order, so its records are unclear: " +
			"save numpy.ascontiguousarray(a), one record a row")
	default:
		err = t.oneChannel(channel)
		a.records = runs
		a.record = evenRecords(offset, length, runBytes)
		t.note("each of the %d rows is read as a record of %d samples", runs, length)
	}
	if err != nil {
		return nil, err
	}
	return t, t.setArray(in, a)
}
