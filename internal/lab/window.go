package lab

import (
	"slices"

	"rbglab/device"
)

// signalWindow is how many samples the histograms and the live health rest on.
const signalWindow = 1 << 17

// window keeps the latest samples of a source and their record boundaries.
type window struct {
	limit  int
	codes  []int32
	starts []int // of records, as indexes into codes
}

func (w *window) full() bool { return len(w.codes) >= w.limit }

func (w *window) add(chunk device.Chunk) {
	if chunk.First {
		w.starts = append(w.starts, len(w.codes))
	}
	w.codes = append(w.codes, chunk.Codes...)
	if len(w.codes) >= 2*w.limit { // not at every chunk: a slow stream sends a few samples at a time
		w.trim()
	}
}

func (w *window) trim() {
	excess := max(len(w.codes)-w.limit, 0)
	w.codes = slices.Delete(w.codes, 0, excess)
	w.starts = slices.DeleteFunc(w.starts, func(start int) bool { return start <= excess })
	for i := range w.starts {
		w.starts[i] -= excess
	}
}

// records returns a copy of the samples, one slice for each record.
func (w *window) records() [][]int32 {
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
