package sp80090b

import (
	"context"
	"slices"
)

// maxContext is the most symbols that MultiMMC and LZ78Y look back.
const maxContext = 16

// maxPairs is how many pairs of context and follower a model holds. When it is
// full, those still count up, and no other enters.
const maxPairs = 100_000

// multiMMC is the multi Markov model with counting estimate of section 6.3.9.
// The model of each order guesses the commonest follower of that many symbols,
// and is silent if it, or a model of lower order, does not know them.
func multiMMC(ctx context.Context, n, distinct int, mark func(round []marks, from, to int)) finding {
	return compete(ctx, maxContext, n, mark).finding(MultiMMC, n-2, distinct)
}

// visit is a step, with the number of its context: the symbols just before it.
type visit struct {
	step    int32
	context int32
}

// symbolMultiMMC passes over the symbols once for each order. A context and its
// follower are the next step's context in the next pass, so contexts are never
// compared, and the steps that a full model does not know drop out.
func symbolMultiMMC(ctx context.Context, s symbols) finding {
	visits := make([]visit, s.len()-1)
	for i := range visits {
		visits[i] = visit{step: int32(i + 1), context: int32(s.ranks[i])}
	}
	model := newFollowers(s)
	var right, guessed [maxContext + 1][]uint64 // by order
	for order := 1; order <= maxContext; order++ {
		right[order] = newBitstring(s.len()).words
		guessed[order] = newBitstring(s.len()).words
		model.reset()
		next := visits[:0]
		for batch := range slices.Chunk(visits, 2048) {
			if ctx.Err() != nil {
				return finding{}
			}
			next = append(next, runModel(model, s.ranks, batch, right[order], guessed[order], guessed[order-1])...)
		}
		visits = next
		if len(next) > 0 && int(next[len(next)-1].step) == s.len() {
			visits = next[:len(next)-1]
		}
	}
	return multiMMC(ctx, s.len(), s.distinct, func(round []marks, from, to int) {
		for i := range round {
			copy(round[i].right[:], right[i+1][from:to])
			for w, word := range guessed[i+1][from:to] {
				round[i].silent[w] = ^word
			}
		}
	})
}

// runModel marks the steps of a batch at which a model guesses, and guesses
// right. It is told where the order below guessed, if there is one. It writes over the
// batch the visits of the next pass, and returns those.
func runModel(model *followers, ranks []byte, batch []visit, right, guessed, lowerGuessed []uint64) []visit {
	next := 0
	for _, v := range batch {
		symbol := ranks[v.step]
		w, mask := v.step>>6, uint64(1)<<(^v.step&63)
		room := model.pairs < maxPairs
		guess := &model.favourites[v.context]
		// While a model has room, the one below knows all that it does.
		if !room && (guess.count == 0 || lowerGuessed != nil && lowerGuessed[w]&mask == 0) {
			continue
		}
		if guess.count > 0 {
			guessed[w] |= mask
		}
		pair, ok := guess.pair, true
		if guess.count > 0 && guess.symbol == symbol {
			right[w] |= mask
			guess.count++
		} else {
			pair, ok = model.countOther(v.context, symbol, room)
		}
		batch[next] = visit{step: v.step + 1, context: pair}
		next += oneIf(ok)
	}
	return batch[:next]
}
