package sp80090b

import "math/bits"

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

// firstVisits returns the steps with their contexts of one symbol.
func firstVisits(s symbols) []visit {
	visits := make([]visit, s.len()-1)
	for i := range visits {
		visits[i] = visit{step: int32(i + 1), context: int32(s.ranks[i])}
	}
	return visits
}

// followers counts which symbols follow the contexts of one length. It numbers
// the pairs of context and follower from 0, as they are added.
type followers struct {
	favourites []favourite // by context
	counts     []int32     // by pair

	// slots is a hash table of pairs, with linear probing; a map takes twice as
	// long. It leaves out a context's only pair, as most long contexts have no other.
	slots []slot
	used  int
}

// favourite is the commonest follower of a context, and of several the largest.
type favourite struct {
	count     int32
	pair      int32
	symbol    byte
	followers uint16
}

type slot struct {
	key  uint32 // 0 if free
	pair int32
}

const noPair = -1

// reset empties the table for contexts numbered below the given count.
func (f *followers) reset(contexts int) {
	f.favourites = append(f.favourites[:0], make([]favourite, contexts)...)
	f.counts = f.counts[:0]
	f.slots = make([]slot, 1<<10)
	f.used = 0
}

// find returns the number of a pair, or noPair.
func (f *followers) find(context int32, symbol byte) int32 {
	favourite := &f.favourites[context]
	if favourite.followers > 0 && favourite.symbol == symbol {
		return favourite.pair
	}
	if favourite.followers <= 1 {
		return noPair
	}
	if slot := f.slotFor(pairKey(context, symbol)); slot.key != 0 {
		return slot.pair
	}
	return noPair
}

// add numbers a new pair, without counting it.
func (f *followers) add(context int32, symbol byte) int32 {
	pair := int32(len(f.counts))
	f.counts = append(f.counts, 0)
	favourite := &f.favourites[context]
	favourite.followers++
	switch favourite.followers {
	case 1:
		favourite.symbol = symbol
		favourite.pair = pair
		return pair
	case 2:
		f.insert(slot{key: pairKey(context, favourite.symbol), pair: favourite.pair})
	}
	f.insert(slot{key: pairKey(context, symbol), pair: pair})
	return pair
}

func (f *followers) count(context int32, symbol byte, pair int32) {
	f.counts[pair]++
	count := f.counts[pair]
	favourite := &f.favourites[context]
	if count > favourite.count || count == favourite.count && symbol > favourite.symbol {
		favourite.count = count
		favourite.pair = pair
		favourite.symbol = symbol
	}
}

// pairKey is never 0. It holds contexts below 2²⁴, and neither estimator numbers as many pairs.
func pairKey(context int32, symbol byte) uint32 { return uint32(context)<<8 + uint32(symbol) + 1 }

// slotFor returns the slot that holds the key, or the free one that would.
func (f *followers) slotFor(key uint32) *slot {
	mask := uint32(len(f.slots) - 1)
	i := key * 0x9e3779b1 >> (bits.LeadingZeros32(mask) & 31)
	for f.slots[i].key != key && f.slots[i].key != 0 {
		i = (i + 1) & mask
	}
	return &f.slots[i]
}

func (f *followers) insert(s slot) {
	*f.slotFor(s.key) = s
	f.used++
	if 2*f.used <= len(f.slots) {
		return
	}
	old := f.slots
	f.slots = make([]slot, 2*len(old))
	for _, s := range old {
		if s.key != 0 {
			*f.slotFor(s.key) = s
		}
	}
}
