package sp80090b

import (
	"context"
	"math/bits"
	"slices"
)

// maxContext is the most symbols that MultiMMC and LZ78Y look back.
const maxContext = 16

// visit is a step, with the number of its context: the symbols just before it.
//
// MultiMMC and LZ78Y pass over the symbols once for each length of context. A
// context and its follower are the next step's context in the next pass, so
// contexts are never compared, and steps that no table knows drop out.
type visit struct {
	step    int32
	context int32
}

// passOverContexts makes the passes, each with an empty table. It calls observe
// with batches of visits, in order. That writes over a batch the visits of the
// next pass, and returns how many they are.
func passOverContexts(ctx context.Context, s symbols, observe func(table *followers, length int, batch []visit) int) {
	visits := make([]visit, s.len()-1)
	for i := range visits {
		visits[i] = visit{step: int32(i + 1), context: int32(s.ranks[i])}
	}
	table := &followers{pairs: int32(s.distinct), slots: make([]slot, 1<<bits.Len(uint(min(s.len(), 1<<15))))}
	for length := 1; length <= maxContext; length++ {
		table.reset()
		next := visits[:0]
		for batch := range slices.Chunk(visits, 2048) {
			if ctx.Err() != nil {
				return
			}
			next = append(next, batch[:observe(table, length, batch)]...)
		}
		visits = next
		if len(next) > 0 && int(next[len(next)-1].step) == s.len() {
			visits = next[:len(next)-1]
		}
	}
}

// followers counts which symbols follow the contexts of one length. It numbers
// the pairs of context and follower from 0, as they first occur.
type followers struct {
	favourites []favourite // by context
	pairs      int32

	// slots is a hash table, with linear probing, of the pairs that are not
	// favourites. Most long contexts have one follower, and never use it.
	slots []slot
	used  int
}

// favourite is the commonest follower of a context, and of several the largest.
type favourite struct {
	count  int32
	pair   int32
	others uint32 // bit symbol%32 is set for each follower in the hash table
	symbol byte
	exists bool
}

type slot struct {
	key   uint32 // 0 if free
	pair  int32
	count int32
}

// reset empties the table for the pass whose contexts are its present pairs.
func (f *followers) reset() {
	f.favourites = append(f.favourites[:0], make([]favourite, f.pairs)...)
	f.pairs = 0
	if f.used > 0 {
		clear(f.slots)
		f.used = 0
	}
}

// countOther counts a follower that is not the favourite so many times, and
// returns the number of the pair. If that is new and there is no room, it returns false.
func (f *followers) countOther(context int32, symbol byte, times int32, room bool) (pair int32, ok bool) {
	best := &f.favourites[context]
	switch {
	case !room && best.others>>(symbol%32)&1 == 0:
		return 0, false
	case !best.exists:
		*best = favourite{count: times, pair: f.pairs, symbol: symbol, exists: true}
		f.pairs++
		return best.pair, true
	}

	key := pairKey(context, symbol)
	entry := f.slotFor(key)
	if entry.key == 0 {
		if !room {
			return 0, false
		}
		entry = f.store(slot{key: key, pair: f.pairs})
		f.pairs++
		best.others |= 1 << (symbol % 32)
	}
	entry.count += times
	pair = entry.pair
	if count := entry.count; count > best.count || count == best.count && symbol > best.symbol {
		f.store(slot{key: pairKey(context, best.symbol), pair: best.pair, count: best.count})
		*best = favourite{count: count, pair: pair, others: best.others | 1<<(best.symbol%32), symbol: symbol, exists: true}
	}
	return pair, true
}

// pairKey is never 0. It has room for contexts below 2²⁴ − 1, more than either estimator can number.
func pairKey(context int32, symbol byte) uint32 { return uint32(context)<<8 + uint32(symbol) + 1 }

// slotFor returns the slot that holds the key, or the free one that would.
func (f *followers) slotFor(key uint32) *slot {
	i := int(uint64(key*0x9e3779b1) * uint64(len(f.slots)) >> 32)
	for f.slots[i].key != key && f.slots[i].key != 0 {
		i = (i + 1) & (len(f.slots) - 1)
	}
	return &f.slots[i]
}

func (f *followers) store(s slot) *slot {
	if 2*f.used >= len(f.slots) {
		old := f.slots
		f.slots = make([]slot, 2*len(old))
		for _, s := range old {
			if s.key != 0 {
				*f.slotFor(s.key) = s
			}
		}
	}
	entry := f.slotFor(s.key)
	f.used += oneIf(entry.key == 0)
	*entry = s
	return entry
}
