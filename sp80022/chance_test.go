package sp80022

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
	"pgregory.net/rapid"

	"rbglab/internal/base/testbits"
)

func TestTailOfFailuresIsBinomial(t *testing.T) {
	for _, c := range [][2]int{{1, 1}, {1, 9}, {2, 10}, {4, 100}, {8, 100}, {20, 1000}, {28, 1000}} {
		want := distuv.Binomial{N: float64(c[1]), P: 0.01}.Survival(float64(c[0] - 1))
		if got := idealRow().tailOfFailures(c[0], c[1]); math.Abs(got/want-1) > 0.05 {
			t.Errorf("%d of %d fail with chance %v, want %v", c[0], c[1], got, want)
		}
	}
}

// exactUnevennessTail sums over all histograms, bin by bin, by their number of
// blocks and sum of squares.
func exactUnevennessTail(blocks int, unevenness float64) float64 {
	bin := distuv.Poisson{Lambda: float64(blocks) / 10}
	top := int(math.Ceil((unevenness + float64(blocks)) * bin.Lambda))
	chance := map[[2]int]float64{{0, 0}: 1}
	weights := make([]float64, blocks+1)
	for n := range weights {
		weights[n] = bin.Prob(float64(n))
	}
	for range 10 {
		next := map[[2]int]float64{}
		for state, p := range chance {
			for n := 0; state[0]+n <= blocks && p*weights[n] > 1e-18; n++ {
				next[[2]int{state[0] + n, min(state[1]+n*n, top)}] += p * weights[n]
			}
		}
		chance = next
	}
	return chance[[2]int{blocks, top}] / distuv.Poisson{Lambda: float64(blocks)}.Prob(float64(blocks))
}

func TestTailOfUnevennessIsMultinomial(t *testing.T) {
	for _, c := range []struct {
		blocks     int
		unevenness float64
	}{{55, maxUnevenness}, {55, 60}, {80, 50}} {
		got, want := idealRow().tailOfUnevenness(c.unevenness, c.blocks), exactUnevennessTail(c.blocks, c.unevenness)
		if math.Abs(got/want-1) > 0.25 {
			t.Errorf("%+v has tail %v, want %v", c, got, want)
		}
	}
}

func TestNoncentralTailAgreesWithItsSeries(t *testing.T) {
	for _, c := range [][3]float64{{5, 0, 15}, {5, 0.1, 15}, {5, 2, 30}, {9, 20, 34}, {9, 20, 90}} {
		want := 0.0
		for j := range 100 {
			want += distuv.Poisson{Lambda: c[1]/2 + 1e-300}.Prob(float64(j)) * chiSquareTail(c[2], int(c[0])+2*j)
		}
		if got := noncentralTail(c[0], c[1], c[2]); got < 0.97*want || got > 1.3*want { // it errs on the cautious side
			t.Errorf("%v has tail %v, want %v", c, got, want)
		}
	}
}

func TestChanceIsAProbabilityAtAnySettings(t *testing.T) {
	testbits.Check(t, func(r *rapid.T) {
		params := Params{
			BlockBits:              int(math.Exp2(rapid.Float64Range(6.7, 26).Draw(r, "log n"))),
			BlockFrequency:         rapid.IntRange(20, 100_000).Draw(r, "block frequency"),
			NonOverlappingTemplate: rapid.IntRange(2, 12).Draw(r, "template"),
			OverlappingTemplate:    rapid.IntRange(6, 16).Draw(r, "overlapping"),
			ApproximateEntropy:     rapid.IntRange(1, 18).Draw(r, "entropy"),
			Serial:                 rapid.IntRange(2, 24).Draw(r, "serial"),
			LinearComplexity:       rapid.IntRange(500, 5000).Draw(r, "complexity"),
			Corrected:              rapid.Bool().Draw(r, "corrected"),
		}
		if params.Validate() != nil {
			r.Skip("too much memory")
		}
		battery, blocks := mustBattery(t, params), rapid.IntRange(1, 120).Draw(r, "blocks")
		failures := rapid.IntRange(0, blocks).Draw(r, "failures")
		s := fill(NewTally(battery), blocks, failingAt(map[int]int{0: failures, 7: failures})).Summary()
		if !(s.Chance >= 0 && s.Chance <= 1) {
			r.Fatalf("the chance is %v", s.Chance)
		}
		s = fill(NewTally(battery), blocks, func(int, int) float64 { return 0 }).Summary()
		if s.Verdict != Fail {
			r.Fatalf("p = 0 throughout gives %v: %s", s.Verdict, s.Reason)
		}
	})
}

func TestChanceFallsAsARowWorsens(t *testing.T) {
	for _, blocks := range []int{5, 100, 1000} {
		previous := 1.0
		for failures := allowedFailures(blocks) + 1; failures <= min(blocks, 32); failures++ {
			chance := fill(emptyTally(t), blocks, failingAt(map[int]int{20: failures})).Summary().Chance
			if !(chance < previous) {
				t.Errorf("%d failures of %d have chance %v, and one fewer %v", failures, blocks, chance, previous)
			}
			previous = chance
		}
	}
}

func TestManyMarginalRowsFailTogether(t *testing.T) {
	tally := emptyTally(t)
	twelveFrom := func(name string) Summary {
		failures := map[int]int{}
		for i := range 12 {
			failures[rowNamed(t, tally, name)+i] = 20
		}
		return fill(emptyTally(t), 1000, failingAt(failures)).Summary()
	}
	if s := twelveFrom("NonOverlappingTemplate.1"); s.Verdict != Fail || s.WorstRow().Verdict != Marginal {
		t.Errorf("twelve templates at 980/1000 give %v, and each %v", s.Verdict, s.WorstRow().Verdict)
	}
	if s := twelveFrom("RandomExcursionsVariant.1"); s.Verdict != Marginal {
		t.Errorf("twelve states of one walk at 980/1000 give %v", s.Verdict)
	}
}

func TestOnePValueCanFailAShortRun(t *testing.T) {
	for _, c := range []struct {
		row  string
		p    float64
		want Verdict
	}{
		{"Serial.1", 1e-3, Marginal},
		{"Serial.1", 1e-8, Fail},
		{"Runs", 0, Marginal}, // one good block in 16,000 misses this test's prerequisite
	} {
		tally := emptyTally(t)
		bad := rowNamed(t, tally, c.row)
		s := fill(tally, 1, func(_, row int) float64 {
			if row == bad {
				return c.p
			}
			return 0.5
		}).Summary()
		if s.Verdict != c.want || s.BeyondDoubt() {
			t.Errorf("%+v gives %v, beyond doubt %v: %s", c, s.Verdict, s.BeyondDoubt(), s.Reason)
		}
	}
}

func TestOneDeadBlockIsNotBeyondDoubt(t *testing.T) {
	s := fill(emptyTally(t), 1, func(int, int) float64 { return 0 }).Summary()
	if s.Verdict != Fail || s.BeyondDoubt() {
		t.Errorf("got %v, beyond doubt %v", s.Verdict, s.BeyondDoubt())
	}
}
