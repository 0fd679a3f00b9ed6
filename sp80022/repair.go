package sp80022

import (
	"context"
	"fmt"
	"slices"

	"rbglab/internal/base/textio"
)

// A Repair names the few blocks that keep a run's rows from being good.
// It selects on the battery's own results, so a repaired run that passes is no
// evidence of better randomness. A run with a defect gets none: it would only hide it.
type Repair struct {
	Blocks   []int  // counted from 0, ascending
	Obstacle string // if not empty, what Blocks leaves unmended, and why

	// Impossible means that the obstacle is proved: no choice of so few blocks
	// mends it, as long as the other blocks stay the same. Otherwise the search
	// has only not found one.
	Impossible bool
}

// RepairBySkipping chooses blocks to leave as they were in the original, so
// that every row becomes good. The tallies must come from the same settings and
// the same blocks, before and after embedding.
//
// It changes only a few blocks: 5% of them, or in a short run up to 8 and about
// a third. If there is an obstacle, Blocks mends the other rows, where it can.
func RepairBySkipping(original, embedded *Tally) Repair {
	repair, _ := FindRepair(context.Background(), original, embedded, fewBlocks(embedded.blocks)) // never cancelled
	return repair
}

// RepairByDropping chooses blocks to drop, so that every row can be good once
// as many fresh ones have been appended. Those may fail in their turn: tally
// the new sequence and call it again, until Blocks is empty.
// It changes as few blocks as [RepairBySkipping].
func RepairByDropping(embedded *Tally) Repair { return RepairBySkipping(nil, embedded) }

func fewBlocks(blocks int) int { return max(blocks/20, min(blocks/3, 8), min(blocks/2, 1)) }

// FindRepair is [RepairBySkipping] or, without an original, [RepairByDropping].
// It changes up to limit blocks for all rows together, but a row that needs more
// than a few for itself is still an obstacle. Its only error is that of ctx.
func FindRepair(ctx context.Context, original, embedded *Tally, limit int) (Repair, error) {
	if original != nil && (original.blocks != embedded.blocks || !slices.Equal(original.rows, embedded.rows)) {
		return Repair{Obstacle: "the original and the embedded run differ in blocks or settings: test both alike"}, nil
	}
	s := embedded.Summary()
	if original != nil {
		s = s.WithDefects(original.defects.Defects())
	}
	p := repairProblem{original: original, embedded: embedded, summary: s}
	missed := p.missedRows()
	var repair Repair
	var givenUp []int
	for _, row := range missed {
		obstacle := p.proveBeyondRepair(row, min(limit, fewBlocks(embedded.blocks)))
		if obstacle == "" {
			continue
		}
		if len(givenUp) == 0 {
			repair = Repair{Obstacle: obstacle, Impossible: true}
		}
		givenUp = append(givenUp, row)
	}
	if len(s.Defects) > 0 {
		if len(givenUp) == 0 {
			repair.Obstacle = fmt.Sprintf("changing blocks would only hide %s", s.Defects[0])
		}
		return repair, nil
	}

	blocks, outcome := p.search(ctx, givenUp, limit)
	if outcome != solved && len(givenUp) == 0 {
		repair = p.describeFailure(outcome, missed[0], limit)
	}
	if outcome != solved && original != nil { // settle for the rows that the original has good
		inherited := slices.DeleteFunc(missed, func(row int) bool { return !original.counts[row].missed() })
		if len(inherited) > 0 {
			blocks, _ = p.search(ctx, append(givenUp, inherited...), limit)
		}
	}
	repair.Blocks = blocks
	return repair, ctx.Err()
}

// A repairProblem is a run to be mended. Blocks are dropped if there is no original to take them from.
type repairProblem struct {
	original, embedded *Tally
	summary            Summary
}

// missedRows returns the rows that are not good, the worst first.
func (p repairProblem) missedRows() []int {
	rows := p.summary.Rows
	var missed []int
	for row := range rows {
		if rows[row].Verdict >= Marginal {
			missed = append(missed, row)
		}
	}
	slices.SortStableFunc(missed, func(a, b int) int { return worseFirst(&rows[a], &rows[b]) })
	return missed
}

func (p repairProblem) nameRow(row int) string {
	r := &p.summary.Rows[row]
	return fmt.Sprintf("%s (%s)", r.Title(), r.shortfall())
}

func (p repairProblem) atMost(limit int) string {
	return fmt.Sprintf("at most %d of %s", limit, textio.Count(p.embedded.blocks, "block"))
}

// proveBeyondRepair says why no choice of up to limit blocks makes a row good, or "" if that is not certain.
func (p repairProblem) proveBeyondRepair(row, limit int) string {
	c := &p.embedded.counts[row]
	alwaysFail := 0
	for _, block := range p.embedded.Failing(row) {
		if p.original != nil && p.original.at(block, row) < significance {
			alwaysFail++
		}
	}
	// A changed block may bring the cycles that an excursion row lacked, and so raise its allowance.
	allowed := allowedFailures(min(c.tested+limit, p.embedded.blocks))
	tooUneven := !needsCycles(p.embedded.rows[row].Test) && c.blocksToEven(c.tested) > float64(limit)
	switch {
	case alwaysFail > allowedFailures(p.embedded.blocks):
		return fmt.Sprintf("%s cannot be mended by skipping: the original fails it in %d of the same blocks",
			p.nameRow(row), alwaysFail)
	case max(c.failed-limit, alwaysFail) > allowed || tooUneven:
		return fmt.Sprintf("%s cannot be mended by changing %s", p.nameRow(row), p.atMost(limit))
	}
	return ""
}

func (p repairProblem) describeFailure(outcome searchOutcome, row, limit int) Repair {
	if outcome == impossible {
		obstacle := fmt.Sprintf("%s cannot be mended, with every other row good, by changing %s",
			p.nameRow(row), p.atMost(limit))
		return Repair{Obstacle: obstacle, Impossible: true}
	}
	return Repair{Obstacle: fmt.Sprintf("no way was found to mend %s, with every other row good, by changing %s",
		p.nameRow(row), p.atMost(limit))}
}
