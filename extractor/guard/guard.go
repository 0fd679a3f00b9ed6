// Package guard stands between a source and a Toeplitz hash. Hashed bits pass
// every test even if the source is dead, so the codes must be judged instead.
//
// A [Guard] assesses the first codes and sizes the hash for them. It then judges
// all codes, in windows of 65,536, and hands a window on only when the next one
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
}

func (f *Fault) Error() string {
	return fmt.Sprintf("the source failed the check %q: %s", f.Check, f.Detail)
}

// Guard hands on the codes of a source for as long as they are fit to be hashed.
// A call that ends with an error of the context or the source loses nothing, and may be made again.
type Guard struct {
	config Config
	tape   tape
	ended  bool // the source has

	plan  *Plan
	watch *watch
	given int64 // samples handed on
}

// New returns a guard that has read nothing yet.
func New(config Config) *Guard {
	if config.assess == nil {
		config.assess = config.leastEstimate
	}
	return &Guard{config: config}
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
	for w := g.watch; g.given == w.cleared; {
		switch {
		case w.fault != nil:
			return nil, false, w.fault
		case w.done:
			return nil, false, io.EOF
		}
		if err := g.judgeNext(ctx, w); err != nil {
			return nil, false, err
		}
	}
	codes, first = g.tape.run(g.given, g.watch.cleared)
	g.given += int64(len(codes))
	return codes, first, nil
}

func (g *Guard) judgeNext(ctx context.Context, w *watch) error {
	if err := g.fill(ctx, w.judged+windowSamples); err != nil {
		return err
	}
	return w.judgeNext(ctx, &g.tape)
}

// fill reads up to a sample, or to the source's end.
func (g *Guard) fill(ctx context.Context, to int64) error {
	for g.tape.end() < to && !g.ended {
		codes, first, err := g.config.Read(ctx)
		switch {
		case errors.Is(err, io.EOF):
			g.ended = true
		case err != nil:
			return err
		default:
			g.tape.forget(g.given)
			g.tape.add(codes, first)
		}
	}
	return nil
}
