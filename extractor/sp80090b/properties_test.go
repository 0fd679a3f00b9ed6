package sp80090b

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"rbglab/internal/base/testbits"
)

// failer is what testing.T and rapid.T have in common.
type failer interface {
	Fatalf(format string, args ...any)
}

// drawSamples joins stretches of different kinds, so that leaders change, counts tie and long sequences recur.
func drawSamples(t *rapid.T, n, values int) []byte {
	random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
	samples := []byte{0}
	for len(samples) < n {
		kind := rapid.SampledFrom([]string{"uniform", "skewed", "repeated", "nearly repeated"}).Draw(t, "kind")
		back := rapid.IntRange(1, len(samples)).Draw(t, "back")
		for range n / rapid.IntRange(1, 8).Draw(t, "parts") {
			sample := byte(random.IntN(values))
			switch {
			case kind == "skewed":
				sample &= byte(random.IntN(values))
			case kind == "repeated", kind == "nearly repeated" && random.IntN(30) > 0:
				sample = samples[len(samples)-back]
			}
			samples = append(samples, sample)
		}
	}
	samples[n-1] = byte(values - 1)
	return samples[:n]
}

func unpack(samples []byte, bits int) []byte {
	return generate(len(samples)*bits, func(i int) byte { return samples[i/bits] >> (bits - 1 - i%bits) & 1 })
}

// checkSteps compares a finding with the steps of its slow twin, which has none where it cannot apply.
func checkSteps(t failer, got finding, want steps) {
	if (got.skipped != "") != (len(want) == 0) {
		t.Fatalf("%s: skipped is %q, but the twin gives %v", got.estimator, got.skipped, want)
	}
	for name, value := range want {
		if !(math.Abs(got.steps[name]-value) <= 1e-11*value) {
			t.Fatalf("%s: %s is %v, want %v", got.estimator, name, got.steps[name], value)
		}
	}
}

func slowEstimates(s []byte) map[Estimator]func([]byte) steps {
	tTuple, lrs := slowTupleEstimates(s)
	return map[Estimator]func([]byte) steps{
		MCV: slowMCV, Collision: slowCollision, Markov: slowMarkov, Compression: slowCompression,
		TTuple:   func([]byte) steps { return tTuple },
		LRS:      func([]byte) steps { return lrs },
		MultiMCW: slowMultiMCW, Lag: slowLag, MultiMMC: slowMultiMMC, LZ78Y: slowLZ78Y,
	}
}

// checkAgainstTwins checks every finding of both tracks.
func checkAgainstTwins(t failer, findings []finding, samples []byte, bits int) {
	alphabet := slices.Compact(slices.Sorted(slices.Values(samples)))
	tracks := map[Track][]byte{
		Literal: generate(len(samples), func(i int) byte { return byte(slices.Index(alphabet, samples[i])) }),
	}
	if len(alphabet) > 2 {
		tracks[Bitstring] = unpack(samples, bits)
	}
	for track, s := range tracks {
		twins := slowEstimates(s)
		for _, f := range findings {
			if f.track == track {
				checkSteps(t, f, twins[f.estimator](s))
			}
		}
	}
}

func TestEveryEstimatorEqualsItsTwin(t *testing.T) {
	checkEveryEstimatorEqualsItsTwin(t, 4, 100)
}

func TestSlowEveryEstimatorEqualsItsTwin(t *testing.T) {
	testbits.SkipUnlessSlow(t)
	checkEveryEstimatorEqualsItsTwin(t, 8, 500)
}

func checkEveryEstimatorEqualsItsTwin(t *testing.T, widest, moreBits int) {
	t.Parallel()
	ctx := t.Context()
	testbits.Check(t, func(t *rapid.T) {
		bits := rapid.IntRange(1, widest).Draw(t, "bits")
		n := rapid.IntRange(MinSamples, MinSamples+moreBits/bits).Draw(t, "samples")
		samples := drawSamples(t, n, rapid.IntRange(2, 1<<bits).Draw(t, "values"))
		findings := testbits.Must(runJobs(ctx, planJobs(samples, bits, valuesIn(samples)), Options{Workers: 1}))
		checkAgainstTwins(t, findings, samples, bits)
	})
}

// These inputs span several rounds of the scoreboard, and reach the windows of
// MultiMCW, the blocks of compression and the full dictionary of LZ78Y.
func TestLongerInputsEqualTheTwins(t *testing.T) {
	checkLongerInputsEqualTheTwins(t, 2, 256)
}

func TestSlowLongerInputsEqualTheTwins(t *testing.T) {
	testbits.SkipUnlessSlow(t)
	checkLongerInputsEqualTheTwins(t, 2, 256, 2, 3, 2, 11, 2)
}

func checkLongerInputsEqualTheTwins(t *testing.T, alphabets ...int) {
	t.Parallel()
	for seed, values := range alphabets {
		samples := rapid.Custom(func(t *rapid.T) []byte { return drawSamples(t, 6100+seed, values) }).Example(seed)
		s := rankSamples(samples, valuesIn(samples))
		if s.distinct == 2 {
			b := s.plane(0)
			checkSteps(t, compression(t.Context(), b), slowCompression(s.ranks))
			checkSteps(t, bitMultiMCW(t.Context(), b), slowMultiMCW(s.ranks))
			checkSteps(t, bitMultiMMC(t.Context(), b), slowMultiMMC(s.ranks))
			checkSteps(t, bitLZ78Y(t.Context(), b), slowLZ78Y(s.ranks))
			continue
		}
		checkSteps(t, symbolLag(t.Context(), s), slowLag(s.ranks))
		checkSteps(t, symbolMultiMCW(t.Context(), s), slowMultiMCW(s.ranks))
		checkSteps(t, symbolMultiMMC(t.Context(), s), slowMultiMMC(s.ranks))
		checkSteps(t, symbolLZ78Y(t.Context(), s), slowLZ78Y(s.ranks))
	}
}

