package lab

import (
	"bytes"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"rbglab/extractor"
	"rbglab/internal/base/bitpack"
	"rbglab/internal/lab/acquire"
	"rbglab/internal/lab/assess"
	"rbglab/sp80022"
	"rbglab/sp80022/wholerun"
)

const (
	// keptFirstBits are enough for a bitmap.
	keptFirstBits = 1 << 16

	// wholeRunInterval lies between two judgements of a run that is watched. Each takes some milliseconds.
	wholeRunInterval = 500 * time.Millisecond
)

// WholeRun is the result of the tests over the whole original.
type WholeRun struct {
	wholerun.Result
	FirstBits []byte // packed
}

// wholeRunner runs those tests for a trial. It judges in the goroutine that adds
// the blocks, so that whoever asks for the result never waits. All methods accept nil.
type wholeRunner struct {
	tally     *wholerun.Tally
	source    wholerun.Source
	blockBits int
	judged    time.Time

	firstBits bytes.Buffer
	joiner    *bitpack.Writer

	input   *acquire.Extracted // nil for a file of bits
	opening atomic.Pointer[[][]int32]
	delay   func() *int // of the opening, measured once

	watched atomic.Bool
	latest  atomic.Pointer[WholeRun]
}

// newWholeRunner returns nil if the plan leaves the tests out, as a list of NIST's tests does too.
func newWholeRunner(s *Sequence, plan Plan) *wholeRunner {
	if !plan.WholeRun || len(plan.Battery.Params().Tests) > 0 {
		return nil
	}
	w := &wholeRunner{blockBits: s.extent.BlockBits}
	w.joiner = bitpack.NewWriter(&w.firstBits)
	w.input, _ = s.input.(*acquire.Extracted)
	w.delay = sync.OnceValue(func() *int { return assess.MeasureDynamics(*w.opening.Load(), 0).DelaySamples })

	symbolBits := plan.SymbolBits
	origin := s.Origin()
	if e := origin.Extractor; e != nil && e.Method != extractor.Toeplitz { // a hash mixes many samples
		symbolBits = e.LSBs
		w.source = wholerun.Source{SampleRate: origin.Device.SampleRate, XORDelay: e.InForce().XORDelay}
	}
	if symbolBits > wholerun.MaxSymbolBits {
		symbolBits = 0
	}
	w.tally = wholerun.NewTally(symbolBits)
	return w
}

// noteOpening takes the first samples once they no longer change. Only the goroutine that reads them may call it.
func (w *wholeRunner) noteOpening(ended bool) {
	if w != nil && w.input != nil && (ended || w.input.Opening.Full()) {
		w.opening.Store(new(w.input.Opening.Records))
	}
}

func (w *wholeRunner) add(block []byte, work *sp80022.Work) {
	if w == nil {
		return
	}
	w.tally.Add(block, w.blockBits, work)
	if missing := keptFirstBits - 8*w.firstBits.Len(); missing > 0 {
		_ = w.joiner.WriteBits(block, min(w.blockBits, missing)) // a buffer cannot fail
	}
	if w.watched.Load() && time.Since(w.judged) >= wholeRunInterval {
		w.judge()
	}
}

// finish is called once nothing more is read or added.
func (w *wholeRunner) finish() {
	if w != nil {
		w.noteOpening(true)
		w.judge()
	}
}

func (w *wholeRunner) judge() {
	result := w.tally.Result(w.source)
	hasLag := slices.ContainsFunc(result.Faults, func(f wholerun.Fault) bool { return f.LagSamples > 1 })
	if hasLag && w.opening.Load() != nil && w.delay() != nil {
		w.source.Delay = float64(*w.delay())
		result = w.tally.Result(w.source)
	}
	w.latest.Store(&WholeRun{result, bytes.Clone(w.firstBits.Bytes())})
	w.judged = time.Now()
}

// result may be called from any goroutine. While the run goes on it lags a little behind.
func (w *wholeRunner) result() *WholeRun {
	if w == nil {
		return nil
	}
	w.watched.Store(true)
	if latest := w.latest.Load(); latest != nil {
		return latest
	}
	return &WholeRun{}
}
