package sp80022

import (
	"slices"
	"sort"
)

// A run is as bad as the least likely of these, each measured by its tail: how
// often a good source gives one at least as bad.
//
//   - a row's number of failing blocks;
//   - the unevenness of a row's histogram;
//   - a row's smallest p-value, in runs so short that one failing block is a miss;
//   - the number of rows that are not good.
//
// The run's chance is then how often any of them has a tail that small.

const (
	// failChance is the chance at or below which a run fails. The promise is
	// 1%; the other half is room for errors in the model of a good source.
	failChance = 0.005

	// doubtChance bounds how often a good source is ever beyond doubt.
	doubtChance = 1e-6
)

// evidence is what decided a run's chance, where its rows do not show it.
type evidence struct {
	smallestP   float64 // 1 unless a single p-value decided
	smallestRow int
}

// weigh finds the chance of a run in which some row is not good, and turns the
// verdicts that are beyond chance from Marginal to Fail.
func (t *Tally) weigh(s *Summary) evidence {
	good := t.goodSource()
	found := evidence{smallestP: 1}
	steadiest, least := 1.0, 1.0
	var groups []int
	for i := range s.Rows {
		r, model, c := &s.Rows[i], t.models[i], &t.counts[i]
		if r.Verdict != Marginal {
			continue
		}
		groups = append(groups, model.group)
		r.tail = model.tailOfCounts(c)
		steadiest = min(steadiest, r.tail)
		p := 1.0
		if allowedFailures(c.tested) == 0 {
			if smallest := t.smallest(i); model.tailOfSmallest(smallest, c.tested) < r.tail {
				p, r.tail = smallest, model.tailOfSmallest(smallest, c.tested)
			}
		}
		if r.tail < least {
			least, found = r.tail, evidence{p, i}
		}
	}
	slices.Sort(groups)
	if tail := good.tailOfMisses(len(slices.Compact(groups))); tail < least {
		least, found.smallestP = tail, 1
	}

	s.Chance = good.chance(least)
	if s.Chance <= failChance {
		s.Verdict = Fail
		missed := s.missed()
		explained := sort.Search(len(missed), func(i int) bool { return !good.beyondChance(missed[i].tail) })
		for _, r := range missed[:explained] {
			r.Verdict = Fail
		}
		// The sum of 1/(n(n+1)) over all n is 1, so this covers every look at every row's two tails.
		n := float64(s.Blocks)
		s.beyondDoubt = steadiest*2*float64(t.width)*n*(n+1) <= doubtChance
	}
	return found
}

// smallest returns the least p-value of a row.
func (t *Tally) smallest(row int) float64 {
	least := 1.0
	for _, block := range t.Failing(row) {
		least = min(least, t.at(block, row))
	}
	return least
}
