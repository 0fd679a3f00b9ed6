package audit

import (
	"fmt"
	"math"
	"strings"

	"rbglab/embedding"
)

// aligned guesses whether the first segment of f starts the block. A rule whose
// first bit is later reads equally well as a first tap above 1 and as a stream that
// starts mid-segment. It is taken for the former unless that makes an unlikely key
// or the embedder is seen to restart inside the block.
func (b *block) aligned(f *finding) bool {
	first, last := f.steps[0], f.steps[len(f.steps)-1]
	switch skipped := first.first; {
	case skipped == 0:
		return true
	case first.isRun(): // scheme 1
		return false
	case skipped*len(first.offsets) > 6*first.span(): // taps this dense would begin sooner
		return false
	case skipped >= 8 && last.last() >= last.period: // both a late first tap and a negative G
		return false
	case f.lead.from >= f.lead.period: // it holds only in the tail
		return false
	}
	restarted := f.lead.shifted(b.n)
	return restarted.first == f.lead.first || !b.holds(step{restarted, b.measure(restarted)})
}

// rules gives one Rule for each step, with the key that they make together.
func (f *finding) rules() []Rule {
	// A segment starts at its first tap, or earlier if it must to precede the next.
	starts := make([]int, len(f.steps)+1)
	if !f.aligned {
		starts[0] = f.steps[0].first
	}
	starts[len(f.steps)] = starts[0] + f.lead.period
	for i := len(f.steps) - 1; i > 0; i-- {
		starts[i] = min(f.steps[i].first, starts[i+1]-1)
	}
	rules, key := make([]Rule, len(f.steps)), make(embedding.Key, len(f.steps))
	for i, s := range f.steps {
		positions := make([]int, len(s.offsets))
		for j, offset := range s.offsets {
			positions[j] = s.first + offset - starts[i] + 1
		}
		k := positions[len(positions)-1]
		key[i] = embedding.Scheme{K: k, G: starts[i+1] - starts[i] - k}
		if len(positions) < k {
			key[i].Taps = append(key[i].Taps, positions[:len(positions)-1]...)
		}
		rules[i] = Rule{
			Period: s.period, Positions: positions, Offset: starts[i], Blocks: f.blocks.numbers(),
			Kind: s.kind(), Agreement: s.agreement, Ones: s.ones,
			Log10Chance: -max(f.surplus-f.cost, f.margin) * math.Log10(2),
			Step:        i + 1, Steps: len(f.steps),
		}
	}
	if key.Validate() == nil {
		for i := range rules {
			rules[i].Key, rules[i].Flags = key, flags(key)
		}
	}
	return rules
}

// flags is the command line for a key of one scheme. A schedule needs a key file.
func flags(key embedding.Key) string {
	if len(key) > 1 {
		return ""
	}
	text := fmt.Sprintf("-k %d -g %d", key[0].K, key[0].G)
	if _, taps, found := strings.Cut(key[0].String(), " taps "); found {
		text += " --taps " + taps
	}
	return text
}
