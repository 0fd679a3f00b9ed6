package assess

import (
	"context"
	"errors"
	"io"
	"testing"

	"rbglab/device/connect"
	"rbglab/extractor"
	"rbglab/internal/base/progress"
	"rbglab/internal/base/testbits"
	"rbglab/internal/lab/acquire"
)

// cancellingReader cancels once 2000 samples have been taken from it.
type cancellingReader struct {
	io.Reader
	meter  *progress.Meter
	cancel context.CancelFunc
}

func (r cancellingReader) Read(p []byte) (int, error) {
	if r.meter.Progress().Done >= 2000 {
		r.cancel()
	}
	return r.Reader.Read(p[:min(len(p), 500)])
}

func TestAStoppedStreamIsAssessedAsFarAsItCame(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	var meter progress.Meter
	source := acquire.Source{
		Config:  connect.Config{Address: "-", SampleFormat: "u8"},
		Options: connect.Options{Stdin: cancellingReader{testbits.Stream("codes"), &meter, cancel}},
	}
	plan := EntropyPlan{Samples: StandardSamples, Settings: extractor.DefaultSettings(), StandardOnly: true}
	r, err := MeasureEntropy(ctx, source, plan, &meter)
	if !errors.Is(err, context.Canceled) || r == nil || !r.Partial || r.Entropy.Samples < 2000 {
		t.Errorf("got %+v, %v; want a partial result and the cancellation", r, err)
	}
}
