package lab

import (
	"reflect"
	"testing"

	"rbglab/device/connect"
	"rbglab/extractor"
	"rbglab/internal/base/progress"
	"rbglab/internal/base/testbits"
	"rbglab/internal/lab/acquire"
	"rbglab/internal/lab/assess"
	"rbglab/sp80022"
)

func TestAnEarlyAssessmentIsThatOfTheEnd(t *testing.T) {
	const assessed = 2 * historyBlockSamples
	var codes []int32
	for _, b := range testbits.Bytes("carrier-1", 20*historyBlockSamples) {
		codes = append(codes, int32(b))
	}
	params := sp80022.DefaultParams()
	params.BlockBits = historyBlockBits
	battery := testbits.Must(sp80022.New(params))
	entropyOf := func(early bool) *assess.Entropy {
		feed := acquire.NewFeed(&codeSource{codes: codes, chunk: 777}, connect.Config{})
		in := testbits.Must(acquire.Extracting(feed, extractor.Settings{Order: 0, LSBs: 8}))
		in.Opening.Limit = assessed
		plan := Plan{Battery: battery, Entropy: true, EarlyEntropy: early}
		trial := testbits.Must(NewTrial(NewSequence(in, Extent{BlockBits: historyBlockBits}), plan, &progress.Meter{}))
		if err := trial.Run(t.Context(), "testing"); err != nil {
			t.Fatal(err)
		}
		return trial.Result().Entropy
	}
	early, late := entropyOf(true), entropyOf(false)
	if early == nil || early.Samples != assessed || !reflect.DeepEqual(early, late) {
		t.Errorf("early %+v, at the end %+v", early, late)
	}
}
