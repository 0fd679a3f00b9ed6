package acquire

import (
	"reflect"
	"testing"

	"pgregory.net/rapid"

	"rbglab/device"
	"rbglab/internal/base/testbits"
)

func TestWindowKeepsTheLatestSamplesAndTheirRecords(t *testing.T) {
	testbits.Check(t, func(t *rapid.T) {
		w := Window{Limit: rapid.IntRange(1, 30).Draw(t, "limit")}
		var recordOf []int // of each sample, whose code is its index
		for i, size := range rapid.SliceOfN(rapid.IntRange(1, 20), 1, 20).Draw(t, "sizes") {
			chunk, record := device.Chunk{First: i == 0 || rapid.Bool().Draw(t, "first")}, i
			if !chunk.First {
				record = recordOf[len(recordOf)-1]
			}
			for range size {
				chunk.Codes, recordOf = append(chunk.Codes, int32(len(recordOf))), append(recordOf, record)
			}
			w.Add(chunk)
		}
		var want [][]int32
		for i := max(len(recordOf)-w.Limit, 0); i < len(recordOf); i++ {
			if want == nil || recordOf[i] != recordOf[i-1] {
				want = append(want, nil)
			}
			want[len(want)-1] = append(want[len(want)-1], int32(i))
		}
		if got := w.Records(); !reflect.DeepEqual(got, want) {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
}

func TestFirstSamplesStopAtTheirLimit(t *testing.T) {
	first := FirstSamples{Limit: 5}
	for _, chunk := range []device.Chunk{
		{Codes: []int32{1, 2}, First: true},
		{Codes: []int32{3}},
		{Codes: []int32{4, 5, 6}, First: true},
		{Codes: []int32{7}, First: true},
	} {
		first.Add(chunk)
	}
	if want := [][]int32{{1, 2, 3}, {4, 5}}; !reflect.DeepEqual(first.Records, want) {
		t.Errorf("got %v, want %v", first.Records, want)
	}
}
