package tune

import (
	"bytes"
	"context"
	"errors"
	"io"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"rbglab/device"
	"rbglab/device/connect"
	"rbglab/extractor"
	"rbglab/internal/base/bitpack"
	"rbglab/internal/base/progress"
	"rbglab/internal/base/testbits"
	"rbglab/internal/lab/acquire"
	"rbglab/sp80022"
)

// recording is a file of signed 8-bit codes.
type recording struct{ records [][]int32 }

func (*recording) Info() device.Info {
	return device.Info{Name: "recording", ADCBits: 8, Signed: true, Finite: true}
}

func (*recording) Close() error { return nil }

func (r *recording) Read(context.Context) (device.Chunk, error) {
	if len(r.records) == 0 {
		return device.Chunk{}, io.EOF
	}
	chunk := device.Chunk{Codes: r.records[0], First: true}
	r.records = r.records[1:]
	return chunk, nil
}

// noise digitizes normal noise with even codes that are too wide by excess.
func noise(samples int, excess float64) []int32 {
	random := rand.New(rand.NewPCG(1, 2))
	codes := make([]int32, samples)
	for i := range codes {
		pair, rest := math.Modf(64 + 14*random.NormFloat64())
		codes[i] = min(max(2*int32(pair), 0), 254) - 128
		if rest > (1+excess)/2 {
			codes[i]++
		}
	}
	return codes
}

func tuned(t *testing.T, plan Plan, records ...[]int32) (Result, error) {
	params := sp80022.DefaultParams()
	params.BlockBits = 20_000
	plan.Battery = testbits.Must(sp80022.New(params))
	tuning := testbits.Must(New(acquire.NewFeed(&recording{records}, connect.Config{}), plan, &progress.Meter{}))
	err := tuning.Run(t.Context())
	return tuning.Result(), err
}

func TestTapeGivesTheExtractorsBits(t *testing.T) {
	codes := noise(pieceSamples+5000, 0)
	testbits.Check(t, func(t *rapid.T) {
		length := rapid.SampledFrom([]int{1, 7, 1000, len(codes)}).Draw(t, "record")
		all := codes[:min(len(codes), 50*length)]
		tape := testbits.Must(newTape(&recording{slices.Collect(slices.Chunk(all, length))}))
		defer tape.file.Close()
		if err := tape.record(context.Background(), func() bool { return false }); err != nil {
			t.Fatal(err)
		}
		from := rapid.IntRange(0, len(all)).Draw(t, "from")
		to := rapid.IntRange(from, len(all)).Draw(t, "to")
		s := extractor.Settings{Order: rapid.IntRange(0, 8).Draw(t, "order"), LSBs: rapid.IntRange(1, 8).Draw(t, "lsbs")}
		e := testbits.Must(extractor.NewFor(s, extractor.ADC{Bits: 8, Signed: true}))
		var want []byte
		for i := from; i < to; i++ {
			if i%length == 0 {
				e.Restart()
			}
			want = e.Append(want, all[i:i+1])
		}

		records := testbits.Must(tape.records(span{from, to}))
		if !slices.Equal(slices.Concat(records...), all[from:to]) {
			t.Fatal("the records do not match the samples")
		}
		if want := (to-1)/length - from/length + 1; from < to && len(records) != want {
			t.Fatalf("got %d records, want %d", len(records), want)
		}

		const blockBits = 101
		player := testbits.Must(tape.play(s, span{from, to}))
		got, block := make([]byte, bitpack.Bytes(blockBits)), make([]byte, bitpack.Bytes(blockBits))
		for at := 0; at+blockBits <= 8*len(want); at += blockBits {
			bitpack.Copy(block, want, at, blockBits)
			if err := player.read(got, blockBits); err != nil || !bytes.Equal(got, block) {
				t.Fatalf("at bit %d: got %x, %v; want %x", at, got, err, block)
			}
		}
		if err := player.read(got, blockBits); !errors.Is(err, io.EOF) {
			t.Errorf("after the last block: %v", err)
		}
	})
}

