package acquire

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"sync/atomic"
	"time"

	"rbglab/device"
	"rbglab/extractor"
	"rbglab/extractor/guard"
)

// Hashing is the account of a hash and its guard. The plan's figures are zero if the first samples were refused.
type Hashing struct {
	guard.Plan
	LeftOut int64        `json:"left_out"` // samples of lulls, which were not hashed
	Fault   *guard.Fault `json:"fault"`    // nil unless the guard has stopped the hash
}

// HashFault returns why no more of the source was hashed, or nil.
func (o Origin) HashFault() *guard.Fault {
	if o.Hashing == nil {
		return nil
	}
	return o.Hashing.Fault
}

// guardedFeed gives those codes of a feed that may be hashed.
type guardedFeed struct {
	feed     Feed
	settings extractor.Settings
	guard    *guard.Guard
	hashing  atomic.Pointer[Hashing]
	stopped  bool

	// The guard hands codes on late. They go on in the chunks that they came in, so that the history has their times.
	arrivals []arrival
	passed   device.Chunk // what the guard has given and read has not
}

// arrival is a chunk of the source that is not yet wholly handed on.
type arrival struct {
	samples int
	at      time.Time
}

func newGuardedFeed(feed Feed, settings extractor.Settings) *guardedFeed {
	g := &guardedFeed{feed: feed, settings: settings}
	g.guard = guard.New(guard.Config{ADC: ADCOf(feed.Info()), Settings: settings, Read: g.readSource})
	return g
}

func (g *guardedFeed) readSource(ctx context.Context) ([]int32, bool, error) {
	if g.stopped {
		return nil, false, io.EOF
	}
	chunk, err := g.feed.Read(ctx)
	if err != nil {
		return nil, false, err
	}
	g.arrivals = append(g.arrivals, arrival{len(chunk.Codes), g.feed.Now()})
	return chunk.Codes, chunk.First, nil
}

func (g *guardedFeed) stop() (held bool) {
	g.stopped = true
	return len(g.arrivals) > 0
}

// newExtractor waits for the first samples and their assessment.
func (g *guardedFeed) newExtractor(ctx context.Context) (*extractor.Extractor, error) {
	plan, err := g.guard.Plan(ctx)
	if err != nil {
		return nil, g.noteFault(err)
	}
	g.hashing.Store(&Hashing{Plan: plan})
	if g.feed.Planned != nil {
		if err := g.feed.Planned(plan); err != nil {
			return nil, err
		}
	}
	return extractor.NewFor(plan.Settings, ADCOf(g.feed.Info()))
}

func (g *guardedFeed) read(ctx context.Context, arrived *time.Time) (chunk device.Chunk, err error) {
	if len(g.passed.Codes) == 0 {
		g.passed.Codes, g.passed.First, err = g.guard.Read(ctx)
		g.noteLeftOut()
		if err != nil {
			return device.Chunk{}, g.noteFault(err)
		}
	}
	*arrived = g.arrivals[0].at
	n := g.takeArrived(len(g.passed.Codes))
	chunk = device.Chunk{Codes: g.passed.Codes[:n], First: g.passed.First}
	g.passed = device.Chunk{Codes: g.passed.Codes[n:]}
	return chunk, nil
}

// takeArrived takes up to so many samples off the oldest arrival, and returns how many it had.
func (g *guardedFeed) takeArrived(most int) int {
	next := &g.arrivals[0]
	n := min(next.samples, most)
	next.samples -= n
	if next.samples == 0 {
		g.arrivals = g.arrivals[1:]
	}
	return n
}

func (g *guardedFeed) noteLeftOut() {
	account := *g.hashing.Load()
	for account.LeftOut < g.guard.LeftOut() {
		account.LeftOut += int64(g.takeArrived(int(g.guard.LeftOut() - account.LeftOut)))
	}
	g.hashing.Store(&account)
}

// noteFault puts the error into the account, if it is the guard's.
func (g *guardedFeed) noteFault(err error) error {
	fault, ok := errors.AsType[*guard.Fault](err)
	if !ok {
		return err
	}
	account := *cmp.Or(g.hashing.Load(), &Hashing{Plan: guard.Plan{Settings: g.settings}})
	account.Fault = fault
	g.hashing.Store(&account)
	return fmt.Errorf("hashing stopped, since %w", fault)
}

// Conclude is called when enough has been read. It fails if the last codes that were hashed lack entropy.
func (e *Extracted) Conclude(ctx context.Context) error {
	if e.guarded == nil {
		return nil
	}
	return e.guarded.noteFault(e.guarded.guard.Conclude(ctx))
}

// Vouched reports whether no later fault can put the bits so far in doubt.
func (e *Extracted) Vouched() bool { return e.guarded == nil || e.guarded.guard.Vouched() }
