package runs

import (
	"context"
	"errors"
	"testing"

	"rbglab/device"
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
	return device.Chunk{Codes: []int32{0}, Last: s.chunks == 0}, nil
}

func TestScopeIsNotArmedWhileTheKeptSamplesAreTested(t *testing.T) {
	scope := &oneAcquisition{chunks: 3}
	d := startDiscarding(scope)
	defer d.cancel()
	<-d.done
	if err := d.finish(t.Context()); err != nil || scope.chunks != 0 {
		t.Errorf("%d chunks are left (%v)", scope.chunks, err)
	}
}
