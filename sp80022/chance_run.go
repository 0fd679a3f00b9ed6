package sp80022

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"
)

const (
	// countWeight is the share of false alarms that goes to the number of
	// missed rows, against that of all the rows' proportions together.
	countWeight = 0.25

	// clustering is the shape of the negative binomial law for that number. It
	// was fitted to measured runs; independent rows would make it infinite.
	clustering = 8
)

// goodSource describes the runs of a good source for given settings and size.
type goodSource struct {
	blocks     int
	everyBlock []rowClass // rows that test them all
	excursions []rowClass // rows that test those with enough cycles
	cases      []cycleCase

	rows         int
	anyMiss      float64 // the chance that some row is not good
	groups       int     // of related rows
	missedGroups float64 // the mean number of groups with a row that is not good
}

// A rowClass is a number of rows that behave alike.
type rowClass struct {
	rowModel
	rows int
}

// A cycleCase is a number of blocks with enough cycles, and its probability.
type cycleCase struct {
	tested int
	share  float64
}

func (t *Tally) goodSource() goodSource {
	g := goodSource{blocks: t.blocks, rows: t.width}
	groupGood := make([]float64, numTests+maxTemplates) // logarithms of chances
	previous, rowGood := rowModel{}, 0.0
	for i, model := range t.models {
		if t.rows[i].Reason != "" {
			continue
		}
		group := model.group
		model.group = 0
		if needsCycles(t.rows[i].Test) {
			g.excursions = withRow(g.excursions, model)
			continue
		}
		g.everyBlock = withRow(g.everyBlock, model)
		if model != previous {
			previous, rowGood = model, rowClass{model, 1}.logChanceOfNoMiss(1, g.blocks)
		}
		groupGood[group] += rowGood
	}
	if len(g.excursions) > 0 {
		g.cases = cycleCases(t.blocks, t.params.BlockBits)
		groupGood[RandomExcursions] = g.logChanceOfNoExcursionMiss(1)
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

func withRow(classes []rowClass, model rowModel) []rowClass {
	i := slices.IndexFunc(classes, func(c rowClass) bool { return c.rowModel == model })
	if i < 0 {
		return append(classes, rowClass{model, 1})
	}
	classes[i].rows++
	return classes
}

// cycleCases spans the binomial law of the blocks that the excursion tests
// accept, in at most a dozen steps. The number of cycles is about √n·|normal|.
func cycleCases(blocks, blockBits int) []cycleCase {
	law := distuv.Binomial{N: float64(blocks), P: normalTails(minCycles / math.Sqrt(float64(blockBits)))}
	first := max(int(law.Mean()-3*law.StdDev()), 0)
	last := min(int(law.Mean()+3*law.StdDev())+1, blocks)
	var cases []cycleCase
	total := 0.0
	for tested := first; tested <= last; tested += (last-first)/12 + 1 {
		share := law.Prob(float64(tested))
		cases = append(cases, cycleCase{tested, share})
		total += share
	}
	for i := range cases {
		cases[i].share /= total
	}
	return cases
}

// logChanceOfNoMiss is the logarithm of the chance that no row of the class misses
// with a tail of at most the given one.
func (c rowClass) logChanceOfNoMiss(tail float64, tested int) float64 {
	if tested == 0 {
		return 0
	}
	weight := c.weight
	if allowedFailures(tested) > 0 {
		weight = math.Sqrt(weight) // related rows share single blocks more than whole misses
	}
	return weight * float64(c.rows) * math.Log1p(-c.reaches(tail, tested))
}

func logChanceOfNoMiss(classes []rowClass, tail float64, tested int) float64 {
	sum := 0.0
	for _, c := range classes {
		sum += c.logChanceOfNoMiss(tail, tested)
	}
	return sum
}

func (g goodSource) logChanceOfNoExcursionMiss(tail float64) float64 {
	hit := 0.0
	for _, c := range g.cases {
		hit -= c.share * math.Expm1(logChanceOfNoMiss(g.excursions, tail, c.tested))
	}
	return math.Log1p(-min(hit, 1))
}

// tailOfMisses is how often at least n groups of rows have a miss, divided by
// a weight that makes it comparable with the tail of one row.
func (g goodSource) tailOfMisses(n int) float64 {
	if n < 2 {
		return 1
	}
	return mathext.RegIncBeta(float64(n), clustering, g.missedGroups/(g.missedGroups+clustering)) / g.missesWeight()
}

func (g goodSource) missesWeight() float64 { return countWeight * float64(g.groups) }

// chance is how often a good source has a miss whose tail is at most the given one.
func (g goodSource) chance(tail float64) float64 {
	if bound := g.chanceBound(tail); bound < 1e-6 {
		return bound // close enough, this far out
	}
	byRow := -math.Expm1(logChanceOfNoMiss(g.everyBlock, tail, g.blocks) + g.logChanceOfNoExcursionMiss(tail))
	byCount := min(g.missesWeight()*largestTail(tail, 2, g.groups, g.tailOfMisses), g.anyMiss)
	// Both need some row to miss; given that, they are taken as independent.
	return min(byRow+byCount-byRow*byCount/g.anyMiss, g.anyMiss)
}

// chanceBound adds up the tails: two for each row, and that of the count.
func (g goodSource) chanceBound(tail float64) float64 {
	return tail * (2*float64(g.rows) + g.missesWeight())
}

func (g goodSource) beyondChance(tail float64) bool {
	return g.chanceBound(tail) <= failChance || g.chance(tail) <= failChance
}
