package lab

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"

	"rbglab/internal/bitpack"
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
	Method   Method          `json:"method"`
	Blocks   []int           `json:"blocks"`             // skipped or dropped, numbered as in the input
	Before   sp80022.Verdict `json:"verdict_before"`     // of the embedded sequence
	Obstacle string          `json:"obstacle,omitempty"` // why some row is still not good
}

// One round is not always enough: a skipped block moves the rest of a message
// on and so changes later blocks, and fresh blocks bring failures of their own.
const maxRepairRounds = 16

// mostChanges bounds the blocks changed over all rounds. The paper changed up to
// 42 of 1000; a short run misses more rows by chance, and needs a larger share.
func mostChanges(blocks int) int { return max(blocks/10, min(blocks/2, 20)) }

// attempt is a layout with its exact p-values.
type attempt struct {
	layout  layout
	slots   []slot
	tally   *sp80022.Tally
	changed map[int]bool
	summary sp80022.Summary
}

// improves reports whether a is worth its changes. Mending some rows of a sequence that still fails is not.
func (a attempt) improves(other attempt) bool {
	return a.summary.Verdict != sp80022.Fail && (other.summary.Verdict == sp80022.Fail || len(a.summary.Missed()) < len(other.summary.Missed()))
}

// Repair mends the rows that a finished trial's embedded sequence misses,
// changing few blocks. The sequence must be spooled. Only blocks that the trial
// has not seen in their new form are tested.
func (t *Trial) Repair(ctx context.Context, method Method) error {
	if t.embedded == nil || t.Result().Partial {
		return ErrNothingToRepair
	}
	// A result describes one repair, and lists skipped blocks apart from it. So
	// only replacing after skipping leaves every changed block on record.
	if earlier := t.Result().Repair; earlier != nil && len(earlier.Blocks) > 0 && (earlier.Method != Skip || method != Replace) {
		return errRepaired
	}
	before := t.embedded.tally.Summary()
	best := attempt{t.layout, t.layout.firstSlots(before.Blocks), t.embedded.tally, map[int]bool{}, before}
	known := map[slot][]float64{}
	for i, s := range best.slots {
		known[s] = t.embedded.tally.PValues(i)
	}
	for i := range t.original.tally.Blocks() {
		known[slot{source: i}] = t.original.tally.PValues(i)
	}

	obstacle := ""
	for current, round := best, 0; current.summary.Verdict > sp80022.Pass; round++ {
		if round == maxRepairRounds {
			obstacle = fmt.Sprintf("rows were still missed after %d rounds of repair", round)
			break
		}
		var next *attempt
		var err error
		if next, obstacle, err = t.amend(ctx, current, method, known); err != nil {
			return err
		}
		if next == nil {
			break
		}
		if current = *next; current.improves(best) {
			best = current
		}
	}
	repair := Repair{Method: method, Blocks: numbered(best.changed), Before: before.Verdict}
	if best.summary.Verdict > sp80022.Pass {
		repair.Obstacle = cmp.Or(obstacle, best.summary.Reason)
	}
	return t.adopt(ctx, best, repair)
}

// amend makes one round of repair. It returns no attempt when it can go no further.
func (t *Trial) amend(ctx context.Context, from attempt, method Method, known map[slot][]float64) (next *attempt, obstacle string, err error) {
	next = &attempt{layout: from.layout.clone(), changed: maps.Clone(from.changed)}
	var advice sp80022.Repair
	set := next.layout.skipped
	if method == Skip {
		advice = sp80022.RepairBySkipping(t.original.tally, from.tally)
	} else {
		advice, set = sp80022.RepairByDropping(from.tally), next.layout.dropped
	}
	for _, place := range advice.Blocks {
		source := from.slots[place].source
		set[source], next.changed[source] = true, true
	}
	blocks := len(from.slots)
	switch {
	case len(next.changed) == len(from.changed):
		return nil, advice.Obstacle, nil
	case len(next.changed) > mostChanges(blocks):
		return nil, fmt.Sprintf("more than %d of %d blocks would have to change", mostChanges(blocks), blocks), nil
	case next.layout.blocksNeeded() > blocks:
		return nil, "skipping blocks would leave no room for the message: use a longer carrier", nil
	}
	next.slots = next.layout.firstSlots(blocks)
	err = t.testUnknown(ctx, next.layout, next.slots, known)
	if errors.Is(err, errNoFreshBlocks) {
		return nil, fmt.Sprintf("the input has too few fresh blocks to append: keep more spare, as with --blocks %d", blocks-mostChanges(blocks)), nil
	}
	if err != nil {
		return nil, "", err
	}
	next.tally = sp80022.NewTally(t.plan.Battery)
	for _, s := range next.slots {
		next.tally.Add(known[s])
	}
	next.summary = next.tally.Summary()
	return next, advice.Obstacle, nil
}

