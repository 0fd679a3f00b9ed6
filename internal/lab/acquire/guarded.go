package acquire

import (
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
	Fault *guard.Fault `json:"fault"` // nil unless the guard has stopped the hash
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
		return nil, g.noteFault(guard.Plan{Settings: g.settings}, err)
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
		if g.passed.Codes, g.passed.First, err = g.guard.Read(ctx); err != nil {
			return device.Chunk{}, g.noteFault(g.hashing.Load().Plan, err)
		}
	}
	next := &g.arrivals[0]
	*arrived = next.at
	n := min(next.samples, len(g.passed.Codes))
	if next.samples -= n; next.samples == 0 {
		g.arrivals = g.arrivals[1:]
	}
	chunk = device.Chunk{Codes: g.passed.Codes[:n], First: g.passed.First}
	g.passed = device.Chunk{Codes: g.passed.Codes[n:]}
	return chunk, nil
}

// noteFault puts the error into the account, if it is the guard's.
func (g *guardedFeed) noteFault(plan guard.Plan, err error) error {
	fault, ok := errors.AsType[*guard.Fault](err)
	if !ok {
		return err
	}
	g.hashing.Store(&Hashing{Plan: plan, Fault: fault})
	return fmt.Errorf("hashing stopped, since %w", fault)
}
