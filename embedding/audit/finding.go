package audit

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// finding is one key: the steps of a schedule, which is most often a single rule.
type finding struct {
	steps     []step  // as first seen, in the order of their last bits
	aligned   bool    // the first segment starts the block
	signature string  // the same at every phase
	lead      step    // the strongest step, as last seen: later blocks are tested for it
	cost      float64 // of describing it, in bits
	surplus   float64 // over all blocks, before cost
	margin    float64 // on which it was accepted: it may rest on a block that is not listed
	blocks    numberSet
}

// newFinding gathers the steps seen in b.
func (b *block) newFinding(steps []step) *finding {
	slices.SortFunc(steps, func(x, y step) int { return x.last() - y.last() })
	f := &finding{steps: steps}
	var parts []string
	for i, s := range steps {
		if i == 0 || s.bits > f.lead.bits {
			f.lead = s
		}
		parts = append(parts, fmt.Sprint(s.period, s.offsets, steps[(i+1)%len(steps)].shifted(-s.first).first))
	}
	slices.Sort(parts)
	f.signature = strings.Join(parts, ";")
	f.cost, f.margin = b.descriptionBits(f.lead.pattern), b.margin(f.lead)
	f.aligned = b.aligned(f)
	return f
}

// recurringKey returns the known key that fits b best, if any does. It is alike if
// it fits much as it did before; a looser fit may be the shadow of another key.
func (a *Auditor) recurringKey(b *block) (key *finding, alike bool) {
	for _, known := range a.keys {
		// The embedder either restarts with each block or runs on through them.
		elapsed := (b.number - known.blocks.last()) % known.lead.period * a.blockBits
		for _, p := range []pattern{known.lead.pattern, known.lead.shifted(-elapsed)} {
			s := step{p, b.measure(p)}
			if !b.holds(s) || key != nil && s.bits <= key.lead.bits {
				continue
			}
			again := *known
			again.lead, key = s, &again
			sameOffsets := func(s step) bool { return slices.Equal(s.offsets, p.offsets) }
			was := known.steps[slices.IndexFunc(known.steps, sameOffsets)]
			if s.kind() == was.kind() && s.agreement-0.5 > (was.agreement-0.5)/2 {
				return key, true
			}
		}
	}
	return key, false
}

// record adds what b showed to the findings.
func (a *Auditor) record(b *block, seen blockFindings) {
	if seen.deep {
		a.deep++
	}
	if seen.unsearched {
		a.unsearched++
	}
	for _, f := range seen.flaws {
		if known := findOrAdd(a, &a.flaws, &f, func(known *flaw) bool { return known.same(f) }); known != nil {
			known.blocks.add(b.number)
		}
	}
	if seen.key == nil {
		return
	}
	known := findOrAdd(a, &a.keys, seen.key, func(known *finding) bool { return known.signature == seen.key.signature })
	if known == nil {
		return
	}
	known.lead = seen.key.lead
	if before := b.previous; before != nil && known.blocks == nil {
		// The block before may have had a shallower search.
		s := step{known.lead.pattern, before.measure(known.lead.pattern)}
		if before.holds(s) && s.kind() == known.lead.kind() {
			known.blocks.add(before.number)
			known.surplus += before.surplus(s)
		}
	}
	if known.blocks != nil {
		known.surplus -= math.Log2(float64(known.lead.period)) // the phase may be a new one
	}
	known.blocks.add(b.number)
	known.surplus += b.surplus(known.lead)
}

// findOrAdd returns the member of list that is the same as item, after adding item if
// there is none. It returns nil if the list is full.
func findOrAdd[T any](a *Auditor, list *[]*T, item *T, same func(*T) bool) *T {
	if i := slices.IndexFunc(*list, same); i >= 0 {
		return (*list)[i]
	}
	if len(*list) == maxFindings {
		a.truncated = true
		return nil
	}
	*list = append(*list, item)
	return item
}

// numberSet is ascending numbers, as runs from first to last.
type numberSet []struct{ first, last int }

func (s numberSet) last() int { return s[len(s)-1].last }

func (s *numberSet) add(number int) {
	if len(*s) == 0 || s.last() < number-1 {
		*s = append(*s, struct{ first, last int }{first: number})
	}
	(*s)[len(*s)-1].last = number
}

func (s numberSet) numbers() (numbers []int) {
	for _, r := range s {
		numbers = append(numbers, run(r.first, r.last+1)...)
	}
	return numbers
}
