package lab

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"rbglab/embedding"
	"rbglab/internal/base/progress"
	"rbglab/sp80022"
)

// SweepPlan is the settings of a sweep.
type SweepPlan struct {
	Battery *sp80022.Battery
	Workers int
	Scheme  embedding.Scheme // G and taps; its K is not used
	K       []int
	Random  bool

	// Known are finished points of an earlier sweep with the same battery and
	// Random. Those on the same bits and scheme are not run again.
	Known []Point
	// Finished, if set, is told of each new point.
	Finished func(Point)
}

// Point is the result for one K on one sequence, after repair by skipping.
type Point struct {
	embedding.Scheme
	Finding        sp80022.Finding `json:"finding"`
	Verdict        sp80022.Verdict `json:"verdict"`
	Unrepaired     sp80022.Verdict `json:"verdict_before_repair"`
	Repaired       int             `json:"repaired"`
	RepairedBlocks []int           `json:"repaired_blocks"`
	Ratio          float64         `json:"ratio"`
	Blocks         int             `json:"blocks"` // tested: fewer than all if it failed beyond doubt
	WorstTest      sp80022.Test    `json:"worst_test"`
	WorstRow       string          `json:"worst_row"`
	Proportion     float64         `json:"worst_proportion"`
	Cause          string          `json:"cause,omitempty"` // why it is not a pass
	Sequence       int             `json:"sequence"`        // from 1
	SHA256         string          `json:"sha256"`          // of the original
}

// SameTrial reports whether two points are of one scheme on the same bits.
func (p Point) SameTrial(other Point) bool {
	return p.SHA256 == other.SHA256 && p.K == other.K && p.G == other.G && slices.Equal(p.Taps, other.Taps)
}

// Sweep measures the strength of sequences: the verdict against K. Result may
// be called from other goroutines while it works.
type Sweep struct {
	plan  SweepPlan
	meter *progress.Meter

	mu     sync.Mutex
	result SweepResult
}

// NewSweep prepares a sweep over the given number of sequences.
func NewSweep(plan SweepPlan, sequences int, meter *progress.Meter) (*Sweep, error) {
	plan.K = slices.Compact(slices.Sorted(slices.Values(plan.K)))
	if len(plan.K) == 0 {
		return nil, errors.New("there is no K to try: give a list such as 9,10,20..30")
	}
	params := plan.Battery.Params()
	for _, k := range plan.K {
		if _, err := embedding.NewCodec(plan.key(k), params.BlockBits); err != nil {
			return nil, err
		}
	}
	result := SweepResult{
		Time: time.Now(), Params: params, Scheme: plan.Scheme, K: plan.K, Random: plan.Random, Sequences: sequences,
	}
	return &Sweep{plan: plan, meter: meter, result: result}, nil
}

func (p SweepPlan) key(k int) embedding.Key {
	return embedding.Key{{K: k, G: p.Scheme.G, Taps: p.Scheme.Taps}}
}

// Result returns the points finished so far.
func (s *Sweep) Result() SweepResult {
	s.mu.Lock()
	defer s.mu.Unlock()
	r := s.result
	r.Originals = slices.Clip(r.Originals)
	r.Points = slices.Clip(r.Points)
	return r
}

// Run tries every K on one more sequence, which must be spooled.
func (s *Sweep) Run(ctx context.Context, sequence *Sequence) error {
	base, err := NewTrial(sequence, Plan{Battery: s.plan.Battery, Workers: s.plan.Workers}, s.meter)
	if err != nil {
		return err
	}
	if err := base.Run(ctx, "original"); err != nil {
		return err
	}
	original := base.Result()
	if err := original.Original.CheckTested(); err != nil {
		return err
	}
	s.mu.Lock()
	s.result.Originals = append(s.result.Originals, original)
	number := len(s.result.Originals)
	s.mu.Unlock()

	for i, k := range s.plan.K {
		key := s.plan.key(k)
		point, known := s.known(key[0], original)
		if !known {
			if point, err = s.try(ctx, base, key, fmt.Sprintf("K=%d (%d of %d)", k, i+1, len(s.plan.K))); err != nil {
				return err
			}
		}
		point.Sequence = number
		s.mu.Lock()
		s.result.Points = append(s.result.Points, point)
		s.mu.Unlock()
		if !known && s.plan.Finished != nil {
			s.plan.Finished(point)
		}
	}
	return nil
}

func (s *Sweep) known(scheme embedding.Scheme, original Result) (Point, bool) {
	i := slices.IndexFunc(s.plan.Known, Point{Scheme: scheme, SHA256: original.Original.SHA256}.SameTrial)
	if i < 0 {
		return Point{}, false
	}
	p := s.plan.Known[i]
	if p.Finding != sp80022.Untested {
		return p, true
	}
	// A point without a finding was judged without a search for defects, given its
	// cause by the default battery, and called beyond repair without proof.
	switch {
	case len(original.Original.Defects) > 0:
		return Point{}, false
	case p.Verdict == sp80022.Pass:
		p.Finding = sp80022.NoFault
	case p.Verdict == sp80022.Marginal:
		p.Cause = "no repair was found"
	default:
		p.Finding = sp80022.Fault
		if p.Cause == (embedding.Key{scheme}).Weakness() {
			p.Cause = cmp.Or(weaknessIn(p.WorstTest, scheme, original.Params), "it misses by more than chance explains")
		}
	}
	return p, true
}

func (s *Sweep) try(ctx context.Context, base *Trial, key embedding.Key, stage string) (Point, error) {
	plan := base.plan
	plan.Payload = Payload{Key: key, Random: s.plan.Random}
	t, err := NewTrial(base.sequence, plan, s.meter)
	if err != nil {
		return Point{}, err
	}
	t.original = base.original
	t.sharedOriginal = true
	t.stopEarly = true
	if err = t.Run(ctx, stage); err == nil {
		err = t.Repair(ctx, Skip)
	}
	if err != nil && !errors.Is(err, errBeyondDoubt) {
		return Point{}, err
	}
	r := t.Result()
	if r.Embedded.RowsTested() == 0 { // only the excursion tests were chosen, and the embedding took the cycles away
		return Point{}, r.Embedded.CheckTested()
	}
	repair := cmp.Or(r.Repair, &Repair{Blocks: []int{}, Before: r.Embedded.Verdict})
	worst := r.Embedded.WorstRow()
	return Point{
		Scheme: key[0], Finding: r.Embedded.Finding, Verdict: r.Embedded.Verdict, Unrepaired: repair.Before,
		Repaired: len(repair.Blocks), RepairedBlocks: repair.Blocks, Ratio: key.Ratio(), Blocks: r.Embedded.Blocks,
		WorstTest: worst.Test, WorstRow: worst.Name, Proportion: worst.Proportion, SHA256: r.Original.SHA256,
		Cause: causeOf(r),
	}, nil
}
