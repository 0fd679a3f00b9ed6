package sp80090b

import (
	"context"
	"math/bits"
)

// dictionarySize is how many contexts LZ78Y holds, of all lengths together.
const dictionarySize = 65_536

// lz78y is the predictor of section 6.3.10. From step 16 on, the contexts of a
// step enter a dictionary while it has room, longest first. Each that was known
// offers its commonest follower, and the guess is the offer with the highest
// count: of several, that of the longest context, and then the largest symbol.
//
// No context counts a follower more often than its own last symbol does. So the
// guess is among the commonest followers of the last symbol, and a longer context
// can only choose between those, if it has stood before one of them every time.
// That is all that is kept here.
type lz78y struct {
	distinct int
	pairs    []symbolPair // by last symbol and follower
	leaders  [][]byte     // by last symbol: its commonest followers

	admitted     func(step int) lengthSet // the contexts of a step that the dictionary has after it
	sharedBefore func(i, j int) int       // how long a context two steps have in common
}

type symbolPair struct {
	count  int32
	first  int32     // the step at which it was first counted
	always lengthSet // the contexts of that step that have counted it every time
}

// lengthSet has bit n−1 set for a context of n symbols.
type lengthSet uint16

const allLengths = lengthSet(1<<maxContext - 1)

func newLZ78Y(distinct int) *lz78y {
	return &lz78y{distinct: distinct, pairs: make([]symbolPair, distinct*distinct), leaders: make([][]byte, distinct)}
}

// step counts a follower, and reports whether it was the guess.
func (p *lz78y) step(step int, last, symbol byte) (right bool) {
	followers := p.pairs[int(last)*p.distinct:]
	pair := &followers[symbol]
	leaders := p.leaders[last]
	var highest int32
	if len(leaders) > 0 {
		highest = followers[leaders[0]].count
	}
	switch pair.count {
	case highest:
		right = highest > 0 && (len(leaders) == 1 || p.choose(step, followers, leaders) == symbol)
		p.leaders[last] = append(leaders[:0], symbol)
	case highest - 1:
		p.leaders[last] = append(leaders, symbol)
	}
	if pair.count == 0 {
		pair.first = int32(step)
		pair.always = p.admitted(step)
	} else if pair.always > 1 {
		pair.always = p.alwaysAt(step, pair)
	}
	pair.count++
	return right
}

// alwaysAt returns those of a step's contexts that have always counted a pair.
func (p *lz78y) alwaysAt(step int, pair *symbolPair) lengthSet {
	return pair.always &^ (allLengths << p.sharedBefore(step, int(pair.first)))
}

func (p *lz78y) choose(step int, followers []symbolPair, leaders []byte) byte {
	best := 0
	for _, symbol := range leaders {
		longest := bits.Len16(uint16(p.alwaysAt(step, &followers[symbol])))
		best = max(best, longest<<8|int(symbol))
	}
	return byte(best)
}

// lz78yFinding tallies the steps, which guess marks a word at a time.
func lz78yFinding(ctx context.Context, n, distinct int, guess func(w int) uint64) finding {
	var guesses tally
	for w := 0; 64*w < n && ctx.Err() == nil; w++ {
		guesses.add(guess(w)&span(w, 0, n), 0)
	}
	return guesses.finding(LZ78Y, n-maxContext-1, distinct)
}

func symbolLZ78Y(ctx context.Context, s symbols) finding {
	dictionary := &dictionary{text: string(s.ranks), contexts: map[string]bool{}, next: maxContext}
	p := newLZ78Y(s.distinct)
	p.admitted = func(step int) lengthSet { return dictionary.admitted(ctx, step) }
	p.sharedBefore = s.sharedBefore
	var entered [256]bool
	return lz78yFinding(ctx, s.len(), s.distinct, func(w int) (right uint64) {
		for step := max(64*w, maxContext); step < min(64*w+64, s.len()); step++ {
			last := s.ranks[step-1]
			if !entered[last] {
				// It may come too late, or at the step that fills the dictionary, and enter in long contexts only.
				admitted := p.admitted(step)
				if admitted == 0 {
					continue
				}
				entered[last] = admitted&1 == 1
			}
			right |= uint64(oneIf(p.step(step, last, s.ranks[step]))) << (^step & 63)
		}
		return right
	})
}

// dictionary knows which contexts have entered. It reads the text only as far as it is asked.
type dictionary struct {
	text       string
	contexts   map[string]bool
	next       int // the first step that it has not read
	lastLength int // of the context that entered last
}

func (d *dictionary) admitted(ctx context.Context, step int) lengthSet {
	has := func(step, length int) bool { return d.contexts[d.text[step-length:step]] }
	full := func() bool { return len(d.contexts) == dictionarySize }
	for ; d.next <= step && !full() && ctx.Err() == nil; d.next++ {
		// A context that is known brought its shorter ones with it.
		for length := maxContext; length > 0 && !full() && !has(d.next, length); length-- {
			d.contexts[d.text[d.next-length:d.next]] = true
			d.lastLength = length
		}
	}
	if !full() {
		return allLengths
	}
	var lengths lengthSet
	shorterKnown := true
	for length := 1; length <= maxContext; length++ {
		// Only the last to enter may lack its shorter ones.
		shorterKnown = (shorterKnown || length == d.lastLength) && has(step, length)
		lengths |= lengthSet(oneIf(shorterKnown)) << (length - 1)
	}
	return lengths
}

// bitLZ78Y needs no dictionary: that cannot fill before all four pairs have occurred.
func bitLZ78Y(ctx context.Context, b bitstring) finding {
	p := newLZ78Y(2)
	p.admitted = func(int) lengthSet { return allLengths }
	p.sharedBefore = func(i, j int) int {
		return bits.TrailingZeros16(uint16((b.window(i-maxContext) ^ b.window(j-maxContext)) >> (64 - maxContext)))
	}
	return lz78yFinding(ctx, b.n, 2, func(w int) uint64 {
		right, ok := p.skipWord(b, w)
		if ok {
			return right
		}
		for step := max(64*w, maxContext); step < min(64*w+64, b.n); step++ {
			right |= uint64(oneIf(p.step(step, byte(b.bit(step-1)), byte(b.bit(step))))) << (^step & 63)
		}
		return right
	})
}

// skipWord takes the steps of a word of bits at once, if they can change nothing but the counts.
func (p *lz78y) skipWord(b bitstring, w int) (right uint64, ok bool) {
	word, last := b.words[w], b.delayed(w, 1)
	steps := [4]uint64{^last &^ word, ^last & word, last &^ word, last & word} // by pair
	nothingNew := w >= 2 && word == b.words[w-1] && word == b.words[w-2]
	for i, pair := range p.pairs {
		if steps[i] == 0 {
			continue
		}
		lead := pair.count - p.pairs[i^1].count
		if max(lead, -lead) <= 64 || pair.always != 1 && !nothingNew {
			return 0, false
		}
		if lead > 0 {
			right |= steps[i]
		}
	}
	for i := range p.pairs {
		p.pairs[i].count += int32(bits.OnesCount64(steps[i]))
	}
	return right, true
}
