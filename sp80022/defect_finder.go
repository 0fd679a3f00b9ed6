package sp80022

import (
	"fmt"
	"math/bits"
	"slices"

	"rbglab/internal/base/bitpack"
)

// A p-value is impossible below one of these limits.
const (
	// impossibleSum is for the tests that add up single bits. By Hoeffding's
	// inequality their true tails are not much heavier than their p-values say.
	impossibleSum = 1e-20

	// impossibleSmooth is for the tests that add up thousands of small terms, as
	// they do from smoothBits on. Their variance is right to about a tenth, so
	// a p-value of 1e-30 comes in fewer than one good block in 1e20.
	impossibleSmooth = 1e-30
	smoothBits       = 100_000

	// impossibleCount is for the rest. They count rare things, so far out their
	// p-values are much too small: in the sparsest cases allowed, one of 1e-60
	// comes in about one good block in 1e18. A test holds them to defectChance.
	impossibleCount = 1e-60
)

// A DefectFinder looks for defects in the consecutive blocks of one run. A
// [Tally] has one of its own. It is not safe for concurrent use.
//
// It finds every run of 256 equal bits, and every stretch of a million bits
// that comes twice, wherever they lie among the blocks. That takes about 200
// bytes for each million bits. Beyond 10¹² bits it takes no more, and only
// longer repeats are likely to be found.
type DefectFinder struct {
	rows      []Row
	blockBits int64
	blocks    int

	lacksFrequency bool // so the finder counts each block's ones itself

	runs    runFinder
	repeats repeatFinder

	longRuns, repeated, impossible []Defect
	lastRepeat                     repeat
}

// NewDefectFinder returns a finder for the blocks and p-values of b.
func NewDefectFinder(b *Battery) *DefectFinder {
	hasFrequency := slices.ContainsFunc(b.rows, func(row Row) bool { return row.Test == Frequency && row.Reason == "" })
	return &DefectFinder{rows: b.rows, blockBits: int64(b.params.BlockBits), lacksFrequency: !hasFrequency}
}

// Add looks at the next block and at its p-values, and keeps neither slice. The
// p-values may be nil. So may the block, but then for the whole run.
func (f *DefectFinder) Add(block []byte, p []float64) {
	f.blocks++
	n := int(f.blockBits)
	if block != nil && len(block) < bitpack.Bytes(n) {
		panic(fmt.Sprintf("sp80022: %d bytes for a block of %d bits", len(block), n))
	}
	f.checkPValues(block, p)
	if block == nil {
		return
	}
	f.runs.add(block, n, f.noteRun)
	f.repeats.add(block, n, f.noteRepeat)
}

// Defects returns those found so far, the earliest first.
func (f *DefectFinder) Defects() []Defect {
	defects := slices.Concat(f.longRuns, f.repeated, f.impossible)
	sortDefects(defects)
	return defects
}

func (f *DefectFinder) blockOf(bit int64) int { return int(bit/f.blockBits) + 1 }

// noteRun is told of a run again whenever it goes on into another block.
func (f *DefectFinder) noteRun(r equalRun) {
	// A few bits of the neighbours join a dropout by chance, and must not decide its blocks.
	const margin = longRunBits / 4
	d := Defect{
		Kind: LongRun, Block: f.blockOf(r.start + margin), LastBlock: f.blockOf(r.end - margin),
		Bit: r.start, Length: r.end - r.start, Of: [...]string{"zeros", "ones"}[r.bit],
	}
	last := len(f.longRuns) - 1
	switch {
	case last >= 0 && f.longRuns[last].Bit == r.start:
		f.longRuns[last] = d
	case len(f.longRuns) < MaxDefects:
		f.longRuns = append(f.longRuns, d)
	}
}

// noteRepeat takes neighbouring matches at one distance for one repeat.
func (f *DefectFinder) noteRepeat(r repeat) {
	goesOn := r.distance == f.lastRepeat.distance && r.at-f.lastRepeat.at <= 2*anchorWindow
	switch {
	case goesOn:
		f.repeated[len(f.repeated)-1].LastBlock = f.blockOf(r.at)
	case len(f.repeated) < MaxDefects:
		f.repeated = append(f.repeated, Defect{
			Kind: Repeat, Block: f.blockOf(r.at), LastBlock: f.blockOf(r.at), Bit: r.at,
			EarlierBlock: f.blockOf(r.at - r.distance), Distance: r.distance,
		})
	default:
		return
	}
	f.lastRepeat = r
}

func (f *DefectFinder) checkPValues(block []byte, p []float64) {
	worst := -1
	for row, value := range p {
		if value < impossibleSum && (worst < 0 || value < p[worst]) && f.isImpossible(block, row, value) {
			worst = row
		}
	}
	switch {
	case worst >= 0:
		f.noteImpossible(f.rows[worst], p[worst])
	case f.lacksFrequency && block != nil:
		if value := frequencyPValue(f.countOnes(block), int(f.blockBits)); value < impossibleSum {
			f.noteImpossible(Row{Test: Frequency, Name: Frequency.String()}, value)
		}
	}
}

func (f *DefectFinder) noteImpossible(row Row, p float64) {
	if len(f.impossible) < MaxDefects {
		f.impossible = append(f.impossible, Defect{
			Kind: ImpossibleP, Block: f.blocks, LastBlock: f.blocks, Row: row.Name, Title: row.Title(), P: &p,
		})
	}
}

func (f *DefectFinder) isImpossible(block []byte, row int, p float64) bool {
	if f.rows[row].Reason != "" {
		return false
	}
	switch f.rows[row].Test {
	case Frequency, BlockFrequency, CumulativeSums:
		return p < impossibleSum
	case Runs:
		if p == 0 { // which is also what a block gets that misses the prerequisite
			n := float64(f.blockBits)
			return block != nil && !isTooBiasedForRuns(float64(f.countOnes(block))/n, n)
		}
		return p < impossibleSum
	case FFT, Universal, ApproximateEntropy, Serial:
		if f.blockBits >= smoothBits {
			return p < impossibleSmooth
		}
	}
	return p < impossibleCount
}

func (f *DefectFinder) countOnes(block []byte) int {
	n := int(f.blockBits)
	ones := 0
	for at := 0; at < n; at += 64 {
		ones += bits.OnesCount64(bitpack.Word(block, at) >> max(at+64-n, 0))
	}
	return ones
}
