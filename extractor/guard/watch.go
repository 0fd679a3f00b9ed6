package guard

import (
	"context"
	"fmt"

	"rbglab/internal/base/replay"
	"rbglab/internal/base/textio"
)

// maxDoubts is in how many windows in a row a test must fail, if chance alone would fail it within a night.
// The assessment of a window of ideal bytes is a fifth too low once in 70.
const maxDoubts = 5

// watch judges one window after another.
type watch struct {
	health  healthWatch
	entropy *entropyWatch // nil to leave the entropy out
	replays replay.Finder

	judged  int64  // samples
	cleared int64  // samples that may be hashed
	doubts  int    // the latest windows that failed such a test
	doubt   *Fault // what the last window failed
	done    bool
	fault   *Fault

	concluded int64 // the samples up to which the last windows were assessed
}

// judgeNext takes the gate to be closed if the tape lacks a whole window.
// It fails only if an assessment does, and has then changed nothing.
func (w *watch) judgeNext(ctx context.Context, t *tape, gate *gate) error {
	to := min(w.judged+windowSamples, t.end())
	last := to < w.judged+windowSamples
	if last && gate.fault != nil { // it can be placed, so the codes before it are judged like the last of a file
		to = gate.beforeFade(t, w.cleared)
	}

	fault, certain, err := w.inspect(ctx, t, to)
	if err != nil {
		return err
	}
	if last && fault != nil && fault.late { // conclude decides
		fault = nil
	}
	w.judged = to
	w.doubt = fault
	switch {
	case fault == nil && last:
		w.cleared = to
		w.stop(gate.fault)
	case fault == nil:
		w.cleared = max(0, to-windowSamples)
		w.doubts = 0
	case certain || last || w.doubts+1 == maxDoubts:
		w.stop(fault)
	default:
		w.doubts++
	}
	return nil
}

func (w *watch) stop(fault *Fault) {
	w.done = true
	w.fault = fault
	if fault == nil {
		return
	}
	fault.Passed = w.cleared
	if fault.late {
		w.concluded = w.cleared
		fault.Doubted = max(0, w.cleared-w.entropy.vouched)
	}
	if fault.Doubted > 0 {
		fault.Detail += fmt.Sprintf(". Only the full assessment sees this, so the last %s before the stop are in doubt",
			textio.Count(fault.Doubted, "sample"))
	}
}

// conclude takes the run to end at a sample.
// After a fault, no more is cleared than was given already or is vouched for.
func (w *watch) conclude(ctx context.Context, t *tape, given, end int64) error {
	if w.entropy == nil || end <= w.concluded {
		return nil
	}
	fault, err := w.entropy.conclude(ctx, t, end)
	if err != nil {
		return err
	}
	w.concluded = end
	if fault != nil {
		w.cleared = max(given, w.entropy.vouched)
		w.stop(fault)
	}
	return nil
}

// inspect judges the window that ends at a sample. The last one reaches back into the one before.
func (w *watch) inspect(ctx context.Context, t *tape, to int64) (fault *Fault, certain bool, err error) {
	if to <= w.judged {
		return w.doubt, false, nil
	}
	fault, certain = w.health.check(t.records(max(w.cleared, to-windowSamples), to))
	if certain {
		return fault, true, nil
	}
	if run := w.health.checkSeam(t, w.judged, to); run != nil {
		return run, true, nil
	}
	if w.entropy != nil && to >= windowSamples {
		if fallen := w.entropy.guess(t.span(to-windowSamples, to)); fallen != nil {
			return fallen, true, nil
		}
		if fault == nil && (w.doubts > 0 || dueForAssessment(to)) {
			if fault, _, err = w.entropy.reassess(ctx, t, to); err != nil {
				return nil, false, err
			}
		}
	}
	from := max(0, w.judged-replay.Samples+1)
	number := func(index int) int64 { return t.inSource(from + int64(index)) }
	if found := w.replays.Find(t.span(from, to), number); found != "" {
		return &Fault{Check: "replay", Detail: found}, true, nil
	}
	return fault, false, nil
}
