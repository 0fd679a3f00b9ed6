// Package audit looks for a hidden parity rule in random bits, without the key.
//
// An embedding leaves a set of positions whose XOR, taken once a period, is the
// message. Unless the message is itself uniform, that XOR is fixed or biased.
// Several searches propose such sets (plan.go); one test, whose bound on chance
// holds however the set was found, accepts or rejects them (evidence.go); and
// what passes is reduced to its true period and its key (refine.go, key.go).
// docs/audit.md says how far the searches reach.
package audit

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"

	"rbglab/internal/advice"
	"rbglab/internal/base/bitpack"
)

// Limits of an audit.
const (
	DefaultMaxPeriod = 1024
	PeriodLimit      = 8192 // the highest MaxPeriod
	MinBlockBits     = 1024
	examinedBits     = 1 << 24 // of a longer block, only this many are examined
	maxFindings      = 256     // distinct keys, and distinct flaws, that are kept
)

// Options adjust an audit. The zero value is the default.
type Options struct {
	// MaxPeriod is the longest period K+G to try; 0 means DefaultMaxPeriod.
	MaxPeriod int
	// Deep gives every block the deep search. Otherwise blocks 1, 2, 4, ..., 128
	// and every 128th after get it, and the others get the quick one.
	Deep bool
	// Quick gives no block the deep search. It excludes Deep.
	Quick bool
	// Workers is the number of cores to use; 0 means all. It changes no result.
	Workers int
}

// Auditor examines the blocks of one stream in order. It keeps two blocks and its
// findings. It is not safe for concurrent use.
type Auditor struct {
	blockBits       int
	options         Options
	workers         []scratch
	block, previous *block

	blocks, deep, unsearched int
	keys                     []*finding
	flaws                    []*flaw
	truncated                bool
}

// New prepares an audit of blocks of blockBits bits.
func New(blockBits int, o Options) (*Auditor, error) {
	switch {
	case blockBits < MinBlockBits:
		return nil, advice.Errorf("a block of %d bits is too short to audit", blockBits).
			Try("use %v or more", advice.BlockBits.To(MinBlockBits))
	case o.MaxPeriod < 0 || o.MaxPeriod > PeriodLimit:
		return nil, advice.Errorf("%v is out of range", advice.Setting("max_period").To(o.MaxPeriod)).
			Try("use 1 to %d", PeriodLimit)
	case o.Deep && o.Quick:
		return nil, errors.New("an audit cannot be both deep and quick: choose one")
	case o.Workers < 0:
		return nil, advice.Errorf("%v is out of range", advice.Setting("workers").To(o.Workers)).Try("use 1 or more")
	}
	o.MaxPeriod = cmp.Or(o.MaxPeriod, DefaultMaxPeriod)
	cores := runtime.GOMAXPROCS(0)
	n := min(blockBits, examinedBits)
	return &Auditor{
		blockBits: blockBits,
		options:   o,
		workers:   make([]scratch, min(cmp.Or(o.Workers, cores), cores)),
		block:     newBlock(n, o.MaxPeriod),
		previous:  newBlock(n, o.MaxPeriod),
	}, nil
}

// Add examines the next block, which is packed most significant bit first. It
// does not keep or change the block, and panics if it is too short.
func (a *Auditor) Add(block []byte) {
	_ = a.AddContext(context.Background(), block) // only the context can make it fail
}

// AddContext is Add, but returns the context's error soon after the context
// ends. The block then does not count, and may be added again.
func (a *Auditor) AddContext(ctx context.Context, packed []byte) error {
	if len(packed) < bitpack.Bytes(a.blockBits) {
		panic(fmt.Sprintf("audit: %d bytes for a block of %d bits", len(packed), a.blockBits))
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	b := a.block
	b.load(packed, a.blocks+1, a.previous)
	seen, err := a.examine(ctx, b)
	if err != nil {
		return err
	}
	a.record(b, seen)
	a.blocks++
	a.block, a.previous = a.previous, b
	return nil
}

// blockFindings is what one block showed.
type blockFindings struct {
	flaws            []flaw
	key              *finding
	deep, unsearched bool
}

// maxFloor is the bias beyond which a flaw makes nearly every parity biased, so
// that searching on would be slow and say nothing.
const maxFloor = 0.5

// examine checks b for what earlier blocks showed, and searches it if that does not explain it.
func (a *Auditor) examine(ctx context.Context, b *block) (seen blockFindings, err error) {
	if f, found := b.repetition(0, b.n); found {
		return blockFindings{flaws: []flaw{f}, unsearched: true}, nil
	}
	if b.previous != nil && bytes.Equal(b.packed, b.previous.packed) {
		repeated := flaw{Flaw: Flaw{Kind: Periodic, Period: a.blockBits, Agreement: 1}}
		return blockFindings{flaws: []flaw{repeated}, unsearched: true}, nil
	}
	for _, known := range a.flaws {
		if f, found := known.recursIn(b); found {
			seen.flaws = append(seen.flaws, f)
			b.floor = max(b.floor, f.bias())
		}
	}
	var alike bool
	seen.key, alike = a.recurringKey(b)
	if alike {
		return seen, nil
	}
	deep := a.options.Deep || !a.options.Quick && (b.number&(b.number-1) == 0 || b.number%128 == 0)
	for jobs := plan(b, deep); b.floor <= maxFloor; {
		var hit *step
		if hit, jobs, err = search(ctx, b, jobs, a.workers); err != nil || hit == nil {
			seen.deep = deep
			return seen, err
		}
		f, key := b.explain(&a.workers[0], *hit)
		if key != nil {
			seen.key = key
			seen.deep = deep
			return seen, nil
		}
		seen.flaws = append(seen.flaws, f)
		b.floor = max(b.floor, f.bias())
	}
	seen.unsearched = true
	return seen, nil
}
