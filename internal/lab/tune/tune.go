// Package tune tries the orders and LSBs of the derivative on one set of samples, and
// chooses the fastest setting that passes every test and that the codes' entropy allows.
package tune

import (
	"cmp"
	"context"
	"math"
	"runtime"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"rbglab/extractor"
	"rbglab/internal/advice"
	"rbglab/internal/base/interrupt"
	"rbglab/internal/base/progress"
	"rbglab/internal/lab/acquire"
	"rbglab/sp80022"
)

// DefaultBlocks is how many blocks each setting gets, unless the user chooses.
const DefaultBlocks = 20

const (
	// Higher orders gain little, and from 9 on the tests are blind to what uneven codes leave in the output.
	highestUsualOrder = 7
	// No code is assessed at more.
	mostUsualLSBs = 8

	// The forecast and the health checks gain from more samples than an assessment takes.
	windowSamples = 4 << 20

	// Good bits raise a doubt in one trial of 20, so a second order is tried before an LSB is given up.
	triesPerRow = 2
)

// Plan is the settings of a tuning.
type Plan struct {
	Battery      *sp80022.Battery
	Blocks       int
	Orders, LSBs []int // nil for the usual ones
	Workers      int
}

// Tuning is one run over a source. Result may be called from other goroutines while it works.
type Tuning struct {
	plan  Plan
	meter *progress.Meter
	feed  acquire.Feed
	tape  *tape

	forecast *extractor.Forecast

	mu     sync.Mutex
	result Result
}

// New prepares the tuning of an open source, which it does not close.
func New(feed acquire.Feed, plan Plan, meter *progress.Meter) (*Tuning, error) {
	info := feed.Info()
	if info.FinishedBits {
		return nil, advice.Errorf("%s gives finished bits, which have no settings to tune", info.Name).
			Try("test them with %v", advice.RunSource)
	}
	r := Result{
		Time: time.Now(), Origin: feed.Origin(), Params: plan.Battery.Params(), Blocks: plan.Blocks,
		Orders: listOr(plan.Orders, 0, highestUsualOrder), LSBs: listOr(plan.LSBs, 1, min(info.ADCBits, mostUsualLSBs)),
		Narrowed: plan.Orders != nil || plan.LSBs != nil,
	}
	widest := extractor.Settings{Order: slices.Max(r.Orders), LSBs: slices.Max(r.LSBs)}
	if err := widest.Validate(info.ADCBits); err != nil {
		return nil, err
	}
	return &Tuning{plan: plan, meter: meter, feed: feed, result: r}, nil
}

// Source tunes a source from start to end. After an error the result has the cells that were finished.
func Source(ctx context.Context, source acquire.Source, plan Plan, meter *progress.Meter) (Result, error) {
	feed, err := source.Open(ctx)
	if err != nil {
		return Result{}, err
	}
	defer feed.Close()
	t, err := New(feed, plan, meter)
	if err != nil {
		return Result{}, err
	}
	err = t.Run(ctx)
	return t.Result(), err
}

func listOr(list []int, from, to int) []int {
	if len(list) > 0 {
		return slices.Compact(slices.Sorted(slices.Values(list)))
	}
	for n := from; n <= to; n++ {
		list = append(list, n)
	}
	return list
}

// Result returns what has been found so far.
func (t *Tuning) Result() Result {
	t.mu.Lock()
	defer t.mu.Unlock()
	r := t.result
	r.Cells = slices.Clone(r.Cells)
	r.Confirmations = slices.Clone(r.Confirmations)
	return r
}

func (t *Tuning) update(change func(*Result)) {
	t.mu.Lock()
	defer t.mu.Unlock()
	change(&t.result)
}

// Run tunes, once. After an error, Result has the cells that were finished.
func (t *Tuning) Run(ctx context.Context) (err error) {
	if t.tape, err = newTape(t.feed); err != nil {
		return err
	}
	defer t.tape.file.Close()
	choosing, confirming, err := t.gather(ctx)
	t.update(func(r *Result) { r.Origin = t.feed.Origin() })
	if err != nil {
		return err
	}
	if err := t.testAll(ctx, choosing); err != nil {
		return err
	}
	if t.Result().Health.OK() {
		if err := t.confirm(ctx, confirming); err != nil {
			return err
		}
	}
	t.update(func(r *Result) { r.Finished = true })
	return nil
}

