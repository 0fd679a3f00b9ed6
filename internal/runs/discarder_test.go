package runs

import (
	"context"
	"errors"
	"testing"

	"rbglab/device"
	"rbglab/internal/lab/acquire"
)

// oneAcquisition is a scope with a record of so many chunks, which must not be armed again.
type oneAcquisition struct {
	device.Source
	chunks int
}

func (s *oneAcquisition) Read(context.Context) (device.Chunk, error) {
	if s.chunks == 0 {
		return device.Chunk{}, errors.New("the scope was armed again")
	}
	s.chunks--
	return device.Chunk{Codes: []int32{0}}, nil
}

func (s *oneAcquisition) RecordEnded() bool { return s.chunks == 0 }

func TestScopeIsNotArmedWhileTheKeptSamplesAreTested(t *testing.T) {
	scope := &oneAcquisition{chunks: 3}
	d := startDiscarding(acquire.Feed{Source: scope})
	defer d.cancel()
	<-d.done
	if err := d.finish(t.Context()); err != nil || scope.chunks != 0 {
		t.Errorf("%d chunks are left (%v)", scope.chunks, err)
	}
}
