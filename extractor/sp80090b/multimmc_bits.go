package sp80090b

import (
	"context"
	"math/bits"
	"slices"
)

// bitMultiMMC drops low orders once they trail too far to lead. In the rare case
// that one might have caught up after all, it starts again and keeps them.
func bitMultiMMC(ctx context.Context, b bitstring) finding {
	models := &bitModels{bits: b, mayDrop: true}
	found := multiMMC(ctx, b.n, 2, models.mark)
	if models.droppedTooSoon {
		models = &bitModels{bits: b}
		found = multiMMC(ctx, b.n, 2, models.mark)
	}
	return found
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

	mayDrop        bool
	dropped        int // the orders up to this one are no longer run
	droppedTooSoon bool
	scores         [maxContext]int
	nextReview     int // a step

	// The steps of the word in hand.
	contexts [64]uint16 // of the highest order yet to guess
	signs    [64]int32  // +1 for a one, −1 for a zero
}

func (m *bitModels) mark(round []marks, from, to int) {
	if m.mayDrop && 64*from >= m.nextReview {
		m.review(64 * from)
	}
	clear(round)
	for w := from; w < to && !m.droppedTooSoon; w++ {
		var zeros [maxContext]uint64 // where each order guesses 0
		var silent [maxContext]uint64
		var known uint64
		zeros[maxContext-1], known = m.guessHighest(w)
		for unknown := ^known; unknown != 0; {
			i := bits.LeadingZeros64(unknown)
			unknown &^= 1 << 63 >> i
			m.markSilent(&silent, 64*w+i)
		}
		for i := maxContext - 2; i > m.dropped; i -= 3 {
			zeros[i], zeros[i-1], zeros[i-2] = m.guessThree()
		}
		for i := m.dropped; i < maxContext; i++ {
			round[i].right[w-from] = (zeros[i] ^ m.bits.words[w]) &^ silent[i]
			round[i].silent[w-from] = silent[i]
		}
	}
	for i := range round {
		m.scores[i] += countOnes(round[i].right[:])
	}
}

// review drops three more orders if it can, and finds for how long those dropped are sure to trail.
func (m *bitModels) review(step int) {
	const roundSteps = 64 * roundWords
	best := slices.Max(m.scores[:])
	if next := m.dropped + 3; next < maxContext-1 && best-m.ceiling(next, step) > 2*roundSteps {
		m.dropped = next
	}
	safeSteps := 16 * roundSteps
	if m.dropped > 0 {
		safeSteps = min(safeSteps, best-m.ceiling(m.dropped, step))
	}
	m.nextReview = step + safeSteps - roundSteps
	if safeSteps <= roundSteps {
		m.droppedTooSoon = true
		m.mayDrop = false
	}
}

// ceiling returns the most that any order up to the given one can have scored before
// a step. None beats guessing each context's commonest follower from the start, and
// the balances for that are sums of those of the next order.
func (m *bitModels) ceiling(order, step int) int {
	surplus := 0
	for context := 1 << order; context < 2<<order; context++ {
		balance := int(m.balance[2*context] + m.balance[2*context+1])
		surplus += max(balance, -balance)
	}
	return (step+surplus)/2 + maxContext // the next order missed the first steps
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