// When the dictionary fills in the middle of a step, long contexts are in it without their short ones.
// Repeating the samples around that step makes them decide.
func TestLZ78YAtTheStepThatFillsTheDictionary(t *testing.T) {
	checkLZ78YAtTheStepThatFillsTheDictionary(t, "b")
}

func TestSlowLZ78YAtTheStepThatFillsTheDictionary(t *testing.T) {
	testbits.SkipUnlessSlow(t)
	checkLZ78YAtTheStepThatFillsTheDictionary(t, "a", "b", "c")
}

func checkLZ78YAtTheStepThatFillsTheDictionary(t *testing.T, labels ...string) {
	t.Parallel()
	for _, label := range labels {
		noise := testbits.Bytes(label, 4500)
		samples := generate(len(noise), func(i int) byte { return noise[i] % 200 })
		d := dictionary{text: string(samples), contexts: map[string]bool{}, next: maxContext}
		d.admitted(t.Context(), len(samples)-1)
		fills := d.next
		if fills >= len(samples) {
			t.Fatal("the dictionary does not fill")
		}
		if label != "a" {
			samples[fills-2] = 255 // a symbol that enters in long contexts only
		}
		for range 3 {
			samples = append(samples, samples[fills-40:fills+20]...)
		}
		checkSteps(t, symbolLZ78Y(t.Context(), symbols{ranks: samples, distinct: 256}), slowLZ78Y(samples))
	}
}

// Bits go two ways through each predictor, of which the vectors and twins above check the one for symbols.
// These are enough bits to fill every table, and then they repeat, so that the longest contexts lead.
func TestPredictorsAgreeOnBitsAsSymbols(t *testing.T) {
	t.Parallel()
	noise := unpack(testbits.Bytes("full tables", 25_000), 8)
	s := symbols{ranks: slices.Concat(noise, slices.Repeat(noise[170_000:], 4)), distinct: 2}
	b := s.plane(0)
	checkSteps(t, bitMultiMCW(t.Context(), b), symbolMultiMCW(t.Context(), s).steps)
	checkSteps(t, bitMultiMMC(t.Context(), b), symbolMultiMMC(t.Context(), s).steps)
	checkSteps(t, bitLZ78Y(t.Context(), b), symbolLZ78Y(t.Context(), s).steps)
}

// Only order 16 foresees the ones of this pattern. When those stop, the lower orders catch up.
func TestDroppedOrdersThatCatchUp(t *testing.T) {
	t.Parallel()
	pattern := slices.Repeat(append(make([]byte, 16), 1), 7000)
	for _, catchUp := range []bool{false, true} {
		s := symbols{ranks: slices.Concat(pattern, make([]byte, 9000*oneIf(catchUp))), distinct: 2}
		models := &bitModels{bits: s.plane(0), mayDrop: true}
		multiMMC(t.Context(), s.len(), 2, models.mark)
		if models.dropped == 0 || models.droppedTooSoon != catchUp {
			t.Fatalf("%d orders dropped; too soon: %v", models.dropped, models.droppedTooSoon)
		}
		checkSteps(t, bitMultiMMC(t.Context(), s.plane(0)), symbolMultiMMC(t.Context(), s).steps)
	}
}

// With a period of 3, the tuples of one length take three values, as equally often as can be.
func TestTuplesOfLongPeriodicInput(t *testing.T) {
	t.Parallel()
	const n = 300_000
	rare := steps{"u": n - 101, "v": n - 3}
	for tuples := 4; tuples <= 102; tuples++ {
		pairs := 0
		for phase := range 3 {
			count := (tuples + phase) / 3
			pairs += count * (count - 1) / 2
		}
		share := float64(pairs) / float64(tuples*(tuples-1)/2)
		rare["p-hat"] = max(rare["p-hat"], math.Pow(share, 1/float64(n-tuples+1)))
	}
	s := symbols{ranks: slices.Repeat([]byte{0, 1, 2}, n/3), distinct: 3}
	for _, found := range [][]finding{symbolTuples(t.Context(), s), bitTuples(t.Context(), s.plane(0))} {
		checkSteps(t, found[0], steps{"t": n - 102, "p-hat_max": math.Pow(35.0/103, 1.0/(n-102))})
		checkSteps(t, found[1], rare)
	}
}

func TestDistanceModelEqualsTheDoubleSum(t *testing.T) {
	checkDistanceModelEqualsTheDoubleSum(t, 1002, 3100)
}

func TestSlowDistanceModelEqualsTheDoubleSum(t *testing.T) {
	testbits.SkipUnlessSlow(t)
	checkDistanceModelEqualsTheDoubleSum(t, 200_000)
}

func checkDistanceModelEqualsTheDoubleSum(t *testing.T, sizes ...int) {
	t.Parallel()
	for _, blocks := range sizes {
		model := newDistanceModel(blocks)
		for _, p := range []float64{1e-8, 1e-5, 1e-4, 1e-3, 1.0 / 64, 0.5, 0.999} {
			got, want := model.meanLog(p), slowMeanLog(p, blocks)
			if !(math.Abs(got-want) <= 1e-10*want) {
				t.Errorf("G(%v) over %d blocks is %v, want %v", p, blocks, got, want)
			}
		}
	}
}
