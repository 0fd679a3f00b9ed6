package lab

import (
	"cmp"
	"context"
	"errors"
	"io"
	"maps"
	"slices"

	"rbglab/internal/advice"
	"rbglab/sp80022"
)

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
	if a.summary.Verdict == sp80022.Fail {
		return false
	}
	return other.summary.Verdict == sp80022.Fail || len(a.summary.Missed()) < len(other.summary.Missed())
}

// place returns where the attempt has a slot, if it has it.
func (a attempt) place(s slot) (int, bool) {
	i, found := slices.BinarySearchFunc(a.slots, s, func(x, y slot) int { return cmp.Compare(x.source, y.source) })
	return i, found && a.slots[i] == s
}

// obstacle is why a search went no further.
type obstacle struct {
	text   advice.Text
	proved bool
}

func wouldHave(d sp80022.Defect) obstacle {
	return obstacle{text: advice.Textf("the repaired bits would have %s", d)}
}

// repairSearch changes blocks, round by round, until every row is good.
type repairSearch struct {
	trial  *Trial
	method Method

	best       attempt
	obstacle   obstacle
	blocksRead int // of the input, by any attempt
}

func (r *repairSearch) run(ctx context.Context) error {
	current := &r.best
	for round := 0; current != nil && current.summary.Verdict > sp80022.Pass; round++ {
		if round == maxRepairRounds {
			r.stop("rows were still missed after %d rounds of repair", round)
			break
		}
		var err error
		if current, err = r.amend(ctx, *current); err != nil {
			return err
		}
		if current != nil && current.improves(r.best) {
			r.best = *current
		}
	}
	return nil
}

// stop notes why the search ends, unless it is proved already that it cannot succeed.
func (r *repairSearch) stop(format string, args ...any) {
	if !r.obstacle.proved {
		r.obstacle = obstacle{text: advice.Textf(format, args...)}
	}
}

// amend makes one round of repair. It returns no attempt when it can go no further.
func (r *repairSearch) amend(ctx context.Context, from attempt) (*attempt, error) {
	blocks := len(from.slots)
	places, err := r.choose(ctx, from)
	if err != nil || len(places) == 0 {
		return nil, err
	}
	next := &attempt{layout: from.layout.clone(), changed: maps.Clone(from.changed)}
	for _, place := range places {
		source := from.slots[place].source
		next.changed[source] = true
		if r.method == Skip {
			next.layout.skipped[source] = true
		} else {
			next.layout.dropped[source] = true
		}
	}
	if next.layout.blocksNeeded() > blocks {
		r.stop("the repair that was found leaves no room for the message: use a longer carrier")
		return nil, nil
	}
	next.slots = next.layout.firstSlots(blocks)
	next.tally, err = r.trial.tallyOf(ctx, next.layout, next.slots, from)
	if errors.Is(err, errNoFreshBlocks) {
		r.stop("the input has too few fresh blocks to append: keep more spare, as with %v",
			advice.Blocks.To(blocks-mostChanges(blocks)))
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	r.blocksRead = max(r.blocksRead, next.slots[blocks-1].source+1)
	next.summary = next.tally.Summary()
	if defects := next.summary.Defects; len(defects) > 0 {
		r.obstacle = wouldHave(defects[0])
		return nil, nil
	}
	return next, nil
}

// choose returns the places of the output to change next, and notes what they leave unmended.
func (r *repairSearch) choose(ctx context.Context, from attempt) ([]int, error) {
	t := r.trial
	var original *sp80022.Tally
	if r.method == Skip {
		unembedded := make([]slot, len(from.slots))
		for i, s := range from.slots {
			unembedded[i].source = s.source
		}
		var err error
		if original, err = t.tallyOf(ctx, from.layout, unembedded, from); err != nil {
			return nil, err
		}
	}
	t.meter.Begin("repairing", 0)
	limit := mostChanges(len(from.slots))
	found, err := sp80022.FindRepair(ctx, original, from.tally, limit-len(from.changed))
	// A proof takes the other blocks to stay as they are. A message moves on through
	// them, and a later round starts from other blocks than the user's.
	proved := found.Impossible && len(from.changed) == 0 && from.layout.Message == nil
	switch defects := from.summary.Defects; {
	case proved:
		r.obstacle = obstacle{advice.Textf("%s", found.Obstacle), true}
	case len(defects) > 0:
		r.stop("changing blocks would only hide %s", defects[0])
	default:
		r.stop("no way was found to make every row good by changing at most %d of the blocks", limit)
	}
	if len(from.summary.Defects) > 0 {
		return nil, err
	}
	return found.Blocks, err
}

var errNoFreshBlocks = errors.New("no fresh blocks")

// tallyOf returns the p-values of some slots. It tests only those that neither
// the known attempt nor the original has, and shares the memory of the rest.
func (t *Trial) tallyOf(ctx context.Context, l layout, slots []slot, known attempt) (*sp80022.Tally, error) {
	find := func(s slot) (*sp80022.Tally, int) {
		if !s.embedded && s.source < t.original.tally.Blocks() {
			return t.original.tally, s.source
		}
		if place, found := known.place(s); found {
			return known.tally, place
		}
		return nil, 0
	}
	var unknown []slot
	for _, s := range slots {
		if holder, _ := find(s); holder == nil {
			unknown = append(unknown, s)
		}
	}
	fresh, err := t.testSlots(ctx, l, unknown)
	if err != nil {
		return nil, err
	}
	tally := sp80022.NewTally(t.plan.Battery)
	nextFresh := 0
	for _, s := range slots {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		holder, block := find(s)
		if holder == nil {
			holder, block = fresh, nextFresh
			nextFresh++
		}
		tally.AddFrom(holder, block)
	}
	return tally, nil
}

func (t *Trial) testSlots(ctx context.Context, l layout, slots []slot) (*sp80022.Tally, error) {
	if len(slots) == 0 {
		return nil, nil
	}
	t.meter.Begin("repairing", len(slots))
	tally := sp80022.NewTally(t.plan.Battery)
	fill := l.filler()
	next := func(block []byte) error {
		if len(slots) == 0 {
			return io.EOF
		}
		s := slots[0]
		slots = slots[1:]
		err := t.sequence.block(ctx, s.source, block)
		if errors.Is(err, io.EOF) {
			return errNoFreshBlocks
		}
		fill(s, block)
		return err
	}
	return tally, t.plan.Battery.Run(ctx, t.plan.Workers, next, func(_ []byte, p []float64) error {
		tally.Add(p)
		t.meter.Reach(tally.Blocks())
		return nil
	})
}
