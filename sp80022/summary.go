package sp80022

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"rbglab/internal/advice"
)

// A Summary is the state of a run: every row, and the verdict on them all.
// It shares nothing with the [Tally] that made it.
type Summary struct {
	Finding Finding
	Verdict Verdict
	Defects []Defect // the earliest first; at most [MaxDefects] of a kind from each sequence
	Blocks  int
	Rows    []RowSummary // in the order of [Battery.Rows]

	// Chance is the share of runs of this size in which a good source does at
	// least this badly. It is 1 unless there is a defect or some row is not
	// good. Small values are estimates of an order of magnitude.
	Chance float64

	// UsualMisses is how many rows of such a run are not good for a good source, on average.
	UsualMisses float64

	// Reason says what defects there are, which rows are not good, by their Name,
	// and how often chance does that.
	Reason string

	// Notes are sentences on tests left out, tests that do not apply, and rows
	// that miss through the tests' own inexactness.
	Notes []string

	// Advice has the notes as far as the last that names a setting,
	// for a program to word in its own terms.
	Advice []advice.Text `json:"-"`

	beyondDoubt bool
}

// A RowSummary is one row over all blocks. Its fractions are NaN where there
// is none: all three if no block was tested, Uniformity below 55 blocks.
// JSON has null for those.
type RowSummary struct {
	Row
	Passed, Tested int
	Proportion     float64 // Passed / Tested
	Threshold      float64 // the least good proportion, for Tested blocks
	Uniformity     float64 // the p-value of Histogram being flat; good from 0.0001
	Histogram      [10]int // p-values in [0, 0.1), [0.1, 0.2) … [0.9, 1]

	// Verdict is None if no block was tested, Pass if the row is good, Fail if
	// it would fail the run by itself, and otherwise Marginal.
	Verdict Verdict

	// Of a row that is not good:
	symptom  symptom
	tail     float64 // how often this one row has such a symptom by chance
	smallest float64 // its least p-value, if that is the symptom
}

// Summary judges the blocks added so far. Its cost does not grow with their
// number, so it can be called while a run goes on.
func (t *Tally) Summary() Summary {
	s := Summary{Blocks: t.blocks, Rows: make([]RowSummary, len(t.rows)), Chance: 1}
	for i := range s.Rows {
		s.Rows[i] = summarize(t.rows[i], &t.counts[i])
		s.Verdict = max(s.Verdict, s.Rows[i].Verdict)
	}
	if s.Verdict == Marginal {
		t.weigh(&s)
	}
	s.Finding = findingOf(s.Verdict, s.Chance)
	s.UsualMisses = t.usualMisses()
	s.Reason = s.reason()
	s.Notes = t.untestedNotes()
	t.noteInexactRows(&s)
	if halvings := t.defects.repeats.halvings; halvings > 0 {
		s.Notes = append(s.Notes, fmt.Sprintf("In a run this long, only a repeat of several times %d million bits "+
			"is likely to be found.", 1<<halvings))
	}
	return s.WithDefects(t.defects.Defects())
}

// summarize applies the rule to one row. Whether a miss is beyond chance is decided later.
func summarize(row Row, c *rowCounts) RowSummary {
	r := RowSummary{
		Row: row, Passed: c.tested - c.failed, Tested: c.tested, Histogram: c.histogram,
		Proportion: math.NaN(), Threshold: Threshold(c.tested), Uniformity: math.NaN(),
	}
	if c.tested == 0 {
		return r
	}
	r.Proportion = float64(r.Passed) / float64(r.Tested)
	if c.tested >= uniformityBlocks {
		r.Uniformity = uniformity(c.unevenness())
	}
	r.Verdict = Pass
	if c.missed() {
		r.Verdict = Marginal
	}
	return r
}

// Worst returns the row that stands for a test in a table: the least likely of
// those that are not good, or else the one with the lowest proportion.
// If the summary has no row of the test, the result's verdict is None.
func (s Summary) Worst(t Test) RowSummary {
	return s.worst(t, func(r *RowSummary) bool { return r.Test == t })
}

// WorstRow is [Summary.Worst] over all tests. Among good rows it takes the one
// closest to its own threshold.
func (s Summary) WorstRow() RowSummary {
	return s.worst(Frequency, func(*RowSummary) bool { return true })
}

func (s Summary) worst(fallback Test, among func(*RowSummary) bool) RowSummary {
	var worst *RowSummary
	for i := range s.Rows {
		if r := &s.Rows[i]; among(r) && (worst == nil || worseFirst(r, worst) < 0) {
			worst = r
		}
	}
	if worst == nil {
		return summarize(Row{Test: fallback}, &rowCounts{})
	}
	return *worst
}

func worseFirst(a, b *RowSummary) int {
	return cmp.Or(
		cmp.Compare(b.Verdict, a.Verdict),
		cmp.Compare(a.tail, b.tail),
		cmp.Compare(a.Proportion-a.Threshold, b.Proportion-b.Threshold),
		cmp.Compare(a.Uniformity, b.Uniformity),
	)
}

// RowsTested returns the number of rows that applied to some block.
func (s Summary) RowsTested() int {
	tested := 0
	for i := range s.Rows {
		if s.Rows[i].Tested > 0 {
			tested++
		}
	}
	return tested
}

// Missed returns the rows that are not good, the worst first.
func (s Summary) Missed() []RowSummary {
	var missed []RowSummary
	for _, r := range s.missed() {
		missed = append(missed, *r)
	}
	return missed
}

func (s Summary) missed() []*RowSummary {
	var missed []*RowSummary
	for i := range s.Rows {
		if s.Rows[i].Verdict >= Marginal {
			missed = append(missed, &s.Rows[i])
		}
	}
	slices.SortStableFunc(missed, worseFirst)
	return missed
}

// BeyondDoubt reports whether some row has failed so steadily that testing
// more blocks is pointless. Unlike the verdict it may be asked after every
// block: a good source trips it in under one run in a million, however long.
// One bad block is never enough.
func (s Summary) BeyondDoubt() bool { return s.beyondDoubt }
