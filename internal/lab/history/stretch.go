package history

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"rbglab/sp80022"
)

// Stretch is the blocks that make a run fail: they fail far more rows than the
// rest, and the rest, judged alone, does not fail.
type Stretch struct {
	Span // its times are those of the history's spans that it touches
	// Diluted marks a stretch that fills no span, so that its figures include blocks around it.
	Diluted   bool    `json:"diluted"`
	Elsewhere Figures `json:"elsewhere"`
	// DefectsCapped marks a run with more defects than are listed, of which some may lie elsewhere.
	DefectsCapped bool `json:"defects_capped,omitempty"`
}

// A stretch is picked after the fact, and one block of good bits can fail a dozen
// related rows together. So it must stand out far more than a planned test would ask.
const (
	leastExcessRows   = 30
	leastExcessBlocks = 4 // that fail every row; it is the lower bar where few tests run
	leastExcessSigmas = 6
	leastShareOfRest  = 0.1 // with fewer blocks left, their verdict says little
)

// findStretch returns the stretch that makes a run fail, with its blocks and failing rows, or nil.
func findStretch(battery *sp80022.Battery, tally *sp80022.Tally, c sp80022.Summary) *Stretch {
	if c.Verdict != sp80022.Fail {
		return nil
	}
	counts := make([]float64, c.Blocks)
	for block := range counts {
		counts[block] = float64(rowsBelowSignificance(tally.PValues(block)))
	}
	rows := 0.0 // that apply
	for _, row := range c.Rows {
		if row.Tested > 0 {
			rows++
		}
	}
	byChance := significance * rows
	from, to := heaviestRange(counts, byChance+min(1, rows/4))
	inside := counts[from:to]
	outside := slices.Concat(counts[:from], counts[to:])
	if len(inside) == 0 || float64(len(outside)) < max(leastShareOfRest*float64(c.Blocks), 2) {
		return nil
	}
	mean, sigma := stat.MeanStdDev(outside, nil)
	blocks := float64(len(inside))
	excess := (stat.Mean(inside, nil) - mean) * blocks
	leastExcess := min(leastExcessRows, leastExcessBlocks*rows)
	if excess < max(leastExcess, leastExcessSigmas*max(sigma, math.Sqrt(byChance))*math.Sqrt(blocks)) {
		return nil
	}
	for _, defect := range c.Defects {
		if defect.Block <= from || defect.LastBlock > to {
			return nil // what lies outside the stretch fails the run too
		}
	}
	rest := sp80022.NewTally(battery)
	for block := range c.Blocks {
		if block < from || block >= to {
			rest.AddFrom(tally, block)
		}
	}
	if rest.Summary().Verdict == sp80022.Fail {
		return nil
	}
	s := &Stretch{Span: Span{FirstBlock: from + 1, LastBlock: to}, DefectsCapped: c.DefectsCapped()}
	s.FailingRows = stat.Mean(inside, nil)
	s.Elsewhere.FailingRows = mean
	return s
}

// heaviestRange returns the range of counts that exceeds the allowance by the most in all.
// The allowance grows to a tenth of the range's own mean, so that a block that failed a
// few rows by chance does not extend a range whose blocks fail a hundred. That mean is
// weighted by the counts, or such blocks would pull it down far enough to stay in.
func heaviestRange(counts []float64, allowance float64) (from, to int) {
	best, sum := 0.0, 0.0
	start := 0
	for i, count := range counts {
		if sum <= 0 {
			sum = 0
			start = i
		}
		sum += count - allowance
		if sum > best {
			best = sum
			from, to = start, i+1
		}
	}
	if from == to {
		return from, to
	}
	inside := counts[from:to]
	if higher := stat.Mean(inside, inside) / 10; higher > 1.1*allowance {
		return heaviestRange(counts, higher)
	}
	return from, to
}

// describe adds when the stretch was, and what the signal was like in it and elsewhere.
func (s *Stretch) describe(history *Run, read Timeline, blockBits int) {
	var touched, inside, elsewhere Totals
	for i, span := range history.Spans {
		if span.LastBlock < s.FirstBlock || span.FirstBlock > s.LastBlock {
			elsewhere.add(read.Spans[i])
			continue
		}
		if touched.Blocks == 0 {
			s.Began = span.Began
		}
		s.Ended = span.Ended
		touched.add(read.Spans[i])
		if span.FirstBlock >= s.FirstBlock && span.LastBlock <= s.LastBlock {
			inside.add(read.Spans[i])
		}
	}
	s.Diluted = inside.Blocks == 0
	if s.Diluted {
		inside = touched
	}
	rows, rowsElsewhere := s.FailingRows, s.Elsewhere.FailingRows
	s.Figures = inside.figures(blockBits)
	s.Faults = touched.Faults
	s.Elsewhere = s.Figures
	if elsewhere.Blocks > 0 {
		s.Elsewhere = elsewhere.figures(blockBits)
	}
	s.FailingRows, s.Elsewhere.FailingRows = rows, rowsElsewhere
}
