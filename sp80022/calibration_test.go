package sp80022

import (
	"crypto/sha256"
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"rbglab/internal/base/bitpack"
	"rbglab/internal/base/testbits"
	"rbglab/internal/base/textio"
)

// check holds measured runs to the promise, allowing three standard deviations
// for the number of independent runs behind them. Where the model is only meant
// to be cautious, the stated chance may be any amount above the measured one.
func (c chances) check(t *testing.T, name string, independent int, cautious bool) {
	t.Helper()
	t.Logf("%-44s %v", name, c)
	noise := func(p float64) float64 { return 3 * math.Sqrt(p*(1-p)/float64(min(independent, len(c)))) }
	if c.failRate() > max(0.01, failChance+noise(failChance)) {
		t.Errorf("%s: good bits fail in %.2f%% of runs", name, 100*c.failRate())
	}
	if c.noFaultRate() < min(0.94, 1-doubtfulChance-noise(doubtfulChance)) {
		t.Errorf("%s: good bits are free of doubt in only %.1f%% of runs", name, 100*c.noFaultRate())
	}
	for _, limit := range []float64{1, 0.2, 0.05} {
		stated, measured := c.upTo(limit)
		tolerance := 0.25*stated + noise(max(stated, measured))
		if measured > stated+tolerance || !cautious && measured < stated-tolerance {
			t.Errorf("%s: a chance of %.3f came up in %.3f of runs", name, stated, measured)
		}
	}
}

func TestQuickCalibration(t *testing.T) {
	carrier := referenceTally(t, "carrier-1.tsv.gz")
	good := newPool(t, "", DefaultParams(), "chacha8", "quick", 300)
	for block := range carrier.Blocks() {
		var p []float32
		for _, value := range carrier.PValues(block) {
			p = append(p, float32(value))
		}
		good.blocks = append(good.blocks, p)
	}
	for _, blocks := range []int{1, 20, 100} {
		runs := min(len(good.blocks), 50_000/blocks)
		good.chances(t, blocks, runs).check(t, textio.Count(blocks, "block"), len(good.blocks)/blocks, false)
	}
}

// Short blocks have grainy p-values, so good bits break the rule in every long run.
func TestShortBlocksAreNotFailed(t *testing.T) {
	params := DefaultParams()
	params.BlockBits = 1000
	b := mustBattery(t, params)
	tally := NewTally(b)
	eachPValues(t, b, nextBlocksOf(goodBits("chacha8", "quick"), params.BlockBits, 5000), tally.Add)
	s := tally.Summary()
	if s.Verdict != Marginal || s.Rows[0].Uniformity > 1e-9 ||
		!strings.Contains(fmt.Sprint(s.Notes), "test fewer, longer ones") {
		t.Errorf("got %v: %s %q", s.Verdict, s.Reason, s.Notes)
	}
}

// alteredCarrier tallies blocks of carrier-1 after a change to each.
func alteredCarrier(t *testing.T, blocks int, alter func(block []byte)) *Tally {
	t.Helper()
	b := mustBattery(t, DefaultParams())
	tally, next := NewTally(b), nextBlocksOf(testbits.Stream("carrier-1"), 1_000_000, blocks)
	eachPValues(t, b, func(block []byte) error {
		err := next(block)
		if err == nil {
			alter(block)
		}
		return err
	}, tally.Add)
	return tally
}

// withParity returns the paper's embedding for a line of paper.tsv.
func withParity(line []string) func(block []byte) {
	k, _ := strconv.Atoi(line[0])
	g, _ := strconv.Atoi(line[1])
	var taps []int
	for tap := 1; tap < k; tap++ {
		if line[2] == "all" || strings.Contains(","+line[2]+",", fmt.Sprintf(",%d,", tap)) {
			taps = append(taps, tap-1)
		}
	}
	message, bits := bitpack.NewReader(testbits.Stream(line[3])), make([]byte, 1_000_000/8)
	return func(block []byte) {
		segments := (8*len(block)-k)/(k+g) + 1
		if line[3] != "-" {
			_, _ = message.ReadBits(bits, segments) // the stream is endless
		}
		for i := range segments {
			start := i * (k + g)
			parity := bitpack.Bit(bits, i) ^ bitpack.Bit(block, start+k-1)
			for _, tap := range taps {
				parity ^= bitpack.Bit(block, start+tap)
			}
			if parity == 1 {
				bitpack.Flip(block, start+k-1)
			}
		}
	}
}

func TestBadSourcesFail(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	biased := func(block []byte) { // 0.002 more ones than zeros: the weaker meaning of that bias
		for range 2000 {
			i := random.IntN(8 * len(block))
			block[i/8] |= 1 << (i % 8)
		}
	}
	for name, tally := range map[string]*Tally{
		"ring oscillator, 1 block": referenceTally(t, "ringosc.tsv"),
		"K = 13, 10 blocks":        alteredCarrier(t, 10, withParity([]string{"13", "5", "all", "-"})),
		"bias 0.002, 100 blocks":   alteredCarrier(t, 100, biased),
		"zeros, 1 block":           alteredCarrier(t, 1, func(block []byte) { clear(block) }),
	} {
		s := tally.Summary()
		t.Logf("%s: chance %.2g: %s", name, s.Chance, s.Reason)
		if s.Verdict != Fail || s.BeyondDoubt() != (s.Blocks > 1) {
			t.Errorf("%s: %v, beyond doubt %v", name, s.Verdict, s.BeyondDoubt())
		}
	}
}

// TestPaperVerdicts takes 10 blocks of each embedding, or all 1000 in the long calibration.
func TestPaperVerdicts(t *testing.T) {
	_, lines := testbits.Table(t, "testdata/paper.tsv")
	blocks, original := 10, (*Tally)(nil)
	if calibrationFolder() != "" {
		blocks, original = 1000, referenceTally(t, "carrier-1.tsv.gz")
	}
	for _, line := range lines {
		hash, embed := sha256.New(), withParity(line)
		tally := alteredCarrier(t, blocks, func(block []byte) {
			embed(block)
			hash.Write(block)
		})
		s, structural := tally.Summary(), strings.Contains(line[5], "=0.000/")
		if (s.Verdict == Fail) != structural {
			t.Errorf("%v: %v: %s", line[:5], s.Verdict, s.Reason)
		}
		if original == nil {
			continue
		}
		var missed []string
		for _, r := range s.Rows {
			if r.Verdict >= Marginal && !needsCycles(r.Test) {
				missed = append(missed, fmt.Sprintf("%s=%.3f/%.6f", r.Name, r.Proportion, r.Uniformity))
			}
		}
		got := strings.Join(missed, " ")
		if got != strings.TrimPrefix(line[5], "-") || fmt.Sprintf("%x", hash.Sum(nil)) != line[6] {
			t.Errorf("%v: the hash differs, or the missed rows: %s", line[:6], got)
		}
		repair := RepairBySkipping(original, tally)
		t.Logf("%v: %v, chance %.2g, skip %d blocks %s", line[:5], s.Verdict, s.Chance, len(repair.Blocks), repair.Obstacle)
		repaired := spliced(t, original, tally, repair.Blocks).Summary()
		if (repaired.Verdict != Pass) != structural || (repair.Obstacle != "") != structural {
			t.Errorf("%v: after %+v: %s", line[:5], repair, repaired.Reason)
		}
	}
}
