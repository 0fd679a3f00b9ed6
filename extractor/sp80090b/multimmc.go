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
	var right, guessed [maxContext]bitstring
	var model followers
	visits := firstVisits(s)
	contexts := s.distinct
	for order := range maxContext {
		right[order] = newBitstring(s.len())
		guessed[order] = newBitstring(s.len())
		model.reset(contexts)
		next := visits[:0]
		for i, v := range visits {
			if i%checkEvery == 0 && ctx.Err() != nil {
				return finding{}
			}
			step := int(v.step)
			symbol := s.ranks[step]
			full := len(model.counts) == maxPairs
			guess := model.favourites[v.context]
			if guess.count > 0 && (order == 0 || guessed[order-1].bit(step) == 1) {
				guessed[order].set(step, 1)
				right[order].set(step, uint64(oneIf(guess.symbol == symbol)))
			} else if full {
				continue
			}
			pair := model.find(v.context, symbol)
			if pair == noPair {
				if full {
					continue
				}
				pair = model.add(v.context, symbol)
			}
			model.count(v.context, symbol, pair)
			if step+1 < s.len() {
				next = append(next, visit{step: v.step + 1, context: pair})
			}
		}
		visits = next
		contexts = len(model.counts)
	}
	return multiMMC(ctx, s.len(), s.distinct, func(round []marks, from, to int) {
		for order := range round {
			copy(round[order].right[:], right[order].words[from:to])
			for w, word := range guessed[order].words[from:to] {
				round[order].silent[w] = ^word
			}
		}
	})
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

	// Only the highest order can fill. Its entries are four times the balance,
	// with bit 0 or 1 set once that follower is admitted.
	highest [1 << maxContext]int32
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
	context := bits.Reverse16(uint16(m.bits.delayed(w, 64)))
	word := m.bits.words[w]
	for i := range steps {
		bit := int32(word >> 63)
		word <<= 1
		steps[i] = bitStep{context: 1<<15 | context>>1, change: int16(2*bit - 1)}
		entry := m.highest[context]
		if entry == 0 {
			m.markSilent(silent, 64*w+i, steps[i].context)
		}
		if m.pairs < maxPairs && entry>>(bit&1)&1 == 0 && 64*w+i >= maxContext {
			entry |= 1 << (bit & 1)
			m.pairs++
		}
		zeros = 2*zeros + uint64(uint32(entry)>>31)
		m.highest[context] = entry + (8*bit-4)*(entry>>(bit&1)&1)
		context = uint16(bit)<<15 | context>>1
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
