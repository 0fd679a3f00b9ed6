package guard

import (
	"cmp"
	"context"
	"errors"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"rbglab/extractor"
	"rbglab/internal/base/testbits"
)

var (
	eightBit = extractor.ADC{Bits: 8}
	toeplitz = extractor.Settings{Method: extractor.Toeplitz}
)

func noise(seed uint64, samples int, sigma float64) []int32 {
	random := rand.New(rand.NewPCG(seed, 0))
	codes := make([]int32, samples)
	for i := range codes {
		codes[i] = int32(min(max(math.Round(128+sigma*random.NormFloat64()), 0), 255))
	}
	return codes
}

// bright is longer than the opening, and healthy.
var bright = noise(1, openingSamples+4*windowSamples, 28)

// commonest stands in for an assessment, which takes a second.
func commonest(_ context.Context, records [][]int32) (float64, error) {
	var counts [256]int
	codes := slices.Concat(records...)
	for _, code := range codes {
		counts[byte(code)]++
	}
	return math.Log2(float64(len(codes)) / float64(slices.Max(counts[:]))), nil
}

// configOf reads records in chunks of a length.
func configOf(chunk int, records ...[]int32) Config {
	at := 0
	read := func(context.Context) ([]int32, bool, error) {
		if len(records) > 0 && at == len(records[0]) {
			records, at = records[1:], 0
		}
		if len(records) == 0 {
			return nil, false, io.EOF
		}
		codes, first := records[0][at:min(at+chunk, len(records[0]))], at == 0
		at += len(codes)
		return codes, first, nil
	}
	return Config{ADC: eightBit, Settings: toeplitz, Read: read, assess: commonest}
}

// drain returns the records that a guard hands on, and what ended them.
func drain(config Config) (records [][]int32, err error) {
	g := New(config)
	for {
		codes, first, err := g.Read(context.Background())
		if err != nil {
			return records, err
		}
		if first {
			records = append(records, nil)
		}
		records[len(records)-1] = append(records[len(records)-1], codes...)
	}
}

// expectFault wants a fault of a check, after a number of samples within limits.
func expectFault(t *testing.T, name string, config Config, check string, least, most int) {
	t.Helper()
	records, err := drain(config)
	passed := len(slices.Concat(records...))
	fault, ok := errors.AsType[*Fault](err)
	if !ok || fault.Check != check || fault.Passed != int64(passed) || passed < least || passed > most {
		t.Errorf("%s: %d samples and then %#v; want %d to %d and then %s", name, passed, err, least, most, check)
	}
}

func TestHealthyCodesPassWhole(t *testing.T) {
	for _, samples := range []int{minSamples, windowSamples, windowSamples + 1, openingSamples, len(bright) - 77} {
		want := slices.Collect(slices.Chunk(bright[:samples], 50_001))
		got, err := drain(configOf(8192, want...))
		if !errors.Is(err, io.EOF) || !slices.EqualFunc(got, want, slices.Equal) {
			t.Errorf("%d samples: got %d records and %v", samples, len(got), err)
		}
	}
}

func TestTheLinearGuessFindsTheFreshNoise(t *testing.T) {
	const fresh = 4.0
	random := rand.New(rand.NewPCG(1, 0))
	codes := make([]int32, windowSamples)
	for i := 3; i < len(codes); i++ {
		foreseen := 0.9*float64(codes[i-1]) - 0.8*float64(codes[i-2]) + 0.5*float64(codes[i-3])
		codes[i] = int32(math.Round(100 + foreseen + fresh*random.NormFloat64()))
	}
	got, want := new(guesser).linearShare(codes[100:]), 1/(fresh*math.Sqrt(2*math.Pi))
	if math.Abs(got/want-1) > 0.02 {
		t.Errorf("a share of %.4f, want %.4f", got, want)
	}
}

