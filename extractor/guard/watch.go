package guard

import "context"

// maxDoubts is in how many windows in a row a test must fail, if chance alone would fail it within a night.
// The assessment of a window of ideal bytes is a fifth too low once in 70.
const maxDoubts = 5

// watch judges one window after another.
type watch struct {
	health   healthWatch
	dropouts dropoutFinders
	entropy  *entropyWatch // nil to leave the entropy out
	replays  replayFinder

	judged  int64  // samples
	cleared int64  // samples that may be hashed
	doubts  int    // the latest windows that failed such a test
	doubt   *Fault // what the last window failed
	done    bool
	fault   *Fault
}

// judgeNext takes the tape to end with the source if it lacks a whole window.
// It fails only if an assessment does, and has then changed nothing.
func (w *watch) judgeNext(ctx context.Context, t *tape) error {
	to := min(w.judged+windowSamples, t.end())
	last := to < w.judged+windowSamples

	// A dropout can be placed, so the codes before it are judged like the last of a file.
	to, dropout := w.dropouts.find(t, w.cleared, w.judged, to)
	last = last || dropout != nil

	fault, certain, err := w.inspect(ctx, t, to)
	if err != nil {
		return err
	}
	w.judged = to
	w.doubt = fault
	switch {
	case fault == nil && last:
		w.cleared = to
		w.stop(dropout)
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
	if fault != nil {
		fault.Passed = w.cleared
	}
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
			if fault, err = w.entropy.reassess(ctx, t.records(to-windowSamples, to)); err != nil {
				return nil, false, err
			}
		}
	}
	if replay := w.replays.find(t, w.judged, to); replay != nil {
		return replay, true, nil
	}
	return fault, false, nil
}
