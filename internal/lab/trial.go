package lab

import (
	"context"
	"errors"
	"maps"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"rbglab/internal/advice"
	"rbglab/internal/interrupt"
	"rbglab/internal/textio"
	"rbglab/profiles"
	"rbglab/sp80022"
)

// Plan is the settings of a trial.
type Plan struct {
	Battery *sp80022.Battery
	Workers int // 0 is all cores
	Payload Payload
	Audit   bool // look for a parity rule in the first block
	// QuickAudit leaves out the deep search, which costs as much as testing hundreds of blocks.
	QuickAudit bool
}

// Trial tests a sequence and, given a key, the same bits after embedding.
// Result and Failing may be called from other goroutines while it works.
type Trial struct {
	plan     Plan
	sequence *Sequence
	meter    *Meter
	layout   layout

	// A sweep tests the original once for all its points, and stops those that have clearly failed.
	sharedOriginal bool
	stopEarly      bool

	mu       sync.Mutex
	result   Result // all but the columns
	original *column
	embedded *column
}

var errBeyondDoubt = errors.New("failed beyond doubt")

// NewTrial prepares a trial of s.
func NewTrial(s *Sequence, plan Plan, meter *Meter) (*Trial, error) {
	t := &Trial{plan: plan, sequence: s, meter: meter, original: newColumn(plan.Battery)}
	t.result = Result{
		Time: time.Now(), Params: plan.Battery.Params(), Wanted: s.expected(), Partial: true,
		Key: plan.Payload.Key, Random: plan.Payload.Random, Sealed: plan.Payload.sealed,
	}
	if len(plan.Payload.Key) == 0 {
		return t, nil
	}
	var err error
	if t.layout, err = newLayout(plan.Payload, s.extent.BlockBits); err != nil {
		return nil, err
	}
	if plan.Payload.Message != nil && !plan.Payload.sealed {
		t.result.MessageBytes = new(len(plan.Payload.Message))
	}
	t.embedded, t.result.Skipped = newColumn(plan.Battery), numbered(t.layout.skipped)
	return t, t.layout.checkFit(s.expected())
}

// Result returns the table as it stands.
func (t *Trial) Result() Result {
	t.mu.Lock()
	defer t.mu.Unlock()
	r := t.result
	r.Origin, r.Original = t.sequence.Origin(), t.original.snapshot()
	if t.embedded != nil {
		r.Embedded = new(t.embedded.snapshot())
	}
	return r
}

// Sequence returns the bits that the trial is of.
func (t *Trial) Sequence() *Sequence { return t.sequence }

// Failing returns the blocks that fail a row, in the original and after embedding.
func (t *Trial) Failing(row int) (original, embedded []int) {
	if row >= len(t.plan.Battery.Rows()) {
		return nil, nil
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.embedded != nil {
		embedded = fromOne(t.embedded.tally.Failing(row))
	}
	return fromOne(t.original.tally.Failing(row)), embedded
}

// Run tests the sequence, once. After an error, Result has the blocks tested until then.
func (t *Trial) Run(ctx context.Context, stage string) error {
	t.meter.begin(stage, t.sequence.expected())
	columns := []*column{t.original, t.embedded}
	if t.embedded == nil {
		columns = columns[:1]
	} else if t.sharedOriginal {
		columns = columns[1:]
	}
	var auditing errgroup.Group
	record := t.recorder(columns, func(first []byte) {
		auditing.Go(func() error { return interrupt.Guard(func() error { return t.audit(ctx, first) }) })
	})
	err := t.plan.Battery.Run(ctx, t.plan.Workers, t.supplier(ctx, columns), record)
	if auditErr := auditing.Wait(); err == nil {
		err = auditErr
	}
	signal := signalOf(t.sequence.input)

	t.mu.Lock()
	defer t.mu.Unlock()
	for _, c := range columns {
		c.finish()
	}
	t.result.Signal, t.result.Partial = signal, err != nil
	if err != nil {
		return err
	}
	t.result.Wanted, t.result.Leftover = t.sequence.expected(), t.sequence.leftoverBits()
	if t.embedded != nil {
		return t.layout.checkFit(t.result.Wanted)
	}
	return nil
}

// supplier hands the battery each block once for every column.
func (t *Trial) supplier(ctx context.Context, columns []*column) func(block []byte) error {
	carrier, turn := t.sequence.newBlock(), 0
	nextSlot := t.layout.slots()
	var fill func(slot, []byte)
	if t.embedded != nil {
		fill = t.layout.filler()
	}
	return func(block []byte) error {
		index, c := turn/len(columns), columns[turn%len(columns)]
		turn++
		if c == columns[0] {
			if err := t.sequence.next(ctx, index, carrier); err != nil {
				return err
			}
			if index == profiles.MaxBlocks {
				return advice.Errorf("one run takes at most %s", textio.Count(profiles.MaxBlocks, "block")).
					Try("use %v or a larger %v", advice.Blocks, advice.BlockBits)
			}
		}
		copy(block, carrier)
		if c == t.embedded {
			fill(nextSlot(), block)
		}
		return nil
	}
}

// recorder adds a block to all columns at once, so that they cover the same
// bits whenever they are looked at or the run is stopped.
func (t *Trial) recorder(columns []*column, audit func(first []byte)) func(block []byte, p []float64) error {
	var heldBlock []byte
	var heldP []float64
	turn := 0
	return func(block []byte, p []float64) error {
		if turn++; turn%len(columns) != 0 {
			heldBlock, heldP = append(heldBlock[:0], block...), append(heldP[:0], p...)
			return nil
		}
		blocks, last := turn/len(columns), columns[len(columns)-1]
		if blocks == 1 && t.plan.Audit {
			audit(slices.Clone(block))
		}
		t.meter.reach(blocks)
		t.mu.Lock()
		defer t.mu.Unlock()
		if len(columns) == 2 {
			columns[0].add(heldBlock, heldP)
		}
		last.add(block, p)
		const blocksBetweenLooks = 10
		if t.stopEarly && blocks%blocksBetweenLooks == 0 && last.tally.Summary().BeyondDoubt() {
			return errBeyondDoubt
		}
		return nil
	}
}

// numbered returns a set of block indexes as people see it.
func numbered(indexes map[int]bool) []int { return fromOne(slices.Sorted(maps.Keys(indexes))) }

func fromOne(indexes []int) []int {
	numbers := make([]int, len(indexes))
	for i, index := range indexes {
		numbers[i] = index + 1
	}
	return numbers
}
