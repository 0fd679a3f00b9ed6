// Package guard stands between a source and a Toeplitz hash. Hashed bits pass
// every test even if the source is dead, so the codes must be judged instead.
//
// A [Guard] leaves out the lulls, in which the signal is far weaker than usual. It
// assesses the first of the other codes and sizes the hash for them. It then judges
// them all, in windows of 65,536, and hands a window on only when the next one
// has passed too, since a fault that begins late in a window may not show in it.
// What it decides depends on the codes and their records alone: not on how they
// are cut into chunks, nor on when they come.
//
// The guard finds a source that fails or weakens. It does not prove entropy.
package guard

import (
	"context"
	"errors"
	"fmt"
	"io"

	"rbglab/extractor"
)

const (
	windowSamples = 1 << 16

	// The opening is read before any code is handed on. SP 800-90B asks for a million samples.
	openingSamples  = 16 * windowSamples
	assessedSamples = 1_000_000

	// minSamples is the fewest that the health checks judge.
	minSamples = 1000
)

// Config says what to guard.
type Config struct {
	ADC extractor.ADC
	// Settings are those of the method Toeplitz. The guard supplies the sizes and the matrix where they are zero.
	Settings extractor.Settings
	// Read returns the source's next codes, which the guard copies, and whether they begin a record.
	// At the source's end it returns io.EOF.
	Read func(ctx context.Context) (codes []int32, first bool, err error)

	assess assessor // nil but in tests, which cannot wait for leastEstimate
}

// assessor returns the min-entropy of records in bits a sample.
type assessor func(ctx context.Context, records [][]int32) (float64, error)

// Fault is the error with which a guard stops.
type Fault struct {
	Check  string `json:"check"` // a health check's name, or "dropout", "replay" or "entropy"
	Detail string `json:"detail"`
	Passed int64  `json:"passed"` // how many samples were handed on before it
	// Doubted is how many of those, at their end, may have been short of entropy already.
	// Only the full assessment leaves any, since it takes turns.
	Doubted int64 `json:"doubted,omitempty"`

	late bool // the full assessment found it
}

func (f *Fault) Error() string {
	return fmt.Sprintf("the source failed the check %q: %s", f.Check, f.Detail)
}

// Guard hands on the codes of a source for as long as they are fit to be hashed.
// A call that ends with an error of the context or the source loses nothing, and may be made again.
type Guard struct {
	config Config
	gate   gate
	tape   tape // what the gate has passed

	unhealthy *Fault // what the opening failed with its lulls left in

	plan    *Plan
	watch   *watch
	given   int64 // samples handed on
	leftOut int64 // before the last of those
}

// New returns a guard that has read nothing yet.
func New(config Config) *Guard {
	if config.assess == nil {
		config.assess = config.leastEstimate
	}
	return &Guard{config: config, gate: gate{health: healthWatch{adc: config.ADC}}}
}

// Plan reads and assesses the source's first million samples, or all that pass
// if those are fewer, and returns how to hash. Its error is a [*Fault] if too few pass.
func (g *Guard) Plan(ctx context.Context) (Plan, error) {
	if g.plan == nil {
		if err := g.open(ctx); err != nil {
			return Plan{}, err
		}
	}
	return *g.plan, nil
}

// Read returns the next codes that may be hashed, which are valid until the
// next call. After the last of them it returns a [*Fault], or io.EOF.
func (g *Guard) Read(ctx context.Context) (codes []int32, first bool, err error) {
	if _, err := g.Plan(ctx); err != nil {
		return nil, false, err
	}
	w := g.watch
	for g.given == w.cleared && !w.done {
		if err := g.judgeNext(ctx, w); err != nil {
			return nil, false, err
		}
	}
	if w.done {
		if err := w.conclude(ctx, &g.tape, g.given, w.cleared); err != nil {
			return nil, false, err
		}
	}
	switch {
	case g.given < w.cleared:
	case w.fault != nil:
		return nil, false, w.fault
	default:
		g.leftOut = g.gate.released - g.given
		return nil, false, io.EOF
	}
	to := w.cleared
	leftOut, next := g.tape.cutsAround(g.given)
	if next < len(g.tape.cuts) {
		to = min(to, g.tape.cuts[next].before)
	}
	codes, first = g.tape.run(g.given, to)
	g.given += int64(len(codes))
	g.leftOut = leftOut
	return codes, first, nil
}

// Conclude is for a caller that has read enough before the source's end. It assesses
// the last codes that were read, and returns a [*Fault] if their entropy has fallen.
func (g *Guard) Conclude(ctx context.Context) error {
	w := g.watch
	if w == nil {
		return nil
	}
	if err := w.conclude(ctx, &g.tape, g.given, g.given); err != nil {
		return err
	}
	if w.fault != nil && w.fault.Doubted > 0 {
		return w.fault
	}
	return nil
}

// Vouched reports whether the codes read so far are safe from being among a fault's Doubted.
func (g *Guard) Vouched() bool {
	return g.watch == nil || g.watch.entropy == nil || g.given <= g.watch.entropy.vouched
}

// LeftOut returns how many samples of lulls came before the codes that were read last, or before io.EOF.
func (g *Guard) LeftOut() int64 { return g.leftOut }

func (g *Guard) judgeNext(ctx context.Context, w *watch) error {
	g.tape.forget(g.given - closingWindows*windowSamples)
	for g.tape.end() < w.judged+windowSamples && !g.gate.closed {
		if err := g.fill(ctx, g.gate.examined+gateStep); err != nil {
			return err
		}
		g.gate.step(&g.tape)
	}
	return w.judgeNext(ctx, &g.tape, &g.gate)
}

// fill reads up to a sample of the source, or to its end.
func (g *Guard) fill(ctx context.Context, to int64) error {
	for g.gate.source.end() < to && !g.gate.ended {
		codes, first, err := g.config.Read(ctx)
		switch {
		case errors.Is(err, io.EOF):
			g.gate.ended = true
		case err != nil:
			return err
		case len(codes) > 0:
			g.gate.source.add(codes, first)
		}
	}
	return nil
}
