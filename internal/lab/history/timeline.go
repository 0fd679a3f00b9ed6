package history

import (
	"math"
	"slices"
	"time"
)

// maxSpans bounds a timeline, whatever the length of its run.
const maxSpans = 256

// Totals are sums over some blocks. Their JSON is part of a saved run's format.
type Totals struct {
	Blocks      int           `json:"blocks"`
	Began       time.Time     `json:"began,omitzero"` // zero if they follow the blocks before without a pause
	Ended       time.Time     `json:"ended,omitzero"`
	Paused      time.Duration `json:"paused,omitempty"` // between them
	Ones        int64         `json:"ones"`
	Samples     int64         `json:"samples,omitempty"`
	Sum         float64       `json:"sum,omitempty"`     // of the codes
	Squares     float64       `json:"squares,omitempty"` // of their distances from their own block's mean
	Clipped     int64         `json:"clipped,omitempty"`
	Records     int           `json:"records,omitempty"` // begun
	Faults      int           `json:"faults,omitempty"`
	FailingRows int           `json:"-"`
}

func (t *Totals) add(later Totals) {
	t.Blocks += later.Blocks
	t.Paused += later.Paused
	if !later.Began.IsZero() && !t.Ended.IsZero() {
		t.Paused += later.Began.Sub(t.Ended)
	}
	t.Ended = later.Ended
	t.Ones += later.Ones
	t.Samples += later.Samples
	t.Sum += later.Sum
	t.Squares += later.Squares
	t.Clipped += later.Clipped
	t.Records += later.Records
	t.Faults += later.Faults
	t.FailingRows += later.FailingRows
}

func (t Totals) figures(blockBits int) Figures {
	f := Figures{Bias: float64(t.Ones)/(float64(t.Blocks)*float64(blockBits)) - 0.5, Faults: t.Faults}
	if samples := float64(t.Samples); samples > 0 {
		f.Mean = t.Sum / samples
		f.Sigma = math.Sqrt(t.Squares / samples)
		f.Clipped = float64(t.Clipped) / samples
	}
	return f
}

// Timeline has the totals of a run in spans of equally many blocks, a power of
// two. When there are too many spans, each pair becomes one.
type Timeline struct {
	Began time.Time `json:"began"`
	Spans []Totals  `json:"spans"`
}

// Clone returns a copy that later blocks do not change.
func (l Timeline) Clone() Timeline {
	l.Spans = slices.Clone(l.Spans)
	return l
}

// width returns the number of blocks in each span but the last.
func (l Timeline) width() int {
	if len(l.Spans) == 0 {
		return 1
	}
	return l.Spans[0].Blocks
}

// Blocks returns how many there are in all.
func (l Timeline) Blocks() int {
	last := len(l.Spans) - 1
	if last < 0 {
		return 0
	}
	return last*l.width() + l.Spans[last].Blocks
}

// Ended returns when the last block was read.
func (l Timeline) Ended() time.Time {
	if len(l.Spans) == 0 {
		return l.Began
	}
	return l.Spans[len(l.Spans)-1].Ended
}

// Sum returns the totals of all the blocks.
func (l Timeline) Sum() Totals {
	var all Totals
	for _, span := range l.Spans {
		all.add(span)
	}
	return all
}

// Add appends one block.
func (l *Timeline) Add(block Totals) {
	last := len(l.Spans) - 1
	switch {
	case last >= 0 && l.Spans[last].Blocks < l.width():
		l.Spans[last].add(block)
		return
	case len(l.Spans) == maxSpans:
		l.joinPairs()
	}
	l.Spans = append(l.Spans, block)
}

func (l *Timeline) joinPairs() {
	joined := l.Spans[:0]
	for i, span := range l.Spans {
		if i%2 == 0 {
			joined = append(joined, span)
		} else {
			joined[i/2].add(span)
		}
	}
	l.Spans = joined
}

// beginning returns when the span with that index began.
func (l Timeline) beginning(span int) time.Time {
	switch {
	case !l.Spans[span].Began.IsZero():
		return l.Spans[span].Began
	case span == 0:
		return l.Began
	}
	return l.Spans[span-1].Ended
}

// IsSound reports whether Add could have made the timeline.
func (l Timeline) IsSound() bool {
	width := l.width()
	for i, span := range l.Spans {
		if span.Blocks < 1 || span.Blocks > width || span.Blocks < width && i < len(l.Spans)-1 {
			return false
		}
	}
	return len(l.Spans) <= maxSpans && width&(width-1) == 0 && (width == 1 || len(l.Spans) > maxSpans/2)
}

// sampleRates returns the samples a second of reading in each span; 0 where that is not known.
//
// A scope delivers a whole record after each wait. So where records are not
// merely what faults left of a stream, a rate runs from one record to the next.
func (l Timeline) sampleRates() []float64 {
	all := l.Sum()
	byRecord := all.Records > 2*(all.Faults+1)
	rates := make([]float64, len(l.Spans))
	var samples int64
	var reading time.Duration
	rate := 0.0
	from := 0
	for i, span := range l.Spans {
		samples += span.Samples
		reading += span.Ended.Sub(l.beginning(i)) - span.Paused
		waited := span.Ended.After(l.beginning(i))
		if byRecord {
			waited = waited && span.Records > 0 && i > 0
		}
		if waited && reading > 0 {
			rate = float64(samples) / reading.Seconds()
			samples = 0
			reading = 0
			for ; from <= i; from++ {
				rates[from] = rate
			}
		}
	}
	for ; from < len(rates); from++ {
		rates[from] = rate
	}
	return rates
}

// CodeSums gathers the codes of one block.
type CodeSums struct {
	count, clipped, sum, squares int64
	Records                      int // begun
}

// Add takes in codes of an ADC with that range.
func (s *CodeSums) Add(codes []int32, lowest, highest int32) {
	var sum, squares, clipped int64
	inside := uint32(highest - lowest - 1)
	for _, code := range codes {
		sum += int64(code)
		squares += int64(code) * int64(code)
		if uint32(code-lowest-1) >= inside {
			clipped++
		}
	}
	s.count += int64(len(codes))
	s.sum += sum
	s.squares += squares
	s.clipped += clipped
}

// Totals returns the sums as a timeline keeps them.
func (s CodeSums) Totals() Totals {
	t := Totals{Samples: s.count, Sum: float64(s.sum), Clipped: s.clipped, Records: s.Records}
	if s.count > 0 {
		t.Squares = max(float64(s.squares)-t.Sum*t.Sum/float64(s.count), 0)
	}
	return t
}
