package lab

import (
	"time"

	"rbglab/embedding"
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
		s.Sequences++
		if p.Verdict == sp80022.Fail {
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