func TestOtherFaultsStopTheGuard(t *testing.T) {
	const at = 3*windowSamples - 100
	later := noise(2, 6*windowSamples, 28)
	changed := func(change func(i int, code int32) int32) []int32 {
		codes := slices.Clone(later)
		for i, code := range codes {
			codes[i] = change(i, code)
		}
		return codes
	}
	next := testbits.Bytes("next", 256)
	for _, c := range []struct {
		name, check string
		after       []int32
	}{
		{"a weaker signal", "entropy", noise(2, len(later), 16)},
		{"every fourth sample twice", "entropy", changed(func(i int, _ int32) int32 { return later[i-i%4/3] })},
		{"codes that follow from the last", "entropy", changed(func(i int, code int32) int32 {
			if i%2 == 1 {
				return later[next[later[i-1]]]
			}
			return code
		})},
		{"three tones", "entropy", changed(func(i int, code int32) int32 {
			at := float64(i)
			return 128 + (code-128)/8 + int32(math.Round(22*(math.Sin(0.71*at)+math.Sin(1.23*at)+math.Sin(1.91*at))))
		})},
		{"a stuck bit", "stuck bits", changed(func(_ int, code int32) int32 { return code | 4 })},
		{"a missing code", "missing codes", changed(func(_ int, code int32) int32 {
			if code == 170 {
				return 171
			}
			return code
		})},
		{"clipping", "clipping", changed(func(_ int, code int32) int32 { return min(code, 180) })},
		{"a run across two windows", "repetition count", changed(func(i int, code int32) int32 {
			if i >= 90 && i < 110 {
				return 128
			}
			return code
		})},
		{"a buffer sent twice", "replay", slices.Concat(bright[5000:15_000], later)},
	} {
		expectFault(t, c.name, configOf(8192, slices.Concat(bright[:at], c.after)), c.check, at-2*windowSamples, at)
	}
	expectFault(t, "dead", configOf(8192, make([]int32, 5000)), "range", 0, 0)
	expectFault(t, "only noise", configOf(8192, noise(2, 5000, 1.5)), "range", 0, 0)
}

func TestSlowSizesWithRoomToSpareBearAWeakerSignal(t *testing.T) {
	testbits.SkipUnlessSlow(t)
	config := configOf(8192, slices.Concat(bright, noise(2, 3*windowSamples, 16)))
	config.Settings.MinEntropy = 4
	if _, err := drain(config); !errors.Is(err, io.EOF) {
		t.Errorf("5.3 bits a sample, where the hash counts on 4: %v", err)
	}
}

func TestSlowASlowSignalMayHaveLongerRuns(t *testing.T) {
	testbits.SkipUnlessSlow(t)
	const at = openingSamples + windowSamples + 5000
	withRun := func(length int) Config {
		codes := slices.Clone(bright)
		for at := 1000; at < len(codes); at += windowSamples {
			copy(codes[at:], slices.Repeat([]int32{128}, 8))
		}
		copy(codes[at:], slices.Repeat([]int32{7}, length))
		return configOf(8192, codes)
	}
	if _, err := drain(withRun(28)); !errors.Is(err, io.EOF) {
		t.Errorf("a run of 28, where 8 are usual: %v", err)
	}
	expectFault(t, "a run of 29", withRun(29), "dropout", at-128, at)
}

// scoring has a guard assess the opening at 6, its first window at 5, and later windows as given.
func scoring(codes []int32, scores ...float64) Config {
	scores = append([]float64{6, 5}, scores...)
	config := configOf(8192, codes)
	config.assess = func(context.Context, [][]int32) (float64, error) {
		score := scores[0]
		scores = scores[1:]
		return score, nil
	}
	return config
}

func TestSlowAFallOfTheAssessmentIsFoundAndPlaced(t *testing.T) {
	testbits.SkipUnlessSlow(t)
	const low, gross, fine = 3.9, 2.4, 4.1
	long := slices.Concat(bright, noise(2, 2*windowSamples, 28))
	for _, c := range []struct {
		name            string
		windows         int
		scores          []float64 // from the 16th window on, and back from the last
		passed, doubted int64     // windows; none if there is no fault
	}{
		{"low four times", 22, []float64{low, low, low, low, fine, fine}, 0, 0},
		{"low five times", 22, []float64{low, low, low, low, low}, 14, 13},
		{"low once, as the file ends", 16, []float64{low, low, fine}, 0, 0},
		{"low in the last two", 20, []float64{fine, low, low, fine}, 0, 0},
		{"low in the last three", 20, []float64{fine, low, low, low}, 19, 3},
		{"halved in the last", 18, []float64{fine, gross}, 17, 1},
		{"halved before the first turn", 2, []float64{gross}, 1, 0},
	} {
		_, err := drain(scoring(long[:c.windows*windowSamples], c.scores...))
		fault, _ := errors.AsType[*Fault](err)
		got := cmp.Or(fault, &Fault{})
		if got.Passed != c.passed*windowSamples || got.Doubted != c.doubted*windowSamples {
			t.Errorf("%s: %#v", c.name, err)
		}
	}
}

