package lab

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"rbglab/extractor"
	"rbglab/internal/advice"
	"rbglab/internal/base/interrupt"
	"rbglab/internal/base/progress"
	"rbglab/internal/base/textio"
	"rbglab/internal/lab/acquire"
	"rbglab/internal/lab/history"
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
	Entropy    bool // assess the first samples behind the bits, at the end
	// EarlyEntropy starts that as soon as they are in, for a caller that assesses nothing else meanwhile.
	EarlyEntropy bool
	// WholeRun adds the tests over the whole original, unless the battery has a list of tests.
	WholeRun   bool
	SymbolBits int // that each sample gave to a file of bits; 0 if unknown

	// EachBlock, if set, is given each block of a run in order, just before it joins
	// the table: as it is and, with a key, embedded. The slices are valid only during the call.
	// Its error stops the run. It is not told of a repair.
	EachBlock func(columns [][]byte) error
}

// Trial tests a sequence and, given a key, the same bits after embedding.
// Result and Failing may be called from other goroutines while it works.
type Trial struct {
	plan     Plan
	sequence *Sequence
	meter    *progress.Meter
	asked    layout       // before any repair
	layout   layout       // with the repairs so far
	wholeRun *wholeRunner // nil if those tests are left out

	// A sweep tests the original once for all its points, and stops those that have clearly failed.
	sharedOriginal bool
	stopEarly      bool

	mu        sync.Mutex
	result    Result // all but the columns
	original  *column
	embedded  *column
	historian history.Keeper
	// spareDefects are those of blocks beyond the original, which a repair has read.
	spareDefects []sp80022.Defect
}

var (
	errBeyondDoubt   = errors.New("failed beyond doubt")
	errTooManyBlocks = advice.Errorf("one run takes at most %s", textio.Count(profiles.MaxBlocks, "block")).
				Try("use %v or a larger %v", advice.Blocks, advice.BlockBits)
)

// NewTrial prepares a trial of s.
func NewTrial(s *Sequence, plan Plan, meter *progress.Meter) (*Trial, error) {
	if s.expected() > profiles.MaxBlocks {
		return nil, errTooManyBlocks
	}
	t := &Trial{plan: plan, sequence: s, meter: meter, original: newColumn(plan.Battery)}
	t.wholeRun = newWholeRunner(s, plan)
	t.historian.Battery = plan.Battery
	if origin := s.Origin(); origin.Device != nil {
		t.historian.Timed = !origin.Kind.Ends()
		t.historian.Sampled = !origin.Device.FinishedBits
	}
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
	t.asked = t.layout
	t.embedded = newColumn(plan.Battery)
	t.result.Skipped = numbered(t.layout.skipped)
	return t, t.layout.checkFit(s.expected())
}

// Result returns the table as it stands.
func (t *Trial) Result() Result {
	t.mu.Lock()
	defer t.mu.Unlock()
	r := t.result
	r.Origin = t.sequence.Origin()
	r.Original = t.original.snapshot()
	if !t.sharedOriginal {
		var final *sp80022.Summary
		if r.Original.Tally != nil {
			final = &r.Original.Summary
		}
		r.History = t.historian.Update(t.sequence.Timeline(), t.original.tally, final)
	}
	if t.embedded != nil {
		r.Embedded = new(t.embedded.snapshot())
		// Embedding can mask a defect of the source: it breaks up runs, and makes two copies differ.
		inherited := slices.Concat(r.Original.Defects, t.spareDefects)
		for i := range inherited {
			inherited[i].InOriginal = true
		}
		r.Embedded.Summary = r.Embedded.WithDefects(inherited)
	}
	r.takeIn(t.wholeRun.result())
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
	defer t.sequence.pause()
	t.meter.Begin(stage, t.sequence.expected())
	// The original goes last, so that the battery's work on it is at hand when both are recorded.
	columns := []*column{t.embedded, t.original}
	if t.embedded == nil {
		columns = columns[1:]
	} else if t.sharedOriginal {
		columns = columns[:1]
	}
	var auditing errgroup.Group
	record := t.recorder(columns, func(first []byte) {
		auditing.Go(func() error { return interrupt.Guard(func() error { return t.audit(ctx, first) }) })
	})
	assessor := newOpeningAssessor(t.sequence.input, t.plan)
	supply := t.supplier(ctx, columns)
	err := t.runBattery(ctx, func(block []byte) error {
		if t.plan.EarlyEntropy {
			assessor.startIfReady(ctx)
		}
		t.wholeRun.noteOpening(false)
		return supply(block)
	}, record)
	t.wholeRun.finish()
	err = cmp.Or(err, auditing.Wait())
	var signal *extractor.Analysis
	if extracted, ok := t.sequence.input.(*acquire.Extracted); ok {
		signal = extracted.Signal()
	}
	entropy := assessor.finish(ctx)

	t.mu.Lock()
	defer t.mu.Unlock()
	for _, c := range columns {
		c.finish()
	}
	t.result.Signal = signal
	t.result.Entropy = entropy
	t.result.Partial = err != nil
	if err != nil {
		return err
	}
	t.result.Wanted = t.sequence.expected()
	t.result.Leftover = t.sequence.leftoverBits()
	if t.embedded != nil {
		return t.layout.checkFit(t.result.Wanted)
	}
	return nil
}

// A recordFunc takes a tested block. work is nil unless the tests over the whole run can use it.
type recordFunc = func(block []byte, p []float64, work *sp80022.Work) error

func (t *Trial) runBattery(ctx context.Context, supply func(block []byte) error, record recordFunc) error {
	if t.wholeRun != nil {
		return t.plan.Battery.RunSharing(ctx, t.plan.Workers, supply, record)
	}
	return t.plan.Battery.Run(ctx, t.plan.Workers, supply, func(block []byte, p []float64) error {
		return record(block, p, nil)
	})
}

// supplier hands the battery each block once for every column.
func (t *Trial) supplier(ctx context.Context, columns []*column) func(block []byte) error {
	carrier := t.sequence.newBlock()
	turn := 0
	nextSlot := t.layout.slots()
	fill := t.layout.filler()
	return func(block []byte) error {
		index, c := turn/len(columns), columns[turn%len(columns)]
		turn++
		if c == columns[0] {
			if err := t.sequence.next(ctx, index, carrier); err != nil {
				return err
			}
			if index == profiles.MaxBlocks {
				return errTooManyBlocks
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
func (t *Trial) recorder(columns []*column, audit func(first []byte)) recordFunc {
	var heldBlock []byte
	var heldP []float64
	turn := 0
	return func(block []byte, p []float64, work *sp80022.Work) error {
		turn++
		if turn%len(columns) != 0 {
			heldBlock = append(heldBlock[:0], block...)
			heldP = append(heldP[:0], p...)
			return nil
		}
		blocks := turn / len(columns)
		last := columns[len(columns)-1]
		tested := [][]byte{block}
		if len(columns) == 2 {
			tested = append(tested, heldBlock)
		}
		if t.plan.EachBlock != nil {
			if err := t.plan.EachBlock(tested); err != nil {
				return err
			}
		}
		if blocks == 1 && t.plan.Audit {
			audit(slices.Clone(tested[len(tested)-1]))
		}
		t.wholeRun.add(block, work)
		t.meter.Reach(blocks)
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