func TestTheFastestSettingWithinTheEntropyIsChosen(t *testing.T) {
	plan := Plan{Blocks: 4, Orders: []int{0, 3}, LSBs: []int{3, 4, 7}, Workers: 2}
	records := slices.Collect(slices.Chunk(noise(60_000, 0), 1000))
	r := testbits.Must(tuned(t, plan, records...))
	if least := r.Entropy.Least(); least < 4 || least >= 7 {
		t.Fatalf("assessed at %g", least)
	}
	if want := (extractor.Settings{Order: 3, LSBs: 4}); r.Recommended == nil || *r.Recommended != want {
		t.Fatalf("recommended %v from %+v", r.Recommended, r.Cells)
	}
	if r.Vouched() != 80_000 || r.Obstacle() != "" {
		t.Errorf("vouched for %d bits, with the obstacle %q", r.Vouched(), r.Obstacle())
	}
	if out := r.Entropy.Output; out == nil || out.TakenBits != 4 || out.Holds != *out.Low {
		t.Errorf("the output of the recommended setting is %+v", out)
	}
	if c, _ := r.At(3, 3); c.Blocks != 4 {
		t.Errorf("the slowest setting had %d blocks", c.Blocks)
	}
	if c, _ := r.At(0, 7); c.Finding != sp80022.Fault || c.Blocks == 4 || c.Cause == "" || !c.PastEntropy {
		t.Errorf("the raw codes gave %+v, want an early fault", c)
	}
}

func TestSlowWorkersChangeNothing(t *testing.T) {
	testbits.SkipUnlessSlow(t)
	plan := Plan{Blocks: 4, Orders: []int{0, 1, 3}, LSBs: []int{3, 4, 7}, Workers: 1}
	one := testbits.Must(tuned(t, plan, noise(60_000, 0)))
	plan.Workers = 3
	three := testbits.Must(tuned(t, plan, noise(60_000, 0)))
	if !reflect.DeepEqual(one.Cells, three.Cells) || !reflect.DeepEqual(one.Confirmations, three.Confirmations) {
		t.Errorf("one worker gives %+v, and three %+v", one, three)
	}
}

// A source of little entropy has only a single LSB to confirm, which needs the most samples.
func TestSlowALongSourceFillsEveryBlock(t *testing.T) {
	testbits.SkipUnlessSlow(t)
	params := sp80022.DefaultParams()
	plan := Plan{Battery: testbits.Must(sp80022.New(params)), Blocks: 1, Orders: []int{3}, LSBs: []int{1}}
	source := acquire.Source{Config: connect.Config{Seed: new(uint64(1)), Points: 30_000}}
	r := testbits.Must(Source(t.Context(), source, plan, &progress.Meter{}))
	if r.Cells[0].Blocks != 1 || len(r.Confirmations) != 1 || r.Confirmations[0].Blocks != 1 {
		t.Errorf("got %+v and %+v", r.Cells, r.Confirmations)
	}
}

func TestAChoiceThatLaterSamplesRefuteIsDropped(t *testing.T) {
	codes := noise(32_000, 0)
	for i := 20_000; i < 20_100; i++ { // low bits that count up give a run of zeros
		codes[i] = codes[i]&^15 | int32(i&15)
	}
	r := testbits.Must(tuned(t, Plan{Blocks: 2, Orders: []int{3}, LSBs: []int{3}}, codes))
	if !r.Cells[0].Passed() || r.Recommended != nil || len(r.Confirmations) != 1 || r.Confirmations[0].Passed() {
		t.Errorf("recommended %v after %+v and %+v", r.Recommended, r.Cells, r.Confirmations)
	}
}

