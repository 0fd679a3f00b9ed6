package sp80022

import (
	"context"
	"slices"
)

const (
	// A greedy step compares all the blocks of a run up to longRunBlocks. In a
	// longer one it compares greedyChoices, or as many as it takes to find one that helps.
	longRunBlocks = 2048
	greedyChoices = 64

	// With more choices at one step, the exhaustive search could not end.
	exhaustiveChoices = 200

	// exhaustiveWork bounds the p-values that the exhaustive search looks at, to under a second.
	exhaustiveWork = 10_000_000
)

type searchOutcome int

const (
	solved     searchOutcome = iota
	impossible               // every choice has been ruled out
	abandoned
)

// search returns at most limit blocks that make all rows good but the ones given up, if it finds any.
func (p repairProblem) search(ctx context.Context, givenUp []int, limit int) ([]int, searchOutcome) {
	s := p.newSearch(givenUp)
	if !s.greedy(ctx, limit) {
		if p.original == nil { // dropping a block spoils no row, and what fresh blocks bring is unknown
			return nil, abandoned
		}
		s = p.newSearch(givenUp)
		outcome := impossible
		for depth := 1; depth <= limit && outcome == impossible; depth++ { // so the fewest blocks are found
			outcome = s.exhaustive(ctx, depth)
		}
		if outcome != solved {
			return nil, outcome
		}
	}
	for _, block := range s.changedBlocks() {
		if s.gain(block, s.rows) == 0 { // later choices have made it needless
			s.toggle(block)
		}
	}
	return s.changedBlocks(), solved
}

// A repairSearch is a choice of blocks to change, with the rows that it gives.
type repairSearch struct {
	repairProblem
	changed []bool      // for each block
	barred  []bool      // blocks whose change the exhaustive search has ruled out
	rows    []int       // that must end up good
	counts  []rowCounts // for each row, after the changes
	cost    []float64   // the excess of those counts
	work    int
}

func (p repairProblem) newSearch(givenUp []int) *repairSearch {
	s := &repairSearch{
		repairProblem: p,
		changed:       make([]bool, p.embedded.blocks),
		barred:        make([]bool, p.embedded.blocks),
		counts:        slices.Clone(p.embedded.counts),
		cost:          make([]float64, len(p.embedded.rows)),
	}
	for row, description := range p.embedded.rows {
		if description.Reason == "" && !slices.Contains(givenUp, row) {
			s.rows = append(s.rows, row)
			s.cost[row] = s.excess(row, &s.counts[row])
		}
	}
	return s
}

// excess is 0 for a good row, and otherwise about the least number of blocks
// that could make it good.
func (s *repairSearch) excess(row int, c *rowCounts) float64 {
	size := c.tested
	if s.original == nil {
		size = s.embedded.counts[row].tested // fresh blocks will fill the gaps
	}
	return max(float64(c.failed-allowedFailures(size)), c.blocksToEven(size))
}

// toggled returns a row's counts with a block changed, or changed back.
func (s *repairSearch) toggled(block, row int) rowCounts {
	c := s.counts[row]
	n := 1
	if s.changed[block] {
		n = -1
	}
	c.add(s.embedded.at(block, row), -n)
	if s.original != nil {
		c.add(s.original.at(block, row), n)
	}
	return c
}

// gain is how much toggling a block lowers the excess of some rows.
func (s *repairSearch) gain(block int, rows []int) float64 {
	gain := 0.0
	for _, row := range rows {
		c := s.toggled(block, row)
		gain += s.cost[row] - s.excess(row, &c)
	}
	return gain
}

func (s *repairSearch) toggle(block int) {
	for _, row := range s.rows {
		s.counts[row] = s.toggled(block, row)
		s.cost[row] = s.excess(row, &s.counts[row])
	}
	s.changed[block] = !s.changed[block]
	s.work += len(s.rows)
}

func (s *repairSearch) stillMissed() []int {
	return slices.DeleteFunc(slices.Clone(s.rows), func(row int) bool { return s.cost[row] == 0 })
}

func (s *repairSearch) changedBlocks() []int {
	var blocks []int
	for block, changed := range s.changed {
		if changed {
			blocks = append(blocks, block)
		}
	}
	return blocks
}

// greedy changes at most limit blocks, each time the one that helps most, and
// reports whether all rows are then good. It goes backwards, so of equal blocks
// the last is taken: a message that runs on through later blocks is then moved least.
func (s *repairSearch) greedy(ctx context.Context, limit int) bool {
	blocks := len(s.changed)
	compared := blocks
	if blocks > longRunBlocks {
		compared = greedyChoices
	}
	block := 0
	for range limit {
		missed := s.stillMissed()
		if len(missed) == 0 {
			break
		}
		best, bestGain := -1, 0.0
		for looked := 0; looked < blocks && (best < 0 || looked < compared); looked++ {
			if looked%longRunBlocks == 0 && ctx.Err() != nil {
				return false
			}
			block = (block + blocks - 1) % blocks
			// Good rows can only lose, so most blocks are ruled out on the missed ones alone.
			if s.changed[block] || s.gain(block, missed) <= bestGain {
				continue
			}
			if gain := s.gain(block, s.rows); gain > bestGain {
				best, bestGain = block, gain
			}
		}
		if best < 0 {
			break
		}
		s.toggle(best)
	}
	return len(s.stillMissed()) == 0
}

// exhaustive tries every way of skipping at most limit more blocks. Any repair
// must include a block that helps a missed row, so it branches on those, for the
// row that has the fewest.
func (s *repairSearch) exhaustive(ctx context.Context, limit int) searchOutcome {
	missed := s.stillMissed()
	if len(missed) == 0 {
		return solved
	}
	var choices []int
	for i, row := range missed {
		c := &s.counts[row]
		if limit == 0 || c.failed-limit > allowedFailures(c.tested+limit) {
			return impossible
		}
		if s.work > exhaustiveWork || ctx.Err() != nil {
			return abandoned
		}
		if helpers := s.helpers(row); i == 0 || len(helpers) < len(choices) {
			choices = helpers
		}
	}
	if len(choices) > exhaustiveChoices {
		return abandoned
	}
	for _, block := range choices {
		s.toggle(block)
		if outcome := s.exhaustive(ctx, limit-1); outcome != impossible {
			return outcome
		}
		s.toggle(block)
		s.barred[block] = true
	}
	for _, block := range choices {
		s.barred[block] = false
	}
	return impossible
}

// helpers returns the blocks, last first, whose change could have a part in mending a missed row.
func (s *repairSearch) helpers(row int) []int {
	now := &s.counts[row]
	var blocks []int
	for block, changed := range slices.Backward(s.changed) {
		if changed || s.barred[block] {
			continue
		}
		then := s.toggled(block, row)
		helps := then.histogram != now.histogram
		if now.tooManyFailed() {
			helps = then.failed < now.failed || then.tested > now.tested
		}
		if helps {
			blocks = append(blocks, block)
		}
	}
	s.work += len(s.changed)
	return blocks
}
