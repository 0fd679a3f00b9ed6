package sp80090b

import (
	"context"
	"math/bits"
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

func bitMultiMMC(ctx context.Context, b bitstring) finding {
	models := &bitModels{bits: b}
	return multiMMC(ctx, b.n, 2, models.mark)
}

// bitModels are the models of every order for bits. They number a context by its
// bits, the latest highest, under a leading 1. Halving that drops the oldest.
type bitModels struct {
	bits bitstring

	// balance is how many more ones than zeros have followed a context. The guess is 1 unless it is negative.
	balance [1 << maxContext]int32
	known   [1 << maxContext]bool

	// Only the highest order can fill. It keeps twice the balance, plus 1 once the context is known.
	highest [1 << maxContext]int32
	changes [2 << maxContext]int8 // by follower and context: ±2, or 0 for a pair that was not admitted
	pairs   int

	// The steps of the word in hand.
	contexts [64]uint16 // of the highest order yet to guess
	signs    [64]int32  // +1 for a one, −1 for a zero
}

func (m *bitModels) mark(round []marks, from, to int) {
	for w := from; w < to; w++ {
		var zeros [maxContext]uint64 // where each order guesses 0
		var silent [maxContext]uint64
		var known uint64
		zeros[maxContext-1], known = m.guessHighest(w)
		for unknown := ^known; unknown != 0; {
			i := bits.LeadingZeros64(unknown)
			unknown &^= 1 << 63 >> i
			m.markSilent(&silent, 64*w+i)
		}
		for i := maxContext - 2; i > 0; i -= 3 {
			zeros[i], zeros[i-1], zeros[i-2] = m.guessThree()
		}
		for i := range maxContext {
			round[i].right[w-from] = (zeros[i] ^ m.bits.words[w]) &^ silent[i]
			round[i].silent[w-from] = silent[i]
		}
	}
}

// guessHighest runs the highest order over word w, and lays out its steps for
// the others. It returns where the guess is 0, and where the context is known.
func (m *bitModels) guessHighest(w int) (zeros, known uint64) {
	var pairs [64]uint32 // a step's bit above its context
	early := bits.Reverse64(m.bits.delayed(w, maxContext))
	late := bits.Reverse64(m.bits.delayed(w, maxContext-32))
	for i := range 32 {
		pairs[i] = uint32(early)
		pairs[i+32] = uint32(late)
		early >>= 1
		late >>= 1
	}
	for i := range pairs {
		pair := pairs[i] % (2 << maxContext)
		context := uint16(pair)
		m.contexts[i] = 1<<15 | context>>1
		m.signs[i] = int32(pair>>maxContext)*2 - 1
		entry := m.highest[context]
		known = 2*known + uint64(entry&1)
		zeros = 2*zeros + uint64(uint32(entry)>>31)
		if m.pairs < maxPairs && m.changes[pair] == 0 && 64*w+i >= maxContext {
			m.changes[pair] = int8(2 * m.signs[i])
			m.pairs++
			entry |= 1
		}
		m.highest[context] = entry + int32(m.changes[pair])
	}
	return zeros, known
}

// guessThree runs the next three orders down over the word, which is as many as
// fit the processor's registers. It returns where each guesses 0.
func (m *bitModels) guessThree() (high, middle, low uint64) {
	for i := range 64 {
		context := uint64(m.contexts[i])
		sign := m.signs[i]
		high = 2*high + m.guessZero(context, sign)
		middle = 2*middle + m.guessZero(context>>1, sign)
		low = 2*low + m.guessZero(context>>2, sign)
		m.contexts[i] = uint16(context >> 3)
	}
	return high, middle, low
}

// guessZero returns 1 if the guess is 0, and counts the step.
func (m *bitModels) guessZero(context uint64, sign int32) uint64 {
	balance := m.balance[context]
	m.balance[context] = balance + sign
	return uint64(uint32(balance) >> 31)
}

// markSilent handles a step whose context the highest order does not know. At any other, all orders know theirs.
func (m *bitModels) markSilent(silent *[maxContext]uint64, step int) {
	mask := uint64(1) << (^step & 63)
	context := m.contexts[step&63]
	silent[maxContext-1] |= mask
	for order := maxContext - 1; order > 0 && !m.known[context]; order-- {
		silent[order-1] |= mask
		if step >= order {
			m.known[context] = true
		} else {
			m.balance[context] -= m.signs[step] // too early to have a context: undoes what guessThree will count
		}
		context >>= 1
	}
}
