package sp80022

import "rbglab/sp80022/internal/kernel"

const (
	cycleReach   = 4 // the states whose visits are counted cycle by cycle
	visitReach   = 9 // the states whose visits are counted at all
	visitClasses = 6 // 0 to 4 visits, and more
)

// A walk steps up for each one and down for each zero. It has what the
// cumulative sums and both excursion tests need.
type walk struct {
	position, highest, lowest int

	cycles   int                   // stretches from zero to zero, or to the end
	visits   [256]int              // by uint8(state); complete only within visitReach
	earlier  [2*cycleReach + 1]int // the visits made before the current cycle
	byVisits [2*cycleReach + 1][visitClasses]int
}

func (w *walk) visitsTo(x int) int         { return w.visits[uint8(x)] }
func (w *walk) cyclesByVisits(x int) []int { return w.byVisits[cycleReach+x][:] }

// follow walks a block. Only words near zero or near an extreme need a closer
// look than their count of ones, and on good data those are a few in a hundred.
func (w *walk) follow(b *kernel.Bits) {
	*w = walk{}
	whole := b.Len() / 64
	ones := b.OnesBeforeWords()[:whole+1]
	at := func(word int) int { return 2*int(ones[word]) - 64*word }

	highest, lowest := 0, 0
	for i := 0; i <= whole; i += 16 { // a first estimate spares most of the records on the way
		highest, lowest = max(highest, at(i)), min(lowest, at(i))
	}
	w.highest, w.lowest = highest, lowest

	for i := w.skip(ones, 0); i < whole; i = w.skip(ones, i+1) {
		w.stepBytes(at(i), b.Word(64*i))
	}
	w.position = at(whole)
	for i := 64 * whole; i < b.Len(); i++ {
		w.position += 2*int(b.Word(i)>>63) - 1
		w.highest, w.lowest = max(w.highest, w.position), min(w.lowest, w.position)
		if -visitReach <= w.position && w.position <= visitReach {
			w.visit(w.position)
		}
	}
	if w.position != 0 {
		w.endCycle()
	}
}

// skip finds the first word from i on that may pass an extreme or come near
// zero. A word stays within 32 of the middle between its ends.
func (w *walk) skip(ones []uint32, i int) int {
	const margin = 32
	low, high := visitReach+1+margin, w.highest-margin
	if 2*int(ones[i]) < 64*i {
		low, high = w.lowest+margin, -visitReach-1-margin
	}
	for offset := 64*i + 32; i+1 < len(ones); i, offset = i+1, offset+64 {
		if middle := int(ones[i]) + int(ones[i+1]) - offset; middle < low || middle > high {
			break
		}
	}
	return i
}

// byteWalks has where the eight steps of each byte end, and how far up and down they go.
var byteWalks = func() (table [256]struct{ end, top, bottom, _ int8 }) {
	for b := range table {
		w := &table[b]
		for bit := 7; bit >= 0; bit-- {
			w.end += int8(b>>bit&1)*2 - 1
			w.top, w.bottom = max(w.top, w.end), min(w.bottom, w.end)
		}
	}
	return table
}()

func (w *walk) stepBytes(position int, word uint64) {
	for range 8 {
		steps := &byteWalks[word>>56]
		top, bottom := position+int(steps.top), position+int(steps.bottom)
		w.highest, w.lowest = max(w.highest, top), min(w.lowest, bottom)
		if (top+visitReach)|(visitReach-bottom) >= 0 { // both are, in one branch
			w.stepBits(position, word)
		}
		position += int(steps.end)
		word <<= 8
	}
}

// stepBits takes the highest eight bits of a word one by one.
func (w *walk) stepBits(position int, word uint64) {
	for range 4 { // bytes start at even positions, so only every second step can reach zero
		position += int(word>>62&2) - 1
		w.visits[uint8(position)]++
		position += int(word>>61&2) - 1
		w.visit(position)
		word <<= 2
	}
}

func (w *walk) visit(position int) {
	w.visits[uint8(position)]++
	if position == 0 {
		w.endCycle()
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