// testAll makes the map, with one setting on each core.
func (t *Tuning) testAll(ctx context.Context, samples span) error {
	cells := t.untested()
	t.meter.Begin("settings", len(cells))
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(cmp.Or(t.plan.Workers, runtime.GOMAXPROCS(0)))
	for _, c := range cells {
		group.Go(func() error {
			return interrupt.Guard(func() error { return t.testForMap(ctx, c, samples) })
		})
	}
	return group.Wait()
}

func (t *Tuning) testForMap(ctx context.Context, c Cell, samples span) error {
	c, err := t.test(ctx, c, samples, 1)
	if err != nil {
		return err
	}
	t.update(func(r *Result) {
		r.Cells = append(r.Cells, c)
		slices.SortFunc(r.Cells, func(a, b Cell) int { return cmp.Or(a.LSBs-b.LSBs, a.Order-b.Order) })
		t.meter.Reach(len(r.Cells))
	})
	return nil
}

// untested returns the cells that the ADC allows, with what the codes say of each. The fastest come first.
func (t *Tuning) untested() (cells []Cell) {
	r := t.Result()
	for _, lsbs := range slices.Backward(r.LSBs) {
		for _, order := range r.Orders {
			c := Cell{Order: order, LSBs: lsbs, PastEntropy: float64(lsbs) > r.Entropy.Least()}
			if c.Settings().Validate(r.Origin.Device.ADCBits) != nil {
				continue
			}
			c.WillFail = !t.lasts(c.Settings())
			if bits := t.forecast.BitsToFault(c.Settings()); !math.IsInf(bits, 1) {
				c.BitsToFault = math.Round(bits)
			}
			cells = append(cells, c)
		}
	}
	return cells
}

// lasts reports whether the codes foretell no fault in a usual run, nor in this one.
func (t *Tuning) lasts(s extractor.Settings) bool {
	bits := float64(t.plan.Blocks) * float64(t.plan.Battery.Params().BlockBits)
	return t.forecast.Lasts(s, max(extractor.UsualRunBits, bits))
}

// anyLasts looks at all the usual settings within the entropy, whichever the user chose.
func (t *Tuning) anyLasts(entropy float64) bool {
	for order := range highestUsualOrder + 1 {
		for lsbs := 1; float64(lsbs) <= entropy; lsbs++ {
			if t.lasts(extractor.Settings{Order: order, LSBs: lsbs}) {
				return true
			}
		}
	}
	return false
}

// confirm tries the best settings on samples that had no part in the map, until one shows nothing wrong.
func (t *Tuning) confirm(ctx context.Context, samples span) error {
	t.meter.Begin("confirming", 0)
	tries := map[int]int{} // by LSBs
	for _, c := range candidates(t.Result().Cells) {
		if tries[c.LSBs] == triesPerRow {
			continue
		}
		tries[c.LSBs]++
		c, err := t.test(ctx, c, samples, t.plan.Workers)
		if err != nil {
			return err
		}
		t.update(func(r *Result) { r.Confirmations = append(r.Confirmations, c) })
		if c.Finding == sp80022.NoFault {
			return t.recommend(ctx, c.Settings())
		}
	}
	return nil
}

func (t *Tuning) recommend(ctx context.Context, s extractor.Settings) error {
	entropy, err := t.assessOutput(ctx, s)
	if err != nil {
		return err
	}
	t.update(func(r *Result) {
		r.Recommended = &s
		r.Entropy = entropy
	})
	return nil
}

// candidates returns the cells that may be recommended, the best first.
func candidates(cells []Cell) []Cell {
	cells = slices.DeleteFunc(cells, func(c Cell) bool { return !c.Passed() || c.WillFail || c.PastEntropy })
	// Orders are equally fast. Below the paper's they hide less of the signal's shape, and so come last.
	usual := extractor.DefaultSettings().Order
	rank := func(c Cell) int {
		if c.Order < usual {
			return extractor.MaxOrder + usual - c.Order
		}
		return c.Order
	}
	slices.SortFunc(cells, func(a, b Cell) int { return cmp.Or(b.LSBs-a.LSBs, int(a.Finding-b.Finding), rank(a)-rank(b)) })
	return cells
}
