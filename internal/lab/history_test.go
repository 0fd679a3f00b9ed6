package lab

import (
	"bytes"
	"context"
	"io"
	"math"
	"math/bits"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"rbglab/device"
	"rbglab/device/connect"
	"rbglab/extractor"
	"rbglab/internal/base/progress"
	"rbglab/internal/base/testbits"
	"rbglab/internal/lab/acquire"
	"rbglab/sp80022"
)

// codeSource gives one record of 8-bit codes, in chunks of any length.
type codeSource struct {
	codes []int32
	chunk int
	read  int
}

func (s *codeSource) Info() device.Info { return device.Info{Name: "codes", ADCBits: 8, Finite: true} }
func (s *codeSource) Close() error      { return nil }

func (s *codeSource) Read(context.Context) (device.Chunk, error) {
	if s.read == len(s.codes) {
		return device.Chunk{}, io.EOF
	}
	chunk := device.Chunk{Codes: s.codes[s.read:min(s.read+s.chunk, len(s.codes))], First: s.read == 0}
	s.read += len(chunk.Codes)
	return chunk, nil
}

const (
	historyBlockBits    = 20_000
	historyBlockSamples = historyBlockBits / 8
)

// historyOf tests the bytes as they are, as the codes of a source.
func historyOf(t *testing.T, data []byte, chunk int, tests ...sp80022.Test) Result {
	t.Helper()
	source := &codeSource{chunk: chunk}
	for _, b := range data {
		source.codes = append(source.codes, int32(b))
	}
	in, err := acquire.Extracting(acquire.NewFeed(source, connect.Config{}), extractor.Settings{Order: 0, LSBs: 8})
	if err != nil {
		t.Fatal(err)
	}
	params := sp80022.DefaultParams()
	params.BlockBits = historyBlockBits
	params.Tests = tests
	battery, err := sp80022.New(params)
	if err != nil {
		t.Fatal(err)
	}
	trial, err := NewTrial(NewSequence(in, Extent{BlockBits: historyBlockBits}), Plan{Battery: battery}, &progress.Meter{})
	if err == nil {
		err = trial.Run(t.Context(), "testing")
	}
	if err != nil {
		t.Fatal(err)
	}
	return trial.Result()
}

func TestEachSpanHasTheFiguresOfItsOwnCodes(t *testing.T) {
	data := testbits.Bytes("carrier-1", 7*historyBlockSamples)
	for _, chunk := range []int{1, 777, len(data)} {
		for i, span := range historyOf(t, data, chunk).History.Spans {
			block := data[i*historyBlockSamples:][:historyBlockSamples]
			var codes []float64
			ones := 0
			for _, b := range block {
				codes = append(codes, float64(b))
				ones += bits.OnesCount8(b)
			}
			mean, sigma := stat.PopMeanStdDev(codes, nil)
			clipped := float64(bytes.Count(block, []byte{0})+bytes.Count(block, []byte{255})) / historyBlockSamples
			got := []float64{span.Mean, span.Sigma, span.Clipped, span.Bias}
			want := []float64{mean, sigma, clipped, float64(ones)/historyBlockBits - 0.5}
			if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-9 }) {
				t.Errorf("chunks of %d, block %d: got %v, want %v", chunk, i+1, got, want)
			}
		}
	}
}

func TestOnlyAStretchThatExplainsTheFailureIsNamed(t *testing.T) {
	spoiled := func(blocks int, ranges ...[2]int) []byte {
		data := testbits.Bytes("carrier-1", blocks*historyBlockSamples)
		for _, r := range ranges {
			for i := (r[0] - 1) * historyBlockSamples; i < r[1]*historyBlockSamples; i++ {
				data[i] &= 0x3f
			}
		}
		return data
	}
	for name, c := range map[string]struct {
		data        []byte
		first, last int
	}{
		"good":          {spoiled(60), 0, 0},
		"middle":        {spoiled(60, [2]int{21, 30}), 21, 30},
		"to the end":    {spoiled(60, [2]int{16, 60}), 16, 60},
		"wide spans":    {spoiled(600, [2]int{302, 331}), 302, 331},
		"two stretches": {spoiled(90, [2]int{3, 5}, [2]int{80, 81}), 0, 0},
		"throughout":    {spoiled(60, [2]int{1, 60}), 0, 0},
	} {
		s := historyOf(t, c.data, 4096).History.Stretch
		switch {
		case s == nil && c.first == 0:
		case s == nil || s.FirstBlock != c.first || s.LastBlock != c.last:
			t.Errorf("%s: got %+v", name, s)
		case math.Abs(s.Mean-31.5) > 1 || math.Abs(s.Elsewhere.Mean-127.5) > 2 || math.Abs(s.Bias+0.125) > 0.01:
			t.Errorf("%s: figures %+v", name, s)
		}
	}
	s := historyOf(t, spoiled(60, [2]int{21, 30}), 4096, sp80022.Frequency).History.Stretch
	if s == nil || s.FirstBlock != 21 || s.LastBlock != 30 {
		t.Errorf("with one test: got %+v", s)
	}
}