func TestARunThatHasEnoughIsAssessedAtItsEnd(t *testing.T) {
	for score, doubted := range map[float64]int64{5: 0, 2: 2 * windowSamples} {
		g := New(scoring(bright[:6*windowSamples], score))
		for window := range 3 {
			if _, _, err := g.Read(t.Context()); err != nil || g.Vouched() != (window == 0) {
				t.Fatalf("window %d: %v, vouched for: %v", window, err, g.Vouched())
			}
		}
		for range 2 { // the second time there is no score left to give
			fault, _ := errors.AsType[*Fault](g.Conclude(t.Context()))
			if cmp.Or(fault, &Fault{}).Doubted != doubted {
				t.Errorf("a score of %v: %#v", score, fault)
			}
		}
	}
}

func TestTheSizesLeaveRoomForASwing(t *testing.T) {
	weaker := noise(2, 2*windowSamples, 18)
	config := configOf(8192, slices.Concat(bright[:windowSamples], weaker, bright[windowSamples:3*windowSamples]))
	plan := testbits.Must(New(config).Plan(t.Context()))
	if room, want := plan.Assessed-plan.Assumed, math.Log2(28.0/18); math.Abs(room-want) > 0.1 || len(plan.Warnings) != 1 {
		t.Errorf("room for %.2f bits, want %.2f; %v", room, want, plan.Warnings)
	}
}

func TestChunksAndInterruptionsChangeNothing(t *testing.T) {
	records := slices.Collect(slices.Chunk(
		slices.Concat(bright[:90_000], noise(3, 500, 2), bright[90_000:150_000], noise(2, 2*windowSamples, 18)), 40_000))
	want, wantErr := drain(configOf(1<<20, records...))
	for _, chunk := range []int{1, 1000, windowSamples + 1} {
		config := configOf(chunk, records...)
		read, calls := config.Read, 0
		var cancel context.CancelFunc
		config.Read = func(ctx context.Context) ([]int32, bool, error) {
			if calls++; calls%(50_000/chunk+2) == 0 {
				cancel()
				return nil, false, ctx.Err()
			}
			return read(ctx)
		}
		g := New(config)
		var got []int32
		var err error
		for err == nil || errors.Is(err, context.Canceled) {
			var ctx context.Context
			var codes []int32
			ctx, cancel = context.WithCancel(t.Context())
			codes, _, err = g.Read(ctx)
			got = append(got, codes...)
			cancel()
		}
		if len(got) == 0 || !slices.Equal(got, slices.Concat(want...)) || err.Error() != wantErr.Error() {
			t.Errorf("chunks of %d: %d samples and %v; want %v", chunk, len(got), err, wantErr)
		}
	}
}

func TestTooFewSamplesAreNotHashed(t *testing.T) {
	records, err := drain(configOf(100, bright[:minSamples-1]))
	if records != nil || !strings.Contains(err.Error(), "only 999 samples") {
		t.Errorf("got %d records and %v", len(records), err)
	}
}

