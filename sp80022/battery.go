package sp80022

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sync"

	"rbglab/internal/base/bitpack"
)

// A method is one test, fitted to the parameters.
type method struct {
	details     []string // a label for each row; nil if there is only one
	minBits     int      // the shortest block for which the p-values hold
	obstacle    string   // any other reason why they would not
	patternBits int      // the longest pattern whose counts it asks of the sequence

	// start allocates what one worker needs and returns the test itself.
	start func() testFunc
}

// A testFunc writes one p-value for each row of its test.
type testFunc func(s *sequence, p []float64)

// stateless is the start of a test that has no buffers of its own.
func stateless(f testFunc) func() testFunc { return func() testFunc { return f } }

var methods = [numTests]func(Params) method{
	Frequency:               frequency,
	BlockFrequency:          blockFrequency,
	CumulativeSums:          cumulativeSums,
	Runs:                    runs,
	LongestRun:              longestRun,
	Rank:                    rank,
	FFT:                     spectral,
	NonOverlappingTemplate:  nonOverlappingTemplate,
	OverlappingTemplate:     overlappingTemplate,
	Universal:               universal,
	ApproximateEntropy:      approximateEntropy,
	RandomExcursions:        randomExcursions,
	RandomExcursionsVariant: randomExcursionsVariant,
	Serial:                  serial,
	LinearComplexity:        linearComplexity,
}

// Battery tests blocks of one length. It is safe for concurrent use.
type Battery struct {
	params      Params
	rows        []Row
	stages      []stage
	patternBits int

	busy chan struct{} // holds a token for each busy worker, to keep within the memory budget
	mu   sync.Mutex
	idle []*worker // the last is the most likely to be in cache
}

// A stage is a test that applies, and the rows that it fills.
type stage struct {
	start    func() testFunc
	from, to int
}

// A worker has the buffers for testing one block at a time.
type worker struct {
	sequence *sequence
	tests    []testFunc // one for each stage
}

// New checks the parameters and prepares the tests.
func New(params Params) (*Battery, error) {
	if err := params.Validate(); err != nil {
		return nil, err
	}
	params.Tests = slices.Clone(params.Tests)
	b := &Battery{params: params, busy: make(chan struct{}, params.maxWorkers())}
	for _, test := range Tests() {
		b.add(test, methods[test](params))
	}
	return b, nil
}

func (b *Battery) add(test Test, m method) {
	reason := m.obstacle
	switch {
	case !b.params.includes(test):
		reason = "left out"
	case b.params.BlockBits < m.minBits:
		reason = fmt.Sprintf("needs blocks of at least %d bits", m.minBits)
	}
	from := len(b.rows)
	if m.details == nil {
		b.rows = append(b.rows, Row{Name: test.String(), Test: test, Reason: reason})
	}
	for i, detail := range m.details {
		b.rows = append(b.rows, Row{Name: fmt.Sprintf("%v.%d", test, i+1), Test: test, Detail: detail, Reason: reason})
	}
	if reason == "" {
		b.stages = append(b.stages, stage{m.start, from, len(b.rows)})
		b.patternBits = max(b.patternBits, m.patternBits)
	}
}

// Params returns the settings that the battery was made with.
func (b *Battery) Params() Params {
	params := b.params
	params.Tests = slices.Clone(params.Tests)
	return params
}

// Rows describes the p-values of a block, in order: 188 with the default
// template length. Tests that are left out or cannot apply keep their rows.
func (b *Battery) Rows() []Row { return slices.Clone(b.rows) }

// Test writes the p-values of one block to p, which must have one element for
// each row. NaN means n/a: for the row's Reason or, in the two excursion
// tests, because this block has fewer than 500 cycles.
//
// The block is packed most significant bit first and is only read. Test panics
// if it has fewer than BlockBits bits, and ignores any beyond.
func (b *Battery) Test(block []byte, p []float64) {
	_ = b.test(context.Background(), block, p, nil) // fails only when cancelled
}

func (b *Battery) test(ctx context.Context, block []byte, p []float64, work *Work) error {
	size := bitpack.Bytes(b.params.BlockBits)
	if len(block) < size || len(p) != len(b.rows) {
		panic(fmt.Sprintf("sp80022: got %d bytes and room for %d p-values, need %d and %d",
			len(block), len(p), size, len(b.rows)))
	}
	select {
	case b.busy <- struct{}{}:
		defer func() { <-b.busy }()
	case <-ctx.Done():
		return ctx.Err()
	}

	for i := range p {
		p[i] = math.NaN()
	}
	w := b.takeWorker()
	w.sequence.load(block[:size], work)
	for i, stage := range b.stages {
		if ctx.Err() != nil {
			break
		}
		w.tests[i](w.sequence, p[stage.from:stage.to])
	}
	b.returnWorker(w) // not deferred: a panic may leave its buffers in disorder
	return ctx.Err()
}

func (b *Battery) takeWorker() *worker {
	b.mu.Lock()
	if last := len(b.idle) - 1; last >= 0 {
		defer b.mu.Unlock()
		w := b.idle[last]
		b.idle = b.idle[:last]
		return w
	}
	b.mu.Unlock()

	w := &worker{sequence: newSequence(b.params.BlockBits, b.patternBits)}
	for _, stage := range b.stages {
		w.tests = append(w.tests, stage.start())
	}
	return w
}

func (b *Battery) returnWorker(w *worker) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.idle = append(b.idle, w)
}
