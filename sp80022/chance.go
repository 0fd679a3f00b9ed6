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

	// beyondDoubtChance bounds how often a good source is ever beyond doubt.
	beyondDoubtChance = 1e-6
)

// A symptom is the least likely thing about a row that is not good.
type symptom int

const (
	byFailures symptom = iota
	byUnevenness
	bySmallest
)

// weigh finds the chance of a run in which some row is not good, and turns the
// verdicts that are beyond chance from Marginal to Fail.
func (t *Tally) weigh(s *Summary) {
	steadiest, least := 1.0, 1.0 // tails: of the rows' counts alone, and of everything
	var groups []int
	for i := range s.Rows {
		r, model, c := &s.Rows[i], t.models[i], &t.counts[i]
		if r.Verdict != Marginal {
			continue
		}
		groups = append(groups, model.group)
		r.tail, r.symptom = model.tailOfCounts(c)
		steadiest = min(steadiest, r.tail)
		if allowedFailures(c.tested) == 0 {
			r.smallest = t.smallest(i)
			if tail := model.tailOfSmallest(r.smallest, c.tested); tail < r.tail {
				r.tail, r.symptom = tail, bySmallest
			}
		}
		least = min(least, r.tail)
	}
	good := t.goodSource()
	slices.Sort(groups)
	least = min(least, good.tailOfMisses(len(slices.Compact(groups))))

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
		s.beyondDoubt = steadiest*2*float64(t.width)*n*(n+1) <= beyondDoubtChance
	}
}

// smallest returns the least p-value of a row.
func (t *Tally) smallest(row int) float64 {
	least := 1.0
	for _, block := range t.Failing(row) {
		least = min(least, t.at(block, row))
	}
	return least
}

// usualMisses is the mean number of rows that a good source misses, with as many blocks tested in each.
func (t *Tally) usualMisses() float64 {
	var sum, chance float64
	var previous rowModel
	previousTested := 0
	for i, model := range t.models {
		tested := t.counts[i].tested
		if tested == 0 {
			continue
		}
		model.group = 0 // so that the 148 templates are computed once
		if model != previous || tested != previousTested {
			chance = model.missChance(tested)
			previous = model
			previousTested = tested
		}
		sum += chance
	}
	return sum
}
