package acquire

import (
	"slices"

	"rbglab/device"
)

// SignalWindow is how many samples the histograms and the live health rest on.
const SignalWindow = 1 << 17

// Window keeps the latest samples of a source and their record boundaries.
type Window struct {
	Limit int // samples kept

	ring   []int32 // sample number n is at n % Limit
	added  int     // samples, ever
	starts []int   // the numbers of those in the ring that begin a record
}

// Add takes in a chunk.
func (w *Window) Add(chunk device.Chunk) {
	if w.ring == nil {
		w.ring = make([]int32, w.Limit)
	}
	if chunk.First {
		w.starts = append(w.starts, w.added)
	}
	for codes := chunk.Codes; len(codes) > 0; {
		n := copy(w.ring[w.added%w.Limit:], codes)
		codes = codes[n:]
		w.added += n
	}
	for len(w.starts) > 0 && w.starts[0] <= w.oldest() {
		w.starts = w.starts[1:]
	}
}

func (w *Window) oldest() int { return max(0, w.added-w.Limit) }

// Records returns a copy of the samples, one slice for each record.
func (w *Window) Records() [][]int32 {
	if w.added == 0 {
		return nil
	}
	split := w.oldest() % w.Limit
	codes := slices.Concat(w.ring[split:min(w.added, w.Limit)], w.ring[:split])
	var records [][]int32
	from := 0
	for _, start := range w.starts {
		to := start - w.oldest()
		records = append(records, codes[from:to])
		from = to
	}
	return append(records, codes[from:])
}

// FirstSamples keeps the records with which a source begins, up to a limit.
type FirstSamples struct {
	Limit   int
	Samples int
	Records [][]int32
}

// Full reports whether the limit is reached. Records then no longer changes, and may be shared.
func (f *FirstSamples) Full() bool { return f.Samples >= f.Limit }

// Add takes in a chunk.
func (f *FirstSamples) Add(chunk device.Chunk) {
	if f.Full() {
		return
	}
	if chunk.First || f.Records == nil {
		f.Records = append(f.Records, nil)
	}
	codes := chunk.Codes[:min(len(chunk.Codes), f.Limit-f.Samples)]
	last := len(f.Records) - 1
	f.Records[last] = append(f.Records[last], codes...)
	f.Samples += len(codes)
}