func TestSizes(t *testing.T) {
	for _, c := range []struct {
		name            string
		given           extractor.Settings
		width, record   int
		assessed        float64
		hashIn, hashOut int
		says            string // a warning or, without sizes, an error
	}{
		{"the default", toeplitz, 8, 500_000, 4.18, 8192, 4152, ""},
		{"whole codes", toeplitz, 12, 500_000, 7, 8184, 4646, ""},
		{"little entropy", toeplitz, 8, 500_000, 0.3, 32768, 1100, ""},
		{"short records", toeplitz, 8, 1000, 4, 8000, 3872, ""},
		{"records of two inputs", toeplitz, 8, 2500, 4, 10_000, 4872, ""},
		{"a stated entropy", extractor.Settings{MinEntropy: 3}, 8, 500_000, 4, 8192, 2944, ""},
		{"a stated output", extractor.Settings{HashOut: 256}, 8, 500_000, 4, 768, 256, ""},
		{"split codes", extractor.Settings{HashIn: 1001}, 8, 500_000, 4, 1001, 368, ""},
		{"too high an entropy", extractor.Settings{MinEntropy: 5}, 8, 500_000, 4, 8192, 4992, "more than the 3968"},
		{"a bit too many", extractor.Settings{HashIn: 8192, HashOut: 3969}, 8, 500_000, 4, 8192, 3969, "4.00 bits"},
		{"more than stated", extractor.Settings{HashIn: 8192, HashOut: 3000, MinEntropy: 3}, 8, 500_000, 4, 8192, 3000,
			"the 2944 that min_entropy 3 allows"},
		{"text for a matrix", extractor.Settings{Matrix: extractor.Matrix(strings.Repeat("5a", 900))}, 8, 500_000, 4,
			8192, 3968, "does not look random"},
		{"a short matrix", extractor.Settings{Matrix: "abc"}, 8, 500_000, 4, 0, 0, "at least 1520 bytes"},
		{"too small an input", extractor.Settings{HashIn: 256}, 8, 500_000, 4, 0, 0, "raise hash_in"},
		{"too large an input", extractor.Settings{HashIn: 8192}, 8, 1000, 4, 0, 0, "at most 8000"},
		{"tiny records", toeplitz, 8, 30, 4, 0, 0, "more samples without a gap"},
		{"no entropy", toeplitz, 8, 500_000, 0, 0, 0, "too little to hash"},
	} {
		c.given.Method = extractor.Toeplitz
		plan, err := NewPlan(c.given, c.width, c.assessed, [][]int32{bright[:c.record], bright[:c.record]})
		said := ""
		if err != nil {
			said = err.Error()
		}
		for _, warning := range plan.Warnings {
			said += warning.String()
		}
		s := plan.Settings
		if s.HashIn != c.hashIn || s.HashOut != c.hashOut ||
			!strings.Contains(said, c.says) || c.says == "" && said != "" {
			t.Errorf("%s: %d to %d bits, %q; want %d to %d, %q",
				c.name, s.HashIn, s.HashOut, said, c.hashIn, c.hashOut, c.says)
		}
	}
}

func TestAPlanRepeatsAndAMatrixIsNew(t *testing.T) {
	planOf := func(s extractor.Settings) Plan { return testbits.Must(NewPlan(s, 8, 4.18, [][]int32{bright})) }
	first := planOf(toeplitz)
	if again := planOf(first.Settings); again.Settings != first.Settings || again.Assumed != first.Assumed {
		t.Errorf("its own settings give another plan: %+v, then %+v", first, again)
	}
	if planOf(toeplitz).Settings.Matrix == first.Settings.Matrix {
		t.Error("the same matrix was drawn twice")
	}
}

func TestOnlyWholeCodesAreCredited(t *testing.T) {
	testbits.Check(t, func(t *rapid.T) {
		hashIn, width := rapid.IntRange(1, 200).Draw(t, "in"), rapid.IntRange(1, 16).Draw(t, "width")
		want := hashIn
		for input := range width {
			inside := 0
			for bit := 0; bit < width*hashIn; bit += width {
				if bit >= input*hashIn && bit+width <= (input+1)*hashIn {
					inside++
				}
			}
			want = min(want, inside)
		}
		if got := wholeCodes(hashIn, width); got != want {
			t.Errorf("got %d, want %d", got, want)
		}
	})
}

func BenchmarkGuard(b *testing.B) {
	codes := noise(1, 256*windowSamples, 28)
	for b.Loop() {
		g := New(configOf(8192, codes))
		var err error
		for err == nil {
			_, _, err = g.Read(b.Context())
		}
	}
	b.ReportMetric(float64(b.N*len(codes))/1e6/b.Elapsed().Seconds(), "MS/s")
}
