package sp80022

import (
	"context"
	"errors"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"rbglab/internal/base/testbits"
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
			"Serial, first difference (0/1000) cannot be mended by changing at most 50 of 1000 blocks"},
		{RepairByDropping(structural), 2, "first difference (0/1000) cannot be mended"},
		{RepairByDropping(run(10, map[int]int{serial: 10})), 0, "first difference (0/10) cannot be mended"},
		{RepairBySkipping(run(1, nil), run(1, map[int]int{serial: 1})), 0,
			"first difference (0/1 with p = 0.005) cannot be mended"},
		{RepairBySkipping(run(1000, map[int]int{6: 20}), run(1000, map[int]int{0: 22, 6: 20})), 3,
			"Rank (980/1000) cannot be mended by skipping: the original fails it in 20 of the same blocks"},
		{RepairByDropping(together), 0, "no way was found to mend"},
		{RepairBySkipping(run(9, nil), run(10, nil)), 0, "differ in blocks or settings"},
	} {
		if len(c.repair.Blocks) != c.blocks || !strings.Contains(c.repair.Obstacle, c.obstacle) ||
			c.repair.Impossible != strings.Contains(c.obstacle, "cannot") {
			t.Errorf("got %+v, want %d blocks and %q", c.repair, c.blocks, c.obstacle)
		}
	}
}

// fewestSkips tries every choice of blocks. It returns more than there are if none passes.
func fewestSkips(original, embedded *Tally) int {
	fewest := embedded.blocks + 1
	for choice := range uint(1) << embedded.blocks {
		passes := true
		for row := 0; row < len(embedded.rows) && passes; row++ {
			var c rowCounts
			for block := range embedded.blocks {
				c.add([]*Tally{embedded, original}[choice>>block&1].at(block, row), 1)
			}
			passes = !c.missed()
		}
		if passes {
			fewest = min(fewest, bits.OnesCount(choice))
		}
	}
	return fewest
}

func TestSlowShortRunsAreRepairedWheneverTheyCanBe(t *testing.T) {
	testbits.SkipUnlessSlow(t)
	battery := mustBattery(t, DefaultParams())
	empty := NewTally(battery)
	mended, proved := 0, 0
	for seed := range uint64(120) {
		original := fill(emptyLike(empty), 10, uniformPValues(empty, 2*seed))
		embedded := fill(emptyLike(empty), 10, uniformPValues(empty, 2*seed+1))
		repair := RepairBySkipping(original, embedded)
		if possible := fewestSkips(original, embedded) <= fewBlocks(10); possible == repair.Impossible {
			t.Errorf("seed %d: a repair exists: %v, but got %+v", seed, possible, repair)
		}
		if repair.Impossible {
			proved++
		} else if s := spliced(t, original, embedded, repair.Blocks).Summary(); s.Verdict != Pass {
			t.Errorf("seed %d: after %+v: %s", seed, repair, s.Reason)
		} else if len(repair.Blocks) > 0 {
			mended++
		}
	}
	if mended < 10 || proved < 10 {
		t.Errorf("only %d runs were mended and %d proved beyond repair", mended, proved)
	}
}

func TestRepairHidesNoDefect(t *testing.T) {
	mendable := failingAt(map[int]int{0: 21})
	withDefect := func(block, row int) float64 {
		if block == 3 && row == 0 {
			return 0
		}
		return mendable(block, row)
	}
	good := fill(emptyTally(t), 1000, even)
	bad := fill(emptyTally(t), 1000, withDefect)
	for _, repair := range []Repair{
		RepairBySkipping(good, bad), RepairByDropping(bad), RepairBySkipping(bad, fill(emptyTally(t), 1000, even)),
	} {
		if len(repair.Blocks) > 0 || !strings.Contains(repair.Obstacle, "only hide an impossible p-value in block 4") {
			t.Errorf("got %+v", repair)
		}
	}
}

func TestRepairStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	embedded := fill(emptyTally(t), 1000, failingAt(map[int]int{0: 21}))
	repair, err := FindRepair(ctx, fill(emptyTally(t), 1000, even), embedded, 50)
	if !errors.Is(err, context.Canceled) || len(repair.Blocks) > 0 {
		t.Errorf("got %+v, %v", repair, err)
	}
}

func BenchmarkRepairBySkipping(b *testing.B) {
	original := fill(emptyTally(b), 1000, even)
	embedded := fill(emptyTally(b), 1000, slightlyWeak(original, 1))
	for b.Loop() {
		RepairBySkipping(original, embedded)
	}
}
