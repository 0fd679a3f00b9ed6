package guard

import (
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

func TestNothingOfTheDarkIsHandedOn(t *testing.T) {
	for _, sigma := range []float64{0, 1.5, 5} {
		dark := noise(2, 2*windowSamples, sigma)
		for _, at := range []int{0, 3000, windowSamples - 1, windowSamples + 1, openingSamples + 70_000} {
			if at > openingSamples && sigma != 1.5 {
				continue
			}
			least := max(0, at-3*minStretch)
			for name, after := range map[string][]int32{
				"for good":   dark,
				"to the end": dark[:minStretch],
				"for a bit":  slices.Concat(dark[:2*minStretch], noise(3, 5000, 28)),
			} {
				if at > 0 || name == "for a bit" {
					expectFault(t, name, configOf(8192, slices.Concat(bright[:at], after)), "dropout", least, at)
				}
			}
		}
	}
}

// slowNoise is oversampled: its steps are hardly twice those of its detector's noise.
func slowNoise(seed uint64, samples int) []int32 {
	const smoothing = 16
	fast := noise(seed, samples+smoothing, 28)
	codes := noise(seed+100, samples, 4)
	for i := range codes {
		var sum int32
		for _, code := range fast[i : i+smoothing] {
			sum += code - 128
		}
		codes[i] += sum / 5
	}
	return codes
}

func TestASlowSignalThatGoesDarkIsStopped(t *testing.T) {
	const at = 100_000
	if _, err := drain(configOf(8192, slowNoise(1, 3*at))); !errors.Is(err, io.EOF) {
		t.Errorf("without a dropout: %v", err)
	}
	codes := slices.Concat(slowNoise(1, at), noise(2, 5000, 4), slowNoise(3, at))
	expectFault(t, "dark for a bit", configOf(8192, codes), "dropout", at-2*maxStretch, at)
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
		{"every sample twice", "entropy", changed(func(i int, _ int32) int32 { return later[i&^1] })},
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

func TestAFadeIsCutWhereItBegins(t *testing.T) {
	const at, length = 100_000, 20_000
	codes := slices.Clone(bright[:at+length])
	for i, code := range codes[at:] {
		codes[at+i] = 128 + (code-128)*int32(length-i)/length
	}
	expectFault(t, "a fade", configOf(8192, codes), "dropout", at, at+length*3/10)
}

func TestSizesWithRoomToSpareBearAWeakerSignal(t *testing.T) {
	config := configOf(8192, slices.Concat(bright, noise(2, 3*windowSamples, 16)))
	config.Settings.MinEntropy = 4
	if _, err := drain(config); !errors.Is(err, io.EOF) {
		t.Errorf("5.3 bits a sample, where the hash counts on 4: %v", err)
	}
}

func TestASlowSignalMayHaveLongerRuns(t *testing.T) {
	withRun := func(length int) Config {
		codes := slices.Clone(bright)
		for at := 1000; at < len(codes); at += windowSamples {
			copy(codes[at:], slices.Repeat([]int32{128}, 8))
		}
		copy(codes[openingSamples+windowSamples+5000:], slices.Repeat([]int32{7}, length))
		return configOf(8192, codes)
	}
	if _, err := drain(withRun(28)); !errors.Is(err, io.EOF) {
		t.Errorf("a run of 28, where 8 are usual: %v", err)
	}
	expectFault(t, "a run of 29", withRun(29), repetitionCount, openingSamples, openingSamples)
}

func TestALowAssessmentMustBeConfirmed(t *testing.T) {
	codes := noise(1, 36*windowSamples, 28)
	scoring := func(scores ...float64) Config {
		config := configOf(8192, codes)
		config.assess = func(context.Context, [][]int32) (float64, error) {
			score := scores[0]
			scores = scores[1:]
			return score, nil
		}
		return config
	}
	// The opening, its first window, and the windows from the 32nd on.
	if _, err := drain(scoring(6, 5, 3.9, 3.9, 3.9, 3.9, 4.1)); !errors.Is(err, io.EOF) {
		t.Errorf("low four times: %v", err)
	}
	low := scoring(6, 5, 3.9, 3.9, 3.9, 3.9, 3.9)
	expectFault(t, "low five times", low, "entropy", 30*windowSamples, 30*windowSamples)
}

func TestChunksAndInterruptionsChangeNothing(t *testing.T) {
	records := slices.Collect(slices.Chunk(slices.Concat(bright[:150_000], noise(2, 2*windowSamples, 16)), 40_000))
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
