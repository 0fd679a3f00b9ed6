package wholerun

import (
	"encoding/binary"
	"math"
	"math/bits"

	"rbglab/sp80022/internal/kernel"
)

const (
	markBits = kernel.MarkBits
	markStep = kernel.MarkStep
	keyBits  = 64

	stepReach = 16  // bytes that hold every key whose mark starts in a step
	keyBatch  = 256 // are remembered at a time, so that the processor waits for their slots together
)

// keyTables are the bits of an index into each table. One key in 2^tableStep goes on to the
// next, so a key lasts for about 1, 500 and 8000 million bits before another takes its slot.
var keyTables = [...]int{11, 15, 14}

const tableStep = 5

// duplicatesTest finds stretches that come twice, from a few hundred bytes on, at
// any offset. The key is the 64 bits after each mark. A good source's key is any
// one of those remembered with a chance of 2⁻⁶⁴.
type duplicatesTest struct {
	next   int64     // the byte to search from
	keys   []keySlot // not yet remembered
	tables [len(keyTables)]keyTable

	first, last match
	matches     int64 // that do not overlap
	steady      int64 // those at the same distance as the one before
}

type keyTable struct {
	slots         []keySlot
	keys, matches int64
}

type keySlot struct {
	key uint64
	at  int64 // the bit of the run where it starts; 0 if the slot is empty
}

type match struct{ at, distance int64 }

func (t *duplicatesTest) add(s stretch) {
	packed := s.packed[t.next-s.start:]
	for len(packed) >= stepReach {
		steps, marked := 1, uint64(1)
		if len(packed) >= kernel.MarkReach {
			steps, marked = kernel.MarkSteps, kernel.FindMarks((*[kernel.MarkReach]byte)(packed))
		}
		for ; marked != 0; marked &= marked - 1 {
			at := bits.TrailingZeros64(marked) * markStep
			t.collect((*[stepReach]byte)(packed[at:]), 8*(t.next+int64(at)))
		}
		packed = packed[steps*markStep:]
		t.next += int64(steps * markStep)
		if len(t.keys) >= keyBatch || len(packed) < stepReach {
			t.remember(t.keys)
			t.keys = t.keys[:0]
		}
	}
}

// collect takes the keys of the step that starts at a bit of the run.
func (t *duplicatesTest) collect(step *[stepReach]byte, start int64) {
	word, following := binary.BigEndian.Uint64(step[:]), binary.BigEndian.Uint64(step[8:])
	for marks := kernel.MarksIn(word); marks != 0; {
		offset := uint(bits.LeadingZeros64(marks))
		marks &^= 1 << 63 >> (offset % 64)
		offset += markBits
		key := word<<1<<((offset-1)%64) | following>>(-offset%64)
		t.keys = append(t.keys, keySlot{key, start + int64(offset)})
	}
}

func (t *duplicatesTest) remember(keys []keySlot) {
	const multiplier = 0x9e3779b97f4a7c15 // 2⁶⁴ over the golden ratio
	const lastTable = 1 << 63 >> (tableStep * (len(keyTables) - 1))
	for _, k := range keys {
		hash := (k.key ^ k.key>>32) * multiplier
		level := bits.LeadingZeros64(hash|lastTable) / tableStep
		table := &t.tables[level]
		if table.slots == nil {
			table.slots = make([]keySlot, 1<<keyTables[level])
		}
		table.keys++
		slot := &table.slots[int(hash>>32)&(len(table.slots)-1)]
		if slot.key == k.key && slot.at != 0 {
			table.matches++
			t.note(match{k.at, k.at - slot.at})
		}
		*slot = k
	}
}

func (t *duplicatesTest) note(m match) {
	switch {
	case t.matches == 0:
		t.first = m
	case m.at < t.last.at+markBits+keyBits:
		return // it shares bits with the last, and is no new evidence
	case m.distance == t.last.distance:
		t.steady++
	}
	t.matches++
	t.last = m
}

func (t *duplicatesTest) looks() []look {
	l := look{Fault: Fault{Test: Duplicates}, among: 1}
	var keys, slots float64
	for _, table := range t.tables {
		keys += float64(table.keys)
		slots += float64(len(table.slots))
		l.Size = max(l.Size, float64(table.matches)/max(float64(table.keys), 100))
	}
	if keys < 2 {
		return nil
	}
	if t.matches > 0 {
		l.logP = logPoissonTail(float64(t.matches), math.Log(keys*min(keys/2, slots))-keyBits*math.Ln2)
		l.Bit, l.Lag = new(t.first.at), t.first.distance
		l.steady = t.steady > 0 && 2*t.steady >= t.matches-1
	}
	return []look{l}
}
