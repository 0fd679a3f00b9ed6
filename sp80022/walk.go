package sp80022

import (
	"math/bits"

	"rbglab/sp80022/internal/kernel"
)

const (
	cycleReach   = 4 // the states whose visits are counted cycle by cycle
	visitReach   = 9 // the states whose visits are counted at all
	visitClasses = 6 // 0 to 4 visits, and more
)

// A walk steps up for each one and down for each zero. It has what the
// cumulative sums and both excursion tests need.
type walk struct {
	position, highest, lowest int

	cycles   int // stretches from zero to zero, or to the end
	visits   [2*visitReach + 1]int
	earlier  [2*cycleReach + 1]int // the visits made before the current cycle
	byVisits [2*cycleReach + 1][visitClasses]int
}

func (w *walk) visitsTo(x int) int         { return w.visits[visitReach+x] }
func (w *walk) cyclesByVisits(x int) []int { return w.byVisits[cycleReach+x][:] }

// follow walks a block. Only words near zero or near an extreme need a closer
// look than their count of ones, and on good data those are a few in a hundred.
func (w *walk) follow(b *kernel.Bits) {
	*w = walk{}
	whole := b.Len() / 64
	ones := b.OnesBeforeWords()[:whole+1]
	at := func(word int) int { return 2*int(ones[word]) - 64*word }

	for i := 0; i <= whole; i += 8 { // a first estimate spares most of the records on the way
		w.highest, w.lowest = max(w.highest, at(i)), min(w.lowest, at(i))
	}
	for i := range whole {
		middle := (at(i) + at(i+1)) >> 1
		top, bottom := middle+32, middle-32 // all the ones first, or all the zeros
		if top > w.highest || bottom < w.lowest || nearZero(top, bottom) {
			w.position = at(i)
			w.stepBytes(b.Word(64 * i))
		}
	}
	w.position = at(whole)
	w.stepBits(b.Word(64*whole), b.Len()%64)
	if w.position != 0 {
		w.endCycle()
	}
}

func nearZero(top, bottom int) bool { return uint(top+visitReach) <= uint(top-bottom+2*visitReach) }

func (w *walk) stepBytes(word uint64) {
	for range 8 {
		ones := bits.OnesCount64(word >> 56)
		top, bottom := w.position+ones, w.position+ones-8
		if top > w.highest || bottom < w.lowest || nearZero(top, bottom) {
			w.stepBits(word, 8)
		} else {
			w.position += 2*ones - 8
		}
		word <<= 8
	}
}

// stepBits takes the highest n bits of a word one by one.
func (w *walk) stepBits(word uint64, n int) {
	for range n {
		w.position += 2*int(word>>63) - 1
		word <<= 1
		w.highest, w.lowest = max(w.highest, w.position), min(w.lowest, w.position)
		if i := uint(w.position + visitReach); i < uint(len(w.visits)) {
			w.visits[i]++
		}
		if w.position == 0 {
			w.endCycle()
		}
	}
}

func (w *walk) endCycle() {
	w.cycles++
	for i := range w.earlier {
		visits := w.visitsTo(i - cycleReach)
		w.byVisits[i][min(visits-w.earlier[i], visitClasses-1)]++
		w.earlier[i] = visits
	}
}
