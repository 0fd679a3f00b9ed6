// Package history follows a run through time, and finds the stretch of it that went bad.
package history

import (
	"math"
	"slices"
	"time"

	"rbglab/sp80022"
)

// Run is a run from its first block to its latest, in at most 256 spans.
type Run struct {
	Timed   bool     `json:"timed"`   // the source is live, so times and rates are those of the experiment
	Sampled bool     `json:"sampled"` // the bits were extracted from codes
	Spans   []Span   `json:"spans"`
	Stretch *Stretch `json:"bad_stretch,omitempty"` // set at the end, if one stretch made the original fail
}

// Span is some blocks in a row.
type Span struct {
	FirstBlock int       `json:"first_block"`
	LastBlock  int       `json:"last_block"`
	Began      time.Time `json:"began,omitzero"` // zero unless the history is timed, as are Ended and Rate
	Ended      time.Time `json:"ended,omitzero"`
	Rate       float64   `json:"sample_rate,omitempty"` // samples a second delivered; 0 if not known
	Figures
	Perfect Band `json:"-"`
}

// Figures describe some blocks of the original. Those of the codes are 0 unless the history is sampled.
type Figures struct {
	Mean        float64 `json:"mean"`         // of the codes
	Sigma       float64 `json:"sigma"`        // of the codes within a block
	Clipped     float64 `json:"clipped"`      // the share of codes at an end of the ADC's range
	Bias        float64 `json:"bias"`         // the share of ones, less a half
	Faults      int     `json:"link_faults"`  // in all
	FailingRows float64 `json:"failing_rows"` // in a block, on average
}

// Keeper keeps the history of a trial.
type Keeper struct {
	Battery        *sp80022.Battery
	Timed, Sampled bool // as in a Run

	failures Timeline // only its FailingRows
	pValues  int      // in all the blocks so far
	stretch  *Stretch
	searched bool
}

// Update takes in the blocks that were tested since it was last called. It returns nil before the first.
// The final summary is nil while the trial goes on.
func (h *Keeper) Update(read Timeline, tally *sp80022.Tally, final *sp80022.Summary) *Run {
	for block := h.failures.Blocks(); block < tally.Blocks(); block++ {
		p := slices.DeleteFunc(tally.PValues(block), math.IsNaN)
		h.pValues += len(p)
		h.failures.Add(Totals{Blocks: 1, FailingRows: rowsBelowSignificance(p)})
	}
	if tally.Blocks() == 0 {
		return nil
	}
	// The sequence is read ahead of the battery, so its spans may be the wider ones.
	failures := h.failures.Clone()
	for len(failures.Spans) > 1 && failures.width() < read.width() {
		failures.joinPairs()
	}
	blockBits := h.Battery.Params().BlockBits
	history := &Run{Timed: h.Timed, Sampled: h.Sampled}
	rates := read.sampleRates()
	for i, tested := range failures.Spans {
		first := i*read.width() + 1
		span := Span{FirstBlock: first, LastBlock: first + tested.Blocks - 1}
		span.Figures = read.Spans[i].figures(blockBits)
		span.FailingRows = float64(tested.FailingRows) / float64(tested.Blocks)
		span.Perfect = perfectBand(tested.Blocks, blockBits, float64(h.pValues)/float64(tally.Blocks()))
		if history.Timed {
			span.Began = read.beginning(i)
			span.Ended = read.Spans[i].Ended
			span.Rate = rates[i]
		}
		history.Spans = append(history.Spans, span)
	}
	if final != nil && !h.searched {
		h.searched = true
		h.stretch = findStretch(h.Battery, tally, *final)
		if h.stretch != nil {
			h.stretch.describe(history, read, blockBits)
		}
	}
	history.Stretch = h.stretch
	return history
}

// significance is the p-value below which a block fails a row (SP 800-22, section 4.2.1).
const significance = 0.01

func rowsBelowSignificance(p []float64) int {
	rows := 0
	for _, value := range p {
		if value < significance {
			rows++
		}
	}
	return rows
}