// Order 9 spreads the fault too far for any test, and the run is too short to show it at order 3.
func TestUnevenCodesLeaveOnlyHashing(t *testing.T) {
	r := testbits.Must(tuned(t, Plan{Blocks: 2, Orders: []int{3, 9}, LSBs: []int{3}}, noise(50_000, 0.05)))
	if !r.Cells[0].Passed() || !r.Cells[1].Passed() || r.Obstacle() != UnevenCodes {
		t.Errorf("the obstacle is %q, after %+v", r.Obstacle(), r.Cells)
	}
}

// The advice must hold of the settings that were left out too.
func TestSlowNarrowListsGetTrueAdvice(t *testing.T) {
	testbits.SkipUnlessSlow(t)
	r := testbits.Must(tuned(t, Plan{Blocks: 1, Orders: []int{3}, LSBs: []int{7}}, noise(50_000, 0.3)))
	if r.Obstacle() != UnevenCodes {
		t.Errorf("fewer LSBs will not mend uneven codes, yet the obstacle is %q", r.Obstacle())
	}
}

func TestSlowAFailedCheckLeavesNoRecommendation(t *testing.T) {
	testbits.SkipUnlessSlow(t)
	codes := noise(24_000, 0)
	for i := range codes {
		codes[i] = min(max(3*codes[i]+int32(i%3), -128), 127)
	}
	r := testbits.Must(tuned(t, Plan{Blocks: 1, Orders: []int{3}, LSBs: []int{2}}, codes))
	if !r.Cells[0].Passed() || r.Recommended != nil || r.Obstacle() != Unhealthy {
		t.Errorf("a clipped signal got %v and the obstacle %q, after %+v", r.Recommended, r.Obstacle(), r.Cells)
	}
}

func TestSlowASourceThatFailsLateIsUnhealthy(t *testing.T) {
	testbits.SkipUnlessSlow(t)
	codes := noise(windowSamples+100_000, 0)
	clear(codes[windowSamples+50_000:])
	r := testbits.Must(tuned(t, Plan{Blocks: 1, Orders: []int{3}, LSBs: []int{4}}, codes))
	if r.Obstacle() != Unhealthy {
		t.Errorf("the obstacle is %q, with the checks %+v", r.Obstacle(), r.Health)
	}
}

func TestSlowWhyNothingIsRecommended(t *testing.T) {
	testbits.SkipUnlessSlow(t)
	for want, c := range map[Obstacle]struct {
		lsbs  []int
		codes []int32
	}{
		Unhealthy:     {[]int{4}, make([]int32, 12_000)},
		NoneTried:     {[]int{8}, noise(12_000, 0)},
		TooFewSamples: {[]int{2, 8}, noise(12_000, 0)},
	} {
		r := testbits.Must(tuned(t, Plan{Blocks: 1, Orders: []int{3}, LSBs: c.lsbs}, c.codes))
		if got := r.Obstacle(); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
	_, err := tuned(t, Plan{Blocks: 1}, noise(4000, 0))
	if err == nil || !strings.Contains(err.Error(), "only 4000 samples, too few") {
		t.Errorf("got %v", err)
	}
}

// An operation is the usual grid, on samples that are already in memory.
func BenchmarkTune(b *testing.B) {
	records := slices.Collect(slices.Chunk(noise(31_000_000, 0), 1_000_000))
	plan := Plan{Blocks: DefaultBlocks, Battery: testbits.Must(sp80022.New(sp80022.DefaultParams()))}
	for b.Loop() {
		tuning := testbits.Must(New(acquire.NewFeed(&recording{records}, connect.Config{}), plan, &progress.Meter{}))
		if err := tuning.Run(b.Context()); err != nil {
			b.Fatal(err)
		}
	}
}

func TestSamplesThatComeAgainConfirmNothing(t *testing.T) {
	half := noise(40_000, 0)
	r, err := tuned(t, Plan{Blocks: 2, Orders: []int{3}, LSBs: []int{2}}, half[:20_100], half)
	if err != nil || r.Recommended != nil || r.Obstacle() != Unhealthy || r.Health.Worst().Name != "replay" {
		t.Errorf("recommended %v with %+v; %v", r.Recommended, r.Health.Worst(), err)
	}
}
