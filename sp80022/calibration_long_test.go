package sp80022

import (
	"fmt"
	"os"
	"testing"

	"rbglab/internal/base/textio"
)

// calibrationFolder turns the long measurements on, and keeps their p-values for the next time.
func calibrationFolder() string { return os.Getenv("RBGLAB_CALIBRATE") }

// longPool has other bits than those that the model's allowances were fitted to.
func longPool(t *testing.T, params Params, generator string, blocks int) pool {
	t.Helper()
	if calibrationFolder() == "" {
		t.Skip("RBGLAB_CALIBRATE is not set: give it a folder for about ten minutes of measurement")
	}
	return newPool(t, calibrationFolder(), params, generator, "calibration", blocks)
}

// bothGenerators has so many blocks of ChaCha8 and then as many of SHAKE.
func bothGenerators(t *testing.T, params Params, blocks int) pool {
	t.Helper()
	p := longPool(t, params, "chacha8", blocks)
	p.blocks = append(p.blocks, longPool(t, params, "shake", blocks).blocks...)
	return p
}

const poolBlocks = 50_000

// TestCalibrationOfTheDefaults takes only the first fifth of each generator's blocks under -short.
func TestCalibrationOfTheDefaults(t *testing.T) {
	size, reshuffles := poolBlocks, 5000
	if testing.Short() {
		size, reshuffles = poolBlocks/5, 2000
	}
	p := bothGenerators(t, DefaultParams(), size)
	for _, blocks := range []int{1, 10, 20, 100, 1000} {
		disjoint := len(p.blocks) / blocks
		p.chances(t, blocks, disjoint).check(t, textio.Count(blocks, "block"), disjoint, false)
	}
	for _, blocks := range []int{100, 1000} {
		p.chances(t, blocks, reshuffles).check(t, fmt.Sprintf("%d blocks, reshuffled", blocks), reshuffles, false)
	}
}

func TestCalibrationOfSubsets(t *testing.T) {
	p := bothGenerators(t, DefaultParams(), poolBlocks)
	subsets := [][]Test{
		{Frequency, CumulativeSums, Runs},
		{RandomExcursions, RandomExcursionsVariant},
		{Serial, ApproximateEntropy, Rank},
	}
	for _, test := range Tests() {
		subsets = append(subsets, []Test{test})
	}
	for _, tests := range subsets {
		for _, blocks := range []int{1, 10, 100, 1000} {
			found := p.chances(t, blocks, min(10_000, 1_000_000/blocks), tests...)
			found.check(t, fmt.Sprint(tests, blocks), len(p.blocks)/blocks, true)
		}
	}
}

func TestCalibrationAtTenThousandBlocks(t *testing.T) {
	const blocks = 10_000
	for _, corrected := range []bool{false, true} {
		params, size := DefaultParams(), poolBlocks
		params.Corrected = corrected
		if corrected {
			size = blocks
		}
		p := bothGenerators(t, params, size)
		for first := 0; first < len(p.blocks); first += blocks {
			s := pool{p.battery, p.blocks[first:][:blocks]}.summary()
			t.Logf("corrected %v: %v: %s %q", corrected, s.Verdict, s.Reason, s.Notes)
		}
		all := p.summary()
		t.Logf("corrected %v, all %d blocks: %v: %s %q", corrected, all.Blocks, all.Verdict, all.Reason, all.Notes)
		for _, test := range Tests() {
			failed, tested := 0, 0
			for _, r := range all.Rows {
				if r.Test == test {
					failed, tested = failed+r.Tested-r.Passed, tested+r.Tested
				}
			}
			t.Logf("%-24v rejects %.3f%%, uniformity of its worst row %.2g",
				test, 100*float64(failed)/float64(tested), all.Worst(test).Uniformity)
		}
		if all.Verdict == Fail {
			t.Errorf("corrected %v: good bits fail", corrected)
		}
		if !corrected { // two runs' worth cannot be reshuffled into anything new
			p.chances(t, blocks, 300).check(t, "10,000 blocks, reshuffled", len(p.blocks)/blocks, false)
		}
	}
}

func TestCalibrationOfOtherSettings(t *testing.T) {
	length := func(n int) Params {
		params := DefaultParams()
		params.BlockBits = n
		return params
	}
	for _, c := range []struct {
		params Params
		blocks int
	}{
		{length(128), 50_000},
		{length(1024), 50_000},
		{length(20_000), 25_000},
		{length(100_000), 15_000},
		{length(1 << 19), 5000},
		{length(1 << 22), 500},
		{Params{500, 20, 2, 6, 1, 2, 500, false, nil}, 25_000},
		{Params{8000, 4000, 5, 9, 6, 9, 500, true, nil}, 25_000},
		{Params{400_000, 20_000, 11, 10, 11, 15, 2000, false, nil}, 5000},
	} {
		p := bothGenerators(t, c.params, c.blocks)
		for blocks := 1; blocks <= min(len(p.blocks)/10, 1000); blocks *= 10 {
			found := p.chances(t, blocks, min(10_000, len(p.blocks)*max(blocks/50, 1)/blocks))
			found.check(t, fmt.Sprint(c.params, blocks), len(p.blocks)/blocks, true)
		}
		s := p.summary()
		t.Logf("%v, all %d blocks: %v: %s", c.params, s.Blocks, s.Verdict, s.Reason)
		if s.Verdict == Fail {
			t.Errorf("%v: good bits fail", c.params)
		}
	}
}
