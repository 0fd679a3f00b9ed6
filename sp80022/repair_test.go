package sp80022

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// spliced has the blocks of embedded, except the given ones: those come from
// the original or, without one, are dropped.
func spliced(t *testing.T, original, embedded *Tally, blocks []int) *Tally {
	t.Helper()
	if !slices.IsSorted(blocks) || len(blocks) > fewBlocks(embedded.Blocks()) {
		t.Errorf("blocks %v are out of order, or too many", blocks)
	}
	tally := NewTally(mustBattery(t, embedded.params))
	for block := range embedded.Blocks() {
		if !slices.Contains(blocks, block) {
			tally.Add(embedded.PValues(block))
		} else if original != nil {
			tally.Add(original.PValues(block))
		}
	}
	return tally
}

// uniformPValues are independent; the excursion rows are n/a in 38% of blocks.
func uniformPValues(tally *Tally, seed uint64) func(block, row int) float64 {
	random, cycles := rand.New(rand.NewPCG(seed, 0)), true
	return func(_, row int) float64 {
		if row == 0 {
			cycles = random.Float64() > 0.38
		}
		if !cycles && needsCycles(tally.rows[row].Test) {
			return math.NaN()
		}
		return random.Float64()
	}
}

// slightlyWeak has uniform p-values, but for a third more failures in every
// row and a lean to the left in Frequency.
func slightlyWeak(tally *Tally, seed uint64) func(block, row int) float64 {
	uniform := uniformPValues(tally, seed)
	return func(block, row int) float64 {
		p := uniform(block, row)
		switch {
		case row == 0 && p > 0.1:
			return 0.1 + 0.9*math.Pow((p-0.1)/0.9, 1.2)
		case p < 0.1:
			return p * 0.75
		}
		return p
	}
}

func TestRepairMakesEveryRowGood(t *testing.T) {
	original := referenceTally(t, "carrier-1.tsv.gz")
	uneven, excursions := 0, 0
	for seed := range uint64(6) {
		value := slightlyWeak(original, seed)
		embedded := fill(emptyTally(t), 1000, value)
		for _, r := range embedded.Summary().Missed() {
			if r.Uniformity < minUniformity {
				uneven++
			} else if needsCycles(r.Test) {
				excursions++
			}
		}

		repair := RepairBySkipping(original, embedded)
		if s := spliced(t, original, embedded, repair.Blocks).Summary(); s.Verdict != Pass || repair.Obstacle != "" {
			t.Errorf("seed %d: after %+v: %s", seed, repair, s.Reason)
		}
		if fewer := spliced(t, original, embedded, repair.Blocks[1:]); fewer.Summary().Verdict == Pass {
			t.Errorf("seed %d: block %d need not be skipped", seed, repair.Blocks[0])
		}

		for round := 0; embedded.Summary().Verdict != Pass; round++ {
			repair = RepairByDropping(embedded)
			if repair.Obstacle != "" || len(repair.Blocks) == 0 || round == 10 {
				t.Fatalf("seed %d, round %d: %+v", seed, round, repair)
			}
			embedded = fill(spliced(t, nil, embedded, repair.Blocks), len(repair.Blocks), value)
		}
		repair = RepairByDropping(embedded)
		if repair.Obstacle != "" || len(repair.Blocks) > 0 {
			t.Errorf("seed %d: a run that passes gets %+v", seed, repair)
		}
	}
	if uneven == 0 || excursions == 0 {
		t.Errorf("only %d uneven rows and %d excursion rows were mended", uneven, excursions)
	}
}

func TestRepairSparesOtherRows(t *testing.T) {
	// Row 1 has no failure to spare, and the original fails it in all but the last of row 0's failing blocks.
	original := fill(emptyTally(t), 1000, failingAt(map[int]int{1: 19}))
	embedded := fill(emptyTally(t), 1000, func(block, row int) float64 {
		if row == 0 && block < 20 || row == 1 && block >= 981 {
			return 0.005
		}
		return even(block, row)
	})
	if repair := RepairBySkipping(original, embedded); !slices.Equal(repair.Blocks, []int{19}) || repair.Obstacle != "" {
		t.Errorf("got %+v, want block 19", repair)
	}
}

func TestObstacles(t *testing.T) {
	run := func(blocks int, failures map[int]int) *Tally { return fill(emptyTally(t), blocks, failingAt(failures)) }
	const serial = 185
	structural := run(1000, map[int]int{0: 21, serial: 1000})
	together := fill(emptyTally(t), 1000, func(block, row int) float64 {
		if row < 3 && block%25 == row {
			return 0.005
		}
		return float64(block/25%10)/10 + 0.05
	})
	for _, c := range []struct {
		repair   Repair
		blocks   int
		obstacle string
	}{
		{RepairBySkipping(run(1000, nil), structural), 2,
			"Serial.1 (0/1000) cannot be mended by changing at most 50 of 1000 blocks"},
		{RepairByDropping(structural), 2, "Serial.1 (0/1000) cannot be mended"},
		{RepairByDropping(run(10, map[int]int{serial: 10})), 0, "Serial.1 (0/10) cannot be mended"},
		{RepairBySkipping(run(1, nil), run(1, map[int]int{serial: 1})), 0,
			"Serial.1 (0/1 with p = 0.005) cannot be mended"},
		{RepairBySkipping(run(1000, map[int]int{6: 20}), run(1000, map[int]int{0: 22, 6: 20})), 3,
			"Rank (980/1000) is not good in the original either"},
		{RepairByDropping(together), 0, "at most 50 of 1000 blocks with every other row good"},
		{RepairBySkipping(run(9, nil), run(10, nil)), 0, "differ in blocks or settings"},
	} {
		if len(c.repair.Blocks) != c.blocks || !strings.Contains(c.repair.Obstacle, c.obstacle) {
			t.Errorf("got %+v, want %d blocks and %q", c.repair, c.blocks, c.obstacle)
		}
	}
}

func BenchmarkRepairBySkipping(b *testing.B) {
	original := fill(emptyTally(b), 1000, even)
	embedded := fill(emptyTally(b), 1000, slightlyWeak(original, 1))
	for b.Loop() {
		RepairBySkipping(original, embedded)
	}
}
