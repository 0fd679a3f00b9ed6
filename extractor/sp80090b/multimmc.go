package sp80090b

import "context"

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

// bitModels are the models of every order for bits. Their tables are indexed
// by the bits of a context under a leading 1, which tells the orders apart.
type bitModels struct {
	bits bitstring

	// balance is how many more ones than zeros have followed a context. The guess is 1 unless it is negative.
	balance [2 << maxContext]int32
	known   [2 << maxContext]bool

	// Only the highest order can fill. This has a bit for each follower that it holds of a context.
	admitted [1 << maxContext]byte
	pairs    int

	histories [64 * roundWords]uint32 // the bits up to each step of the round, its own lowest
}

func (m *bitModels) mark(round []marks, from, to int) {
	histories := m.histories[:64*(to-from)]
	history := uint32(m.bits.delayed(from, 64))
	for w, word := range m.bits.words[from:to] {
		for j := range 64 {
			history = history<<1 | uint32(word>>63)
			word <<= 1
			histories[64*w+j] = history
		}
	}
	clear(round)
	for w := from; w < to; w++ {
		m.markHighest(round, w-from, 64*w)
	}
	for order := 1; order < maxContext; order++ {
		balance := m.balance[1<<order : 2<<order]
		marks := &round[order-1]
		for w := from; w < to; w++ {
			steps := histories[64*(w-from):][:64]
			if w == 0 {
				steps = steps[order:]
			}
			zeros := guessZeros(balance, steps)
			marks.right[w-from] = (zeros ^ m.bits.words[w]) &^ marks.silent[w-from]
		}
	}
}

// guessZeros counts the steps, and marks those at which the guess was 0, the last step lowest.
func guessZeros(balance []int32, histories []uint32) (zeros uint64) {
	mask := uint32(len(balance) - 1)
	for _, history := range histories {
		entry := &balance[history>>1&mask]
		zeros = zeros<<1 | uint64(uint32(*entry)>>31)
		*entry += int32(history&1)*2 - 1
	}
	return zeros
}

// markHighest runs the model of the highest order over word w of the round,
// which begins at the given step, and marks where any model is silent.
func (m *bitModels) markHighest(round []marks, w, first int) {
	var zeros uint64
	for j, history := range m.histories[64*w:][:64] {
		context := uint16(history >> 1)
		bit := history & 1
		entry := &m.balance[1<<maxContext+int(context)]
		zeros = zeros<<1 | uint64(uint32(*entry)>>31)
		if m.admitted[context] == 0 {
			m.markSilent(round, w, first+j, history)
		}
		if m.pairs < maxPairs && m.admitted[context]>>bit&1 == 0 && first+j >= maxContext {
			m.admitted[context] |= 1 << bit
			m.pairs++
		}
		*entry += (int32(bit)*2 - 1) * int32(m.admitted[context]>>bit&1)
	}
	highest := &round[maxContext-1]
	highest.right[w] = (zeros ^ m.bits.words[first/64]) &^ highest.silent[w]
}

// markSilent handles a step whose context the highest order does not know. At any other, all orders know theirs.
func (m *bitModels) markSilent(round []marks, w, step int, history uint32) {
	mask := uint64(1) << (^step & 63)
	round[maxContext-1].silent[w] |= mask
	for order := maxContext - 1; order > 0; order-- {
		known := &m.known[contextIndex(history>>1, order)]
		if *known && step >= order {
			return
		}
		round[order-1].silent[w] |= mask
		if step >= order {
			*known = true
		}
	}
}

// contextIndex returns the last bits of a history under a leading 1.
func contextIndex(history uint32, length int) uint32 { return 1<<length | history&(1<<length-1) }
