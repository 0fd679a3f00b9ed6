package lab

import (
	"fmt"
	"time"

	"rbglab/embedding"
	"rbglab/internal/textio"
	"rbglab/sp80022"
)

// SweepResult is a sweep so far, or at its end.
type SweepResult struct {
	Time      time.Time
	Params    sp80022.Params
	Scheme    embedding.Scheme // G and taps
	K         []int            // ascending
	Random    bool
	Sequences int      // to be swept
	Originals []Result // of the sequences begun
	Points    []Point  // by sequence, then by K
}

// Share is how many of the sequences tried at one K fail there.
type Share struct {
	K         int     `json:"k"`
	Failed    int     `json:"failed"`
	Sequences int     `json:"sequences"`
	Share     float64 `json:"share"`
}

// Partial reports whether points are still missing.
func (r SweepResult) Partial() bool { return len(r.Points) < r.Sequences*len(r.K) }

// Shares returns the share of failures for each K that has a point.
func (r SweepResult) Shares() []Share {
	shares := make([]Share, min(len(r.K), len(r.Points)))
	for i, p := range r.Points {
		s := &shares[i%len(r.K)]
		s.K = p.K
		if s.Sequences++; p.Verdict == sp80022.Fail {
			s.Failed++
		}
		s.Share = float64(s.Failed) / float64(s.Sequences)
	}
	return shares
}

// KMin returns the point of the smallest K at which no sequence fails: the
// paper's measure of strength.
func (r SweepResult) KMin() (Point, bool) {
	for i, s := range r.Shares() {
		if s.Failed == 0 {
			return r.Points[i], true
		}
	}
	return Point{}, false
}

// FailuresAbove returns the points that fail although their K is above KMin.
func (r SweepResult) FailuresAbove() []Point {
	least, found := r.KMin()
	failures := []Point{}
	for _, p := range r.Points {
		if found && p.K > least.K && p.Verdict == sp80022.Fail {
			failures = append(failures, p)
		}
	}
	return failures
}

// Describe names what was embedded at each K.
func (r SweepResult) Describe() string {
	line := fmt.Sprintf("Scheme 1, G=%d", r.Scheme.G)
	if len(r.Scheme.Taps) > 0 {
		line = fmt.Sprintf("Scheme 2, G=%d taps %s", r.Scheme.G, List(r.Scheme.Taps))
	}
	if r.Random {
		line += ", random message"
	}
	return line
}

// Findings says what the sweep has shown, ending with k_min.
func (r SweepResult) Findings() []string {
	var lines []string
	for _, p := range r.FailuresAbove() {
		where := ""
		if r.Sequences > 1 {
			where = fmt.Sprintf(" of sequence %d", p.Sequence)
		}
		lines = append(lines, fmt.Sprintf("K=%d%s fails, worst on %s: %s", p.K, where, p.WorstTest.Title(), p.Cause))
	}
	last := "There is no k_min: every K tried fails."
	if least, found := r.KMin(); found {
		last = fmt.Sprintf("k_min = %d, which embeds %s of the bits.", least.K, Percent(least.Ratio))
	}
	if r.Partial() {
		last += fmt.Sprintf(" PARTIAL: %d of %s.", len(r.Points), textio.Count(r.Sequences*len(r.K), "point"))
	}
	return append(lines, last)
}
