package sp80090b

import (
	"context"
	"math/bits"
)

// maxPairs is how many pairs of context and follower a model holds. When it is
// full, those still count up, and no other enters.
const maxPairs = 100_000

// multiMMC is the multi Markov model with counting estimate of section 6.3.9.
// The model of each order guesses the commonest follower of that many symbols,
// and is silent if it, or a model of lower order, does not know them.
func multiMMC(ctx context.Context, n, distinct int, mark func(round []marks, from, to int)) finding {
	return compete(ctx, maxContext, n, mark).finding(MultiMMC, n-2, distinct)
}

func symbolMultiMMC(ctx context.Context, s symbols) finding {
	var right, guessed [maxContext + 1]bitstring // by order
	for order := 1; order <= maxContext; order++ {
		right[order] = newBitstring(s.len())
		guessed[order] = newBitstring(s.len())
	}
	passOverContexts(ctx, s, func(model *followers, order int, batch []visit) int {
		return runModel(model, s.ranks, batch, right[order].words, guessed[order].words, guessed[order-1].words)
	})
	return multiMMC(ctx, s.len(), s.distinct, func(round []marks, from, to int) {
		for i := range round {
			copy(round[i].right[:], right[i+1].words[from:to])
			for w, word := range guessed[i+1].words[from:to] {
				round[i].silent[w] = ^word
			}
		}
	})
}

// runModel marks the steps of a batch at which a model guesses, and guesses
// right. It is told where the order below guessed, if there is one.
func runModel(model *followers, ranks []byte, batch []visit, right, guessed, lowerGuessed []uint64) (next int) {
	for _, v := range batch {
		symbol := ranks[v.step]
		w, mask := v.step>>6, uint64(1)<<(^v.step&63)
		room := model.pairs < maxPairs
		guess := &model.favourites[v.context]
		// While a model has room, the one below knows all that it does.
		if !room && (!guess.exists || lowerGuessed != nil && lowerGuessed[w]&mask == 0) {
			continue
		}
		if guess.exists {
			guessed[w] |= mask
		}
		pair, ok := guess.pair, true
		if guess.exists && guess.symbol == symbol {
			right[w] |= mask
			guess.count++
		} else {
			pair, ok = model.countOther(v.context, symbol, 1, room)
		}
		batch[next] = visit{step: v.step + 1, context: pair}
		next += oneIf(ok)
	}
	return next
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
}

// bitStep is a step as the orders below the highest see it.
type bitStep struct {
	context uint16 // of order 15
	change  int16  // of the balance
}

func (m *bitModels) mark(round []marks, from, to int) {
	clear(round)
	for w := from; w < to; w++ {
		var steps [64]bitStep
		var zeros [maxContext]uint64 // where each order guesses 0
		var silent [maxContext]uint64
		zeros[maxContext-1] = m.guessHighest(w, &steps, &silent)
		if w == 0 {
			m.uncountStart(&steps)
		}
		for top := maxContext - 1; top > 0; top -= 5 {
			m.guessFive(&steps, maxContext-1-top, (*[5]uint64)(zeros[top-5:]))
		}
		for order := range maxContext {
			round[order].right[w-from] = (zeros[order] ^ m.bits.words[w]) &^ silent[order]
			round[order].silent[w-from] = silent[order]
		}
	}
}

// uncountStart cancels in advance what guessFive will count at the first steps, where some orders lack a context.
func (m *bitModels) uncountStart(steps *[64]bitStep) {
	for i, step := range steps[:maxContext] {
		for order := maxContext - 1; order > i; order-- {
			m.balance[step.context>>(maxContext-1-order)] -= int32(step.change)
		}
	}
}

// guessFive runs five neighbouring orders over a word, the highest of them
// lacking the given number of bits of order 15. Five fit the processor's registers.
func (m *bitModels) guessFive(steps *[64]bitStep, dropped int, zeros *[5]uint64) {
	var z0, z1, z2, z3, z4 uint64
	for i := range steps {
		context := uint64(steps[i].context) >> (dropped & 15)
		change := int32(steps[i].change)
		z4 = 2*z4 + m.guessZero(context, change)
		z3 = 2*z3 + m.guessZero(context>>1, change)
		z2 = 2*z2 + m.guessZero(context>>2, change)
		z1 = 2*z1 + m.guessZero(context>>3, change)
		z0 = 2*z0 + m.guessZero(context>>4, change)
	}
	*zeros = [5]uint64{z0, z1, z2, z3, z4}
}

// guessZero returns 1 if the guess is 0, and counts the step.
func (m *bitModels) guessZero(context uint64, change int32) uint64 {
	balance := m.balance[context]
	m.balance[context] = balance + change
	return uint64(uint32(balance) >> 31)
}

// guessHighest runs the highest order over word w, and returns where it guesses 0.
// It prepares the steps for the other orders, and marks where any is silent.
func (m *bitModels) guessHighest(w int, steps *[64]bitStep, silent *[maxContext]uint64) (zeros uint64) {
	var known uint64
	for half := range 2 {
		// The context of a step is in the lowest 16 bits, with its own bit above.
		history := bits.Reverse64(m.bits.delayed(w, maxContext-32*half))
		for i := 32 * half; i < 32*half+32; i++ {
			context := uint16(history)
			pair := history & (2<<maxContext - 1)
			history >>= 1
			steps[i&63] = bitStep{context: 1<<15 | context>>1, change: int16(pair>>maxContext*2) - 1}
			entry := m.highest[context]
			known = 2*known + uint64(entry&1)
			zeros = 2*zeros + uint64(uint32(entry)>>31)
			if m.pairs < maxPairs && m.changes[pair] == 0 && 64*w+i >= maxContext {
				m.changes[pair] = int8(2 * steps[i].change)
				m.pairs++
				entry |= 1
			}
			m.highest[context] = entry + int32(m.changes[pair])
		}
	}
	for unknown := ^known; unknown != 0; {
		i := bits.LeadingZeros64(unknown)
		unknown &^= 1 << 63 >> i
		m.markSilent(silent, 64*w+i, steps[i].context)
	}
	return zeros
}

// markSilent handles a step whose context the highest order does not know. At any other, all orders know theirs.
func (m *bitModels) markSilent(silent *[maxContext]uint64, step int, context uint16) {
	mask := uint64(1) << (^step & 63)
	silent[maxContext-1] |= mask
	for order := maxContext - 1; order > 0 && !m.known[context]; order-- {
		silent[order-1] |= mask
		m.known[context] = step >= order
		context >>= 1
	}
}
