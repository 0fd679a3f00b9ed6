package bench

import (
	"rbglab/extractor"
	"rbglab/extractor/guard"
)

// hashPreview sizes a hash for the pictures. A job has a guard of its own, which assesses the job's samples.
type hashPreview struct {
	grounds hashGrounds
	plan    *guard.Plan
	err     error
}

// hashGrounds is what a preview depends on. It is zero unless the method is Toeplitz.
type hashGrounds struct {
	chosen   extractor.Settings
	ready    bool // the samples are assessed and healthy
	assessed float64
}

func groundsOf(s Signal, chosen extractor.Settings) hashGrounds {
	if chosen.Method != extractor.Toeplitz {
		return hashGrounds{}
	}
	e := s.Assessment.Entropy
	if e == nil || e.FinishedBits || len(s.Health) == 0 || !s.Health.OK() {
		return hashGrounds{chosen: chosen}
	}
	return hashGrounds{chosen: chosen, ready: true, assessed: e.Least()}
}

func (h *hashPreview) update(grounds hashGrounds, adcBits int, records [][]int32) {
	if grounds == h.grounds {
		return
	}
	*h = hashPreview{grounds: grounds}
	if !grounds.ready {
		return
	}
	if len(records) > 1 {
		records = records[1:] // the view begins within its first record
	}
	plan, err := guard.NewPlan(grounds.chosen, adcBits, grounds.assessed, records)
	if h.err = err; err == nil {
		h.plan = &plan
	}
}
