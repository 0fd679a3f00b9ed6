package sp80022

import (
	"math"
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

	// countWeight is the share of a false alarm given to the number of missed
	// rows, relative to all the rows' proportions together.
	countWeight = 0.25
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
		explained := sort.Search(len(missed), func(i int) bool { return good.chance(missed[i].tail) > failChance })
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

// goodSource describes runs of a good source that have the size of a given one.
type goodSource struct {
	classes      []rowClass
	anyMiss      float64 // the chance that some row is not good
	groups       int     // of related rows
	missedGroups float64 // the mean number with a row that is not good
}

// A rowClass is a number of neighbouring rows that behave alike.
type rowClass struct {
	rowModel
	tested int
	rows   float64 // independent rows that they amount to
	miss   float64 // the chance that one of them is not good
}

func (t *Tally) goodSource() goodSource {
	var g goodSource
	groupGood := make([]float64, numTests+maxTemplates) // logarithms of chances
	for i, model := range t.models {
		tested := t.counts[i].tested
		if tested == 0 {
			continue
		}
		group := model.group
		model.group = 0
		if n := len(g.classes); n == 0 || g.classes[n-1].rowModel != model || g.classes[n-1].tested != tested {
			g.classes = append(g.classes, rowClass{rowModel: model, tested: tested, miss: model.missChance(tested)})
		}
		class := &g.classes[len(g.classes)-1]
		class.rows += model.weight
		groupGood[group] += model.weight * math.Log1p(-class.miss)
	}
	allGood := 0.0
	for _, good := range groupGood {
		if good < 0 {
			allGood += good
			g.groups++
			g.missedGroups -= math.Expm1(good)
		}
	}
	g.anyMiss = -math.Expm1(allGood)
	return g
}

// tailOfMisses is how often at least n groups of rows have a miss, divided by
// a weight that makes it comparable with the tail of one row.
func (g goodSource) tailOfMisses(n int) float64 {
	if n < 2 {
		return 1
	}
	return clusteredTail(n, g.missedGroups) / g.missesWeight()
}

func (g goodSource) missesWeight() float64 { return countWeight * float64(g.groups) }

// chance is how often a good source has a miss whose tail is at most the given one.
func (g goodSource) chance(tail float64) float64 {
	if tail <= 0 {
		return 0
	}
	noRow := 0.0
	for _, c := range g.classes {
		noRow += c.rows * math.Log1p(-min(c.reaches(tail, c.tested), c.miss))
	}
	byRow := -math.Expm1(noRow)
	byCount := g.missesWeight() * largestTail(tail, 2, g.groups, g.tailOfMisses)
	// Both need some row to miss; given that, they are taken as independent.
	return min(byRow+byCount-byRow*byCount/g.anyMiss, g.anyMiss)
}

// largestTail returns the largest tail(n), for n from first to last, that is at
// most the limit: how often a count reaches a tail that small.
func largestTail(limit float64, first, last int, tail func(int) float64) float64 {
	n := first + sort.Search(last-first+1, func(i int) bool { return tail(first+i) <= limit })
	if n > last {
		return 0
	}
	return tail(n)
}
