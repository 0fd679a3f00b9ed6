package lab

import (
	"math"
	"math/rand/v2"
	"reflect"
	"testing"

	"rbglab/device/connect"
	"rbglab/embedding"
	"rbglab/extractor"
	"rbglab/internal/base/progress"
	"rbglab/internal/base/testbits"
	"rbglab/internal/lab/acquire"
	"rbglab/sp80022"
)

func TestALagAtTheEchoOfTheSamplesIsCalledTheDelay(t *testing.T) {
	// One sample in five is that of 150 before, so the samples have that signature, and the bits a trace of it.
	const delay, lsbs = 150, 3
	random := rand.New(rand.NewPCG(1, 2))
	codes := make([]int32, 60_000)
	for i := range codes {
		codes[i] = int32(math.Round(128 + 25*random.NormFloat64()))
		if i >= delay && random.IntN(5) == 0 {
			codes[i] = codes[i-delay]
		}
	}
	params := sp80022.DefaultParams()
	params.BlockBits = shortBlock
	run := func(workers int, key embedding.Key) Result {
		feed := acquire.NewFeed(&codeSource{codes: codes, chunk: 1000}, connect.Config{})
		in := testbits.Must(acquire.Extracting(feed, extractor.Settings{LSBs: lsbs}))
		battery := testbits.Must(sp80022.New(params))
		plan := Plan{Battery: battery, WholeRun: true, Workers: workers, Payload: Payload{Key: key}}
		trial := testbits.Must(NewTrial(NewSequence(in, Extent{BlockBits: shortBlock}), plan, &progress.Meter{}))
		if err := trial.Run(t.Context(), "testing"); err != nil {
			t.Fatal(err)
		}
		return trial.Result()
	}
	plain, keyed := run(1, nil), run(3, embedding.Key{{K: 5, G: 0}})
	faults := plain.Original.WholeRun.Faults
	if len(faults) != 1 || faults[0].Lag != delay*lsbs || faults[0].LagSamples != delay || !faults[0].AtDelay {
		t.Errorf("%q", faults)
	}
	if !reflect.DeepEqual(keyed.Embedded.WholeRun, plain.Original.WholeRun) {
		t.Error("with a key and more workers, the tests saw other bits than the original's")
	}
}
