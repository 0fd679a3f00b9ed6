package sp80090b

import (
	"context"
	"math/bits"
)

// dictionarySize is how many contexts LZ78Y holds, of all lengths together.
const dictionarySize = 65_536

// lz78y is the estimate of section 6.3.10. From step 16 on, the contexts of a
// step enter a dictionary while it has room, longest first. Each that was known
// offers its commonest follower, and the guess is the offer with the highest
// count, or of several that of the longest context.
func lz78y(guesses tally, n, distinct int) finding {
	return guesses.finding(LZ78Y, n-maxContext-1, distinct)
}

func symbolLZ78Y(ctx context.Context, s symbols) finding {
	closing := closingSteps(ctx, s)
	offers := make([]int32, s.len())
	passOverContexts(ctx, s, func(dictionary *followers, length int, batch []visit) int {
		return makeOffers(dictionary, s.ranks, batch, offers, closing[length])
	})
	right := newBitstring(s.len())
	for step, offer := range offers {
		right.set(step, uint64(offer&1))
	}
	var guesses tally
	for _, word := range right.words {
		guesses.add(word, 0)
	}
	return lz78y(guesses, s.len(), s.distinct)
}

// makeOffers keeps, for each step of a batch, twice the count of the best offer so far, plus 1 if it is right.
func makeOffers(dictionary *followers, ranks []byte, batch []visit, offers []int32, closing int) (next int) {
	for _, v := range batch {
		offer := &dictionary.favourites[v.context]
		if offer.count == 0 && int(v.step) >= closing {
			continue
		}
		symbol := ranks[v.step]
		right := offer.exists && offer.symbol == symbol
		if offer.count > 0 && offer.count >= offers[v.step]>>1 {
			offers[v.step] = offer.count<<1 | int32(oneIf(right))
		}
		times := int32(oneIf(v.step >= maxContext)) // earlier steps only number the first contexts
		pair := offer.pair
		if right {
			offer.count += times
		} else {
			pair, _ = dictionary.countOther(v.context, symbol, times, true)
		}
		batch[next] = visit{step: v.step + 1, context: pair}
		next++
	}
	return next
}

// closingSteps returns, for each length, the first step at which the dictionary has no room for a context.
func closingSteps(ctx context.Context, s symbols) (closing [maxContext + 1]int) {
	text := string(s.ranks)
	known := map[string]bool{}
	step := maxContext
	length := 0
	for ; step < len(text) && len(known) < dictionarySize; step++ {
		if step%checkEvery == 0 && ctx.Err() != nil {
			break
		}
		// A context that is known brought its shorter ones with it.
		for length = maxContext; length > 0 && len(known) < dictionarySize; length-- {
			if known[text[step-length:step]] {
				break
			}
			known[text[step-length:step]] = true
		}
	}
	for l := range closing {
		closing[l] = step
		if l <= length && len(known) == dictionarySize {
			closing[l] = step - 1
		}
	}
	return closing
}

// bitLZ78Y uses that no context counts a follower more often than its last
// bits do. So the last bit alone decides, unless the last two offer as high a
// count. Only then is the dictionary brought up to the step and asked.
func bitLZ78Y(ctx context.Context, b bitstring) finding {
	var guesses tally
	var triples tripleCounts
	dictionary := &bitDictionary{bits: b, step: maxContext}
	for w := 0; w < b.wordCount(); w++ {
		if w%(checkEvery/64) == 0 && ctx.Err() != nil {
			break
		}
		word, last, beforeLast := b.words[w], b.delayed(w, 1), b.delayed(w, 2)
		afterZero, afterOne, settled := triples.settledGuesses()
		if settled {
			guesses.add(^(word^(afterZero&^last|afterOne&last))&span(w, 0, b.n), 0)
			triples.addWord(beforeLast, last, word)
			continue
		}
		var right uint64
		for step := max(64*w, maxContext); step < min(64*w+64, b.n); step++ {
			triple := b.window(step-2) >> 61
			guess, count := triples.offer(triple >> 1 & 1)
			if count == max(triples[triple&^1], triples[triple|1]) {
				guess, count = dictionary.offer(ctx, step)
			}
			right |= uint64(oneIf(guess == triple&1)&oneIf(count > 0)) << (^step & 63)
			triples[triple]++
		}
		guesses.add(right, 0)
	}
	return lz78y(guesses, b.n, 2)
}

// tripleCounts are the counts of the followers of contexts of two bits. These
// always have room, since the dictionary cannot fill before all four occur.
type tripleCounts [8]int32

// offer returns the commonest follower of one bit, and its count.
func (t *tripleCounts) offer(last uint64) (guess uint64, count int32) {
	zeros := t[last<<1] + t[4|last<<1]
	ones := t[last<<1|1] + t[4|last<<1|1]
	return uint64(oneIf(ones >= zeros)), max(zeros, ones)
}

// settledGuesses returns the guesses after a 0 and after a 1, in every bit of a
// word, and whether they are sure to stand for 64 steps.
func (t *tripleCounts) settledGuesses() (afterZero, afterOne uint64, settled bool) {
	var guesses [2]uint64
	for last := range uint64(2) {
		guess, count := t.offer(last)
		pair := last<<1 | guess
		if count-(t[pair^1]+t[4|pair^1]) <= 64 || min(t[pair], t[4|pair]) == 0 {
			return 0, 0, false
		}
		guesses[last] = -guess
	}
	return guesses[0], guesses[1], true
}

func (t *tripleCounts) addWord(first, second, third uint64) {
	for triple := range uint64(8) {
		differs := (first ^ -(triple >> 2)) | (second ^ -(triple >> 1 & 1)) | (third ^ -(triple & 1))
		t[triple] += int32(bits.OnesCount64(^differs))
	}
}

// bitDictionary is the whole dictionary for bits, as it stands before a step.
type bitDictionary struct {
	bits     bitstring
	step     int
	counts   [2 << maxContext][2]int32 // by contextIndex and follower
	contexts int
}

func (d *bitDictionary) offer(ctx context.Context, step int) (guess uint64, count int32) {
	for ; d.step < step; d.step++ {
		if d.step%checkEvery == 0 && ctx.Err() != nil {
			return 0, 0
		}
		d.learn(uint32(d.bits.window(d.step-maxContext) >> (63 - maxContext)))
	}
	history := uint32(d.bits.window(step-maxContext) >> (64 - maxContext))
	for length := maxContext; length > 0; length-- {
		counts := d.counts[contextIndex(history, length)]
		if highest := max(counts[0], counts[1]); highest > count {
			guess = uint64(oneIf(counts[1] >= counts[0]))
			count = highest
		}
	}
	return guess, count
}

// learn counts the lowest bit of a history as the follower of those above it.
func (d *bitDictionary) learn(history uint32) {
	for length := maxContext; length > 0; length-- {
		counts := &d.counts[contextIndex(history>>1, length)]
		if *counts == [2]int32{} {
			if d.contexts == dictionarySize {
				continue
			}
			d.contexts++
		}
		counts[history&1]++
	}
}

// contextIndex returns the last bits of a history under a leading 1, which tells the lengths apart.
func contextIndex(history uint32, length int) uint32 { return 1<<length | history&(1<<length-1) }
