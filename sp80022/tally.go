package sp80022

import (
	"fmt"
	"math"
	"slices"
)

// chunkBlocks is how many blocks share one allocation. Chunks are never
// copied, so a long run has no moment at which it holds its p-values twice.
const chunkBlocks = 64

// A Tally collects the p-values of a run, block by block, and judges them.
// It keeps eight bytes a block for each row that can apply, and what a
// [DefectFinder] keeps.
// It is not safe for concurrent use.
type Tally struct {
	params Params
	rows   []Row
	models []rowModel // of a good source
	exact  []rowModel // the same with the corrected constants
	counts []rowCounts
	column []int       // of each row within a stored block; -1 if the row never applies
	width  int         // p-values stored for each block
	stored [][]float64 // for each block; never changed, so tallies can share them
	spare  []float64   // the rest of the latest chunk
	blocks int

	defects DefectFinder
}

// NewTally returns an empty tally for the p-values of b.
func NewTally(b *Battery) *Tally {
	t := &Tally{params: b.Params(), rows: b.Rows(), defects: *NewDefectFinder(b)}
	t.models = rowModels(t.params, t.rows)
	corrected := t.params
	corrected.Corrected = true
	t.exact = rowModels(corrected, t.rows)
	t.counts = make([]rowCounts, len(t.rows))
	t.column = make([]int, len(t.rows))
	for i, row := range t.rows {
		t.column[i] = -1
		if row.Reason == "" {
			t.column[i] = t.width
			t.width++
		}
	}
	return t
}

// Add is [Tally.AddBlock] without the bits, so the only defects that it can
// find are impossible p-values. Use one or the other for a whole run.
func (t *Tally) Add(p []float64) { t.AddBlock(nil, p) }

// AddBlock looks for defects in the next block and copies its p-values, as
// [Battery.Test] gives them: one for each row, NaN where the test did not
// apply. It panics on any other number of values.
func (t *Tally) AddBlock(block []byte, p []float64) {
	if len(p) != len(t.rows) {
		panic(fmt.Sprintf("sp80022: %d p-values for %d rows", len(p), len(t.rows)))
	}
	if len(t.spare) == 0 {
		t.spare = make([]float64, chunkBlocks*t.width)
	}
	stored := t.spare[:t.width]
	t.spare = t.spare[t.width:]
	for row, column := range t.column {
		if column >= 0 {
			stored[column] = p[row]
		}
	}
	t.count(stored)
	t.defects.Add(block, p)
}

// AddFrom adds the p-values of a block, counted from 0, of another tally of the
// same battery. The two share them, so a rearranged run costs little memory.
func (t *Tally) AddFrom(other *Tally, block int) {
	if other.width != t.width || len(other.rows) != len(t.rows) {
		panic("sp80022: the tallies are of different batteries")
	}
	stored := other.stored[block]
	t.count(stored)
	var p []float64
	if slices.ContainsFunc(stored, func(value float64) bool { return value < impossibleSum }) {
		p = other.PValues(block)
	}
	t.defects.Add(nil, p)
}

func (t *Tally) count(stored []float64) {
	for row, column := range t.column {
		if column >= 0 {
			t.counts[row].add(stored[column], 1)
		}
	}
	t.stored = append(t.stored, stored)
	t.blocks++
}

// Blocks returns the number of blocks added.
func (t *Tally) Blocks() int { return t.blocks }

// PValues returns a copy of the p-values of a block, counted from 0.
// It panics if there is no such block.
func (t *Tally) PValues(block int) []float64 {
	if block < 0 || block >= t.blocks {
		panic(fmt.Sprintf("sp80022: no block %d in a tally of %d", block, t.blocks))
	}
	p := make([]float64, len(t.rows))
	for row := range p {
		p[row] = t.at(block, row)
	}
	return p
}

// Failing returns the blocks, counted from 0, whose p-value in a row is below 0.01.
func (t *Tally) Failing(row int) []int {
	blocks := make([]int, 0, t.counts[row].failed)
	for block := 0; len(blocks) < cap(blocks); block++ {
		if t.at(block, row) < significance {
			blocks = append(blocks, block)
		}
	}
	return blocks
}

func (t *Tally) at(block, row int) float64 {
	if t.column[row] < 0 {
		return math.NaN()
	}
	return t.stored[block][t.column[row]]
}
