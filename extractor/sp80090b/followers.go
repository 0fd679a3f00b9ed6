package sp80090b

import "math/bits"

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
	count  int32 // 0 for an unknown context
	pair   int32
	others uint32 // bit symbol%32 is set for each follower in the hash table
	symbol byte
}

type slot struct {
	key   uint32 // 0 if free
	pair  int32
	count int32
}

// newFollowers returns a table that reset makes ready for contexts of one symbol.
func newFollowers(s symbols) *followers {
	return &followers{pairs: int32(s.distinct), slots: make([]slot, 1<<bits.Len(uint(min(s.len(), 1<<15))))}
}

// reset empties the table for contexts one symbol longer, which are its present pairs.
func (f *followers) reset() {
	f.favourites = append(f.favourites[:0], make([]favourite, f.pairs)...)
	f.pairs = 0
	if f.used > 0 {
		clear(f.slots)
		f.used = 0
	}
}

// countOther counts a follower that is not the favourite, and returns the number
// of the pair. If that is new and there is no room, it returns false.
func (f *followers) countOther(context int32, symbol byte, room bool) (pair int32, ok bool) {
	best := &f.favourites[context]
	if !room && best.others>>(symbol%32)&1 == 0 {
		return 0, false
	}
	if best.count == 0 {
		*best = favourite{count: 1, pair: f.pairs, symbol: symbol}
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
	entry.count++
	pair = entry.pair
	if count := entry.count; count > best.count || count == best.count && symbol > best.symbol {
		f.store(slot{key: pairKey(context, best.symbol), pair: best.pair, count: best.count})
		*best = favourite{count: count, pair: pair, others: best.others | 1<<(best.symbol%32), symbol: symbol}
	}
	return pair, true
}

// pairKey is never 0.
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