// ErrNothingToRepair is the error for a trial without a key, or one that has not ended.
var ErrNothingToRepair = errors.New("there is nothing to repair yet: run the battery to its end with a key")

var (
	errRepaired      = errors.New("this table is already repaired: run the battery again to repair it anew")
	errNoFreshBlocks = errors.New("no fresh blocks")
)

func (t *Trial) testUnknown(ctx context.Context, l layout, slots []slot, known map[slot][]float64) error {
	unknown := slices.DeleteFunc(slices.Clone(slots), func(s slot) bool { return known[s] != nil })
	t.meter.begin("repairing", len(unknown))
	fill, supplied, tested := l.filler(), 0, 0
	return t.plan.Battery.Run(ctx, t.plan.Workers, func(block []byte) error {
		if supplied == len(unknown) {
			return io.EOF
		}
		s := unknown[supplied]
		supplied++
		err := t.sequence.block(ctx, s.source, block)
		if errors.Is(err, io.EOF) {
			return errNoFreshBlocks
		}
		fill(s, block)
		return err
	}, func(_ []byte, p []float64) error {
		known[unknown[tested]] = slices.Clone(p)
		tested++
		t.meter.reach(tested)
		return nil
	})
}

// adopt makes a repaired layout the trial's own.
func (t *Trial) adopt(ctx context.Context, a attempt, repair Repair) error {
	repaired := t.embedded
	if len(a.changed) > 0 {
		repaired = &column{tally: a.tally, digest: newDigest(t.sequence.extent.BlockBits)}
		if err := t.emit(ctx, a.layout, repaired.digest.bits); err != nil {
			return err
		}
		repaired.finish()
	}
	if t.plan.Audit && a.slots[0] != t.layout.slots()() {
		first := t.sequence.newBlock()
		if err := t.sequence.block(ctx, a.slots[0].source, first); err != nil {
			return err
		}
		a.layout.filler()(a.slots[0], first)
		if err := t.audit(ctx, first); err != nil {
			return err
		}
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	if earlier := t.result.Repair; earlier != nil && len(a.changed) == 0 && len(earlier.Blocks) > 0 {
		return nil // nothing new was done, and the earlier repair still stands
	}
	t.layout, t.embedded, t.result.Repair, t.result.Skipped = a.layout, repaired, &repair, numbered(a.layout.skipped)
	t.result.Leftover = max(t.sequence.leftoverBits()-int64(len(a.layout.dropped))*int64(t.sequence.extent.BlockBits), 0)
	return nil
}

// Write writes the embedded sequence of a finished trial, with its repairs.
func (t *Trial) Write(ctx context.Context, w io.Writer) error {
	return t.emit(ctx, t.layout, bitpack.NewWriter(w))
}

func (t *Trial) emit(ctx context.Context, l layout, w *bitpack.Writer) error {
	block, fill := t.sequence.newBlock(), l.filler()
	for _, s := range l.firstSlots(t.embedded.tally.Blocks()) {
		if err := t.sequence.block(ctx, s.source, block); err != nil {
			return err
		}
		fill(s, block)
		if err := w.WriteBits(block, t.sequence.extent.BlockBits); err != nil {
			return err
		}
	}
	return w.Flush()
}
