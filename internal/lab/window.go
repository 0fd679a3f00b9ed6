package lab

import (
	"slices"

	"rbglab/device"
)

// SignalWindow is how many samples the histograms and the live health rest on.
const SignalWindow = 1 << 17

// Window keeps the latest samples of a source and their record boundaries.
type Window struct {
	Limit  int // samples kept
	codes  []int32
	starts []int // of records, as indexes into codes
}

func (w *Window) full() bool { return len(w.codes) >= w.Limit }

// Add takes in a chunk.
func (w *Window) Add(chunk device.Chunk) {
	if chunk.First {
		w.starts = append(w.starts, len(w.codes))
	}
	w.codes = append(w.codes, chunk.Codes...)
	if len(w.codes) >= 2*w.Limit { // not at every chunk: a slow stream sends a few samples at a time
		w.trim()
	}
}

func (w *Window) trim() {
	excess := max(len(w.codes)-w.Limit, 0)
	w.codes = slices.Delete(w.codes, 0, excess)
	w.starts = slices.DeleteFunc(w.starts, func(start int) bool { return start <= excess })
	for i := range w.starts {
		w.starts[i] -= excess
	}
}

// Records returns a copy of the samples, one slice for each record.
func (w *Window) Records() [][]int32 {
	if len(w.codes) == 0 {
		return nil
	}
	w.trim()
	codes := slices.Clone(w.codes)
	var records [][]int32
	from := 0
	for _, start := range w.starts {
		records, from = append(records, codes[from:start]), start
	}
	return append(records, codes[from:])
}
