package sp80022

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"rbglab/internal/textio"
)

// A Repair names the few blocks that keep a run's rows from being good.
// It selects on the battery's own results, so a repaired run that passes is no
// evidence of better randomness.
type Repair struct {
	Blocks   []int  // counted from 0, ascending
	Obstacle string // if not empty, the row that is beyond repair, and why
}

// RepairBySkipping chooses blocks to leave as they were in the original, so
// that every row becomes good. The tallies must come from the same settings and
// the same blocks, before and after embedding.
//
// A row is an obstacle if the original misses it too, or if it would take more
// than a few blocks: 5% of them, or in a short run up to 8 and about a third.
// Blocks then mends the other rows, where that is possible.
func RepairBySkipping(original, embedded *Tally) Repair {
	if original.blocks != embedded.blocks || !slices.Equal(original.rows, embedded.rows) {
		return Repair{Obstacle: "the original and the embedded run differ in blocks or settings: test both alike"}
	}
	return repairRows(original, embedded)
}

// RepairByDropping chooses blocks to drop, so that every row can be good once
// as many fresh ones have been appended. Those may fail in their turn: tally
// the new sequence and call it again, until Blocks is empty.
// A row is an obstacle if it would take more than a few blocks, as in [RepairBySkipping].
func RepairByDropping(embedded *Tally) Repair { return repairRows(nil, embedded) }

func fewBlocks(blocks int) int { return max(blocks/20, min(blocks/3, 8), min(blocks/2, 1)) }

// repairRows drops blocks if there is no original to take them from.
func repairRows(original, embedded *Tally) Repair {
	s, limit := embedded.Summary(), fewBlocks(embedded.blocks)
	var missed, given []int // rows: not good, and given up
	for row := range s.Rows {
		if s.Rows[row].Verdict >= Marginal {
			missed = append(missed, row)
		}
	}
	slices.SortStableFunc(missed, func(a, b int) int { return worseFirst(&s.Rows[a], &s.Rows[b]) })

	var result Repair
	giveUp := func(row int, why string) {
		given = append(given, row)
		r := &s.Rows[row]
		result.Obstacle = cmp.Or(result.Obstacle, fmt.Sprintf("%s (%s) %s", r.Name, r.shortfall(), why))
	}
	tooMany := fmt.Sprintf("cannot be mended by changing at most %d of %s", limit, textio.Count(embedded.blocks, "block"))
	for _, row := range missed {
		switch {
		case original != nil && original.counts[row].missed():
			giveUp(row, "is not good in the original either")
		case newRepairSearch(original, embedded, nil).excess(row, &embedded.counts[row]) > float64(limit):
			giveUp(row, tooMany)
		}
	}

	m := newRepairSearch(original, embedded, given)
	if m.mend(limit) {
		result.Blocks = m.blocks()
	} else {
		// Name a row that still misses or, if mending them has broken others, the worst.
		i := slices.IndexFunc(missed, func(row int) bool { return m.cost[row] > 0 })
		giveUp(missed[max(i, 0)], tooMany+" with every other row good")
	}
	return result
}

// A repairSearch searches greedily for blocks to change.
type repairSearch struct {
	original, embedded *Tally
	changed            []bool      // for each block
	rows               []int       // that must end up good
	counts             []rowCounts // for each row, after the changes
	cost               []float64   // the excess of those counts
}

func newRepairSearch(original, embedded *Tally, givenUp []int) *repairSearch {
	m := &repairSearch{
		original: original, embedded: embedded, changed: make([]bool, embedded.blocks),
		counts: slices.Clone(embedded.counts), cost: make([]float64, len(embedded.rows)),
	}
	for row := range m.counts {
		if m.counts[row].tested > 0 && !slices.Contains(givenUp, row) {
			m.rows = append(m.rows, row)
			m.cost[row] = m.excess(row, &m.counts[row])
		}
	}
	return m
}

// excess is 0 for a good row, and otherwise about the least number of blocks
// that could make it good.
func (m *repairSearch) excess(row int, c *rowCounts) float64 {
	size := c.tested
	if m.original == nil {
		size = m.embedded.counts[row].tested // fresh blocks will fill the gaps
	}
	excess := float64(max(c.failed-allowedFailures(size), 0))
	if size >= uniformityBlocks {
		// A block moves the histogram by at most √2 towards a flat one.
		distance := math.Sqrt(c.unevenness() * float64(c.tested) / histogramBins)
		allowed := math.Sqrt(maxUnevenness * float64(size) / histogramBins)
		excess = max(excess, (distance-allowed)/math.Sqrt2)
	}
	return excess
}

// toggled returns a row's counts with a block changed, or changed back.
func (m *repairSearch) toggled(block, row int) rowCounts {
	c, n := m.counts[row], 1
	if m.changed[block] {
		n = -1
	}
	c.add(m.embedded.at(block, row), -n)
	if m.original != nil {
		c.add(m.original.at(block, row), n)
	}
	return c
}

// gain is how much toggling a block lowers the excess of some rows.
func (m *repairSearch) gain(block int, rows []int) float64 {
	gain := 0.0
	for _, row := range rows {
		c := m.toggled(block, row)
		gain += m.cost[row] - m.excess(row, &c)
	}
	return gain
}

func (m *repairSearch) toggle(block int) {
	for _, row := range m.rows {
		m.counts[row] = m.toggled(block, row)
		m.cost[row] = m.excess(row, &m.counts[row])
	}
	m.changed[block] = !m.changed[block]
}

func (m *repairSearch) missedRows() []int {
	return slices.DeleteFunc(slices.Clone(m.rows), func(row int) bool { return m.cost[row] == 0 })
}

// mend changes at most limit blocks and reports whether all rows are then good.
func (m *repairSearch) mend(limit int) bool {
	for range limit {
		missed := m.missedRows()
		best, bestGain := -1, 0.0
		// Of equal blocks the last is taken: a message that runs on through later blocks is then moved least.
		for block, changed := range slices.Backward(m.changed) {
			// Good rows can only lose, so most blocks are ruled out on the missed ones alone.
			if changed || m.gain(block, missed) <= bestGain {
				continue
			}
			if gain := m.gain(block, m.rows); gain > bestGain {
				best, bestGain = block, gain
			}
		}
		if best < 0 {
			break
		}
		m.toggle(best)
	}
	if len(m.missedRows()) > 0 {
		return false
	}
	for _, block := range m.blocks() {
		if m.gain(block, m.rows) == 0 { // later choices have made it needless
			m.toggle(block)
		}
	}
	return true
}

func (m *repairSearch) blocks() []int {
	var blocks []int
	for block, changed := range m.changed {
		if changed {
			blocks = append(blocks, block)
		}
	}
	return blocks
}
