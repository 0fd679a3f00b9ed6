package sp80090b

import (
	"context"
	"encoding/json"
	"errors"
	"reflect"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"go.uber.org/goleak"

	"rbglab/internal/base/testbits"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func TestSampleCountsOutsideTheLimitsAreRefused(t *testing.T) {
	for n, words := range map[int]string{0: "too few", MinSamples - 1: "too few", MaxSamples + 1: "too many"} {
		_, err := Assess(t.Context(), make([]byte, n), 8, Options{})
		refusal, ok := errors.AsType[*CountError](err)
		if !ok || refusal.Samples != n || !strings.Contains(err.Error(), words) {
			t.Errorf("%d samples: %v", n, err)
		}
	}
}

func TestWrongWidthsAreRefused(t *testing.T) {
	samples := append(make([]byte, MinSamples), 16)
	for bits, words := range map[int]string{0: "from 1 to 8", 9: "from 1 to 8", 4: "sample 100 is 16"} {
		if _, err := Assess(t.Context(), samples, bits, Options{}); err == nil || !strings.Contains(err.Error(), words) {
			t.Errorf("%d bits: %v", bits, err)
		}
	}
}

func TestConstantSamplesHaveNoEntropy(t *testing.T) {
	a := testbits.Must(Assess(t.Context(), slices.Repeat([]byte{77}, 500), 8, Options{}))
	if len(a.Skipped) != 9 {
		t.Errorf("skipped: %v", a.Skipped)
	}
	a.Skipped = a.Skipped[:1]
	const mcv = `{"track":"literal","estimator":"mcv","min_entropy":0}`
	const want = `{"assessed":0,"h_original":0,"h_bitstring":null,"samples":500,"bits":8,"distinct":1,` +
		`"estimates":[` + mcv + `],"binding":` + mcv + `,` +
		`"skipped":[{"track":"literal","estimator":"collision","reason":"every sample is the same"}],` +
		`"longest_repeat":{"length":499,"first":0,"second":1}}`
	if got := string(testbits.Must(json.Marshal(a))); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestEstimatorsThatCannotApplySayWhy(t *testing.T) {
	ramp := generate(MinSamples, func(i int) byte { return byte(i) })
	a := testbits.Must(Assess(t.Context(), ramp, 7, Options{}))
	want := []Skip{
		{Literal, TTuple, "no value occurs 35 times"},
		{Literal, LRS, "no rare sequence occurs twice"},
		{Literal, MultiMCW, "it needs 4096 values"},
		{Bitstring, Compression, "it needs 6012 bits"},
		{Bitstring, MultiMCW, "it needs 4096 values"},
	}
	if !slices.Equal(a.Skipped, want) || len(a.Estimates) != 17-len(want) {
		t.Errorf("%d estimates; skipped %v", len(a.Estimates), a.Skipped)
	}
}

func TestACopiedStretchIsLocated(t *testing.T) {
	for _, bits := range []int{1, 8} {
		samples := testbits.Bytes("copied", 20_000)
		for i := range samples {
			samples[i] >>= 8 - bits
		}
		copy(samples[15_000:], samples[3000:5000])
		samples[14_999] = samples[2999] ^ 1
		samples[17_000] = samples[5000] ^ 1
		a := testbits.Must(Assess(t.Context(), samples, bits, Options{}))
		if want := (Repeat{Length: 2000, First: 3000, Second: 15_000}); a.LongestRepeat != want {
			t.Errorf("%d bits: the longest repeat is %+v", bits, a.LongestRepeat)
		}
	}
}

func TestWorkersChangeNothingAndProgressRises(t *testing.T) {
	samples := testbits.Bytes("workers", 10_000)
	want := testbits.Must(Assess(t.Context(), samples, 8, Options{Workers: 1}))
	for _, workers := range []int{-1, 3, 64} {
		shares := []float64{0}
		progress := func(share float64) { shares = append(shares, share) }
		got := testbits.Must(Assess(t.Context(), samples, 8, Options{Workers: workers, Progress: progress}))
		if !reflect.DeepEqual(got, want) {
			t.Errorf("%d workers: got %+v, want %+v", workers, got, want)
		}
		if len(shares) < 10 || !slices.IsSorted(shares) || shares[len(shares)-1] != 1 {
			t.Errorf("%d workers: progress %v", workers, shares)
		}
	}
	if !slices.Equal(samples, testbits.Bytes("workers", 10_000)) {
		t.Error("the samples were changed")
	}
}

// countdown is a context that is cancelled once it has been asked so many times.
type countdown struct {
	context.Context
	left atomic.Int64
}

func (c *countdown) Err() error {
	if c.left.Add(-1) < 0 {
		return context.Canceled
	}
	return nil
}

// Work that stops early leaves its tables half made, and nothing after it may trip over them.
func TestCancellingAtManyPoints(t *testing.T) {
	checkCancellingAtEveryPoint(t, 11)
}

func TestSlowCancellingAtEveryPoint(t *testing.T) {
	testbits.SkipUnlessSlow(t)
	checkCancellingAtEveryPoint(t, 1)
}

func checkCancellingAtEveryPoint(t *testing.T, stride int64) {
	noise := testbits.Bytes("cancel", 150)
	for _, samples := range [][]byte{noise, slices.Repeat(noise[:50], 3)} {
		for asked := int64(0); ; asked += stride {
			ctx := &countdown{Context: t.Context()}
			ctx.left.Store(asked)
			_, err := Assess(ctx, samples, 8, Options{Workers: 1})
			if ctx.left.Load() >= 0 {
				break
			}
			if !errors.Is(err, context.Canceled) {
				t.Fatalf("cancelled at look %d: error %v", asked, err)
			}
			if more := -ctx.left.Load(); more > 2*64 {
				t.Fatalf("cancelled at look %d, it went on for %d more", asked, more)
			}
		}
	}
}
