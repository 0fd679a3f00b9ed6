package lab

import (
	"context"
	"errors"
	"slices"

	"rbglab/internal/advice"
	"rbglab/sp80022"
)

// Method is one of the paper's two ways of repairing an embedded sequence.
type Method string

// The methods of repair.
const (
	Skip    Method = "skip"    // leave the responsible blocks unmodified
	Replace Method = "replace" // drop them and append fresh ones
)

// Repair is what became of a repair.
type Repair struct {
	Method Method          `json:"method"`
	Blocks []int           `json:"blocks"`         // skipped or dropped, numbered as in the input
	Before sp80022.Verdict `json:"verdict_before"` // of the embedded sequence

	Obstacle   string      `json:"obstacle,omitempty"`   // why the verdict is still not a pass
	Impossible bool        `json:"impossible,omitempty"` // the obstacle is proved, and not just where the search ended
	Advice     advice.Text `json:"-"`                    // the obstacle, for a program to word in its own terms

	Earlier *Repair `json:"earlier,omitempty"` // the repair that this one went on from, if that changed blocks
}

// AllBlocks returns the blocks that this repair or an earlier one changed.
func (r Repair) AllBlocks() []int {
	blocks := append([]int{}, r.Blocks...)
	if r.Earlier != nil {
		blocks = append(blocks, r.Earlier.AllBlocks()...)
	}
	slices.Sort(blocks)
	return slices.Compact(blocks)
}

func (r *Repair) setObstacle(o obstacle) {
	r.Obstacle = o.text.String()
	r.Advice = o.text
	r.Impossible = o.proved
}

// ErrNothingToRepair is the error for a trial without a key, or one that has not ended.
var ErrNothingToRepair = errors.New("there is nothing to repair yet: run the battery to its end with a key")

// Repair mends the rows that a finished trial's embedded sequence misses,
// changing few blocks. The sequence must be spooled. A further repair goes on
// from the last, and the result keeps both on record. A run with a defect stays
// as it is.
func (t *Trial) Repair(ctx context.Context, method Method) error {
	before := t.Result()
	if before.Embedded == nil || before.Partial {
		return ErrNothingToRepair
	}
	defer t.sequence.pause()
	start := attempt{
		layout: t.layout, slots: t.layout.firstSlots(before.Embedded.Blocks),
		tally: t.embedded.tally, summary: before.Embedded.Summary, changed: map[int]bool{},
	}
	search := repairSearch{trial: t, method: method, best: start}
	if err := search.run(ctx); err != nil {
		return err
	}
	spareDefects, err := t.findSpareDefects(ctx, start, search.blocksRead)
	if err != nil {
		return err
	}
	if len(spareDefects) > 0 {
		search.best = start
		search.obstacle = obstacle{text: advice.Textf("the fresh blocks have %s", spareDefects[0])}
	}
	repaired := t.embedded
	if len(search.best.changed) > 0 {
		checked, defects, err := t.checkRepaired(ctx, search.best)
		switch {
		case err != nil:
			return err
		case len(defects) > 0:
			search.best = start
			search.obstacle = wouldHave(defects[0])
		default:
			repaired = checked
		}
	}
	best := search.best
	if t.plan.Audit && best.slots[0] != start.slots[0] {
		err := t.sequence.eachSlot(ctx, t.meter, "auditing", best.layout, best.slots[:1], func(first []byte) error {
			return t.audit(ctx, first)
		})
		if err != nil {
			return err
		}
	}
	repair := Repair{Method: method, Blocks: numbered(best.changed), Before: start.summary.Verdict}
	if best.summary.Verdict > sp80022.Pass {
		repair.setObstacle(search.obstacle)
	}
	t.adopt(best, repaired, repair, spareDefects)
	return nil
}

// findSpareDefects looks at the input as far as a repair has read it, if that is beyond the original.
func (t *Trial) findSpareDefects(ctx context.Context, known attempt, blocks int) ([]sp80022.Defect, error) {
	if blocks <= t.original.tally.Blocks() {
		return nil, nil
	}
	slots := originalSlots(blocks)
	tally, err := t.tallyOf(ctx, known.layout, slots, known)
	if err != nil {
		return nil, err
	}
	finder := sp80022.NewDefectFinder(t.plan.Battery)
	err = t.sequence.eachSlot(ctx, t.meter, "checking", known.layout, slots, func(block []byte) error {
		finder.Add(block, nil)
		return nil
	})
	return tally.Summary().WithDefects(finder.Defects()).Defects, err
}

// checkRepaired passes over the bits of an attempt, for their hash and their defects.
func (t *Trial) checkRepaired(ctx context.Context, a attempt) (*column, []sp80022.Defect, error) {
	c := &column{tally: a.tally, digest: newDigest(t.sequence.extent.BlockBits)}
	finder := sp80022.NewDefectFinder(t.plan.Battery)
	err := t.sequence.eachSlot(ctx, t.meter, "checking", a.layout, a.slots, func(block []byte) error {
		c.digest.add(block)
		finder.Add(block, nil)
		return nil
	})
	c.finish()
	return c, finder.Defects(), err
}

// adopt makes a repaired layout the trial's own.
func (t *Trial) adopt(a attempt, repaired *column, repair Repair, spareDefects []sp80022.Defect) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if earlier := t.result.Repair; earlier != nil && len(earlier.Blocks) > 0 {
		if len(repair.Blocks) > 0 {
			repair.Earlier = earlier
		} else { // nothing new was done, so the earlier repair stands, with the new obstacle
			repair.Method = earlier.Method
			repair.Blocks = earlier.Blocks
			repair.Before = earlier.Before
			repair.Earlier = earlier.Earlier
		}
	}
	t.layout = a.layout
	t.embedded = repaired
	t.spareDefects = append(t.spareDefects, spareDefects...)
	t.result.Repair = &repair
	t.result.Skipped = a.layout.skippedPlaces(a.slots)
	droppedBits := int64(len(a.layout.dropped)) * int64(t.sequence.extent.BlockBits)
	t.result.Leftover = max(t.sequence.leftoverBits()-droppedBits, 0)
}
