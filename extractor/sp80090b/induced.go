package sp80090b

import (
	"context"
	"slices"
)

// sortByInduction fills order with the starts of the suffixes of a text in sorted
// order, by the induced sorting of Nong, Zhang and Chan (SA-IS), in linear time.
// The standard library's version neither shows its result nor can be cancelled.
//
// A suffix is rising if it sorts before the next one in the text, and falling
// otherwise. A valley is a rising suffix after a falling one. The order of the
// valleys gives that of all suffixes, and is that of the suffixes of a shorter
// text, with a symbol for each stretch from valley to valley.
func sortByInduction[S byte | int32](ctx context.Context, text []S, alphabet int, order []int32) {
	if len(text) == 0 || ctx.Err() != nil {
		return
	}
	s := newInducer(text, alphabet, order)
	valleys := s.valleys(ctx)

	// Induced from valleys in any order, the stretches come out sorted.
	clear(order)
	s.toBucketEnds()
	for i, valley := range valleys {
		if cancelled(ctx, i) {
			return
		}
		s.pushBack(valley)
	}
	s.induce(ctx, true)
	if ctx.Err() != nil {
		return
	}
	sorted := order[:0]
	for _, suffix := range order {
		order[len(sorted)] = suffix
		sorted = order[:len(sorted)+oneIf(suffix > 0)]
	}

	if names, distinct := s.nameStretches(ctx, valleys, sorted); distinct < len(valleys) {
		sortNames(ctx, names, distinct, sorted)
		for i, valley := range sorted {
			if cancelled(ctx, i) {
				return
			}
			sorted[i] = valleys[valley]
		}
	}
	if ctx.Err() != nil {
		return
	}

	clear(order[len(sorted):])
	s.toBucketEnds()
	for i, valley := range slices.Backward(sorted) {
		if cancelled(ctx, i) {
			return
		}
		order[i] = 0
		s.pushBack(valley)
	}
	s.induce(ctx, false)
}

// sortNames is sortByInduction. It reads the text all over, so it first makes that smaller if it can.
func sortNames(ctx context.Context, text []int32, alphabet int, order []int32) {
	if alphabet > 256 {
		sortByInduction(ctx, text, alphabet, order)
		return
	}
	narrow := make([]byte, len(text))
	for i, name := range text {
		narrow[i] = byte(name)
	}
	sortByInduction(ctx, narrow, alphabet, order)
}

// inducer keeps in order a bucket for the suffixes that begin with each symbol.
type inducer[S byte | int32] struct {
	text    []S
	order   []int32
	bounds  []int32 // where each bucket starts, and where the last ends
	cursors []int32
}

func newInducer[S byte | int32](text []S, alphabet int, order []int32) *inducer[S] {
	bounds := make([]int32, alphabet+1)
	for _, symbol := range text {
		bounds[int(symbol)+1]++
	}
	for i := range alphabet {
		bounds[i+1] += bounds[i]
	}
	return &inducer[S]{text: text, order: order, bounds: bounds, cursors: make([]int32, alphabet)}
}

func (s *inducer[S]) toBucketEnds() { copy(s.cursors, s.bounds[1:]) }

func (s *inducer[S]) pushBack(suffix int32) {
	cursor := &s.cursors[s.text[suffix]]
	*cursor--
	s.order[*cursor] = suffix
}

// valleys returns them in the order of the text. It uses order as scratch space.
func (s *inducer[S]) valleys(ctx context.Context) []int32 {
	text, found := s.text, s.order
	first := len(found)
	rising := 0
	for i := len(text) - 1; i > 0 && !cancelled(ctx, i); i-- {
		risingBefore := oneIf(int(text[i-1]) < int(text[i])+rising)
		found[first-1] = int32(i)
		first -= rising &^ risingBefore
		rising = risingBefore
	}
	return slices.Clone(found[first:])
}

// induce places the falling suffixes from the valleys, and then the rising ones
// from those. While it works, a suffix after a rising one is stored negated.
// With valleysOnly it leaves nothing else positive.
func (s *inducer[S]) induce(ctx context.Context, valleysOnly bool) {
	text, order, cursors := s.text, s.order, s.cursors
	copy(cursors, s.bounds)
	placeFalling := func(suffix int32) {
		symbol := text[suffix]
		at := cursors[symbol]
		cursors[symbol]++
		order[at] = suffix * int32(1-2*oneIf(text[max(suffix-1, 0)] < symbol))
	}
	placeFalling(int32(len(text) - 1))
	for i := range order {
		if cancelled(ctx, i) {
			return
		}
		if suffix := order[i]; suffix > 0 {
			placeFalling(suffix - 1)
			if valleysOnly {
				order[i] = 0
			}
		}
	}

	s.toBucketEnds()
	for i := len(order) - 1; i >= 0; i-- {
		if cancelled(ctx, i) {
			return
		}
		if order[i] >= 0 {
			continue
		}
		suffix := -order[i] - 1
		if !valleysOnly {
			order[i] = suffix + 1
		}
		symbol := text[suffix]
		cursors[symbol]--
		order[cursors[symbol]] = suffix * int32(1-2*oneIf(text[max(suffix-1, 0)] <= symbol))
	}
}

// nameStretches returns the shorter text, given the valleys sorted by their
// stretches at the front of order. It uses the rest of order as scratch space.
func (s *inducer[S]) nameStretches(ctx context.Context, valleys, sorted []int32) (names []int32, distinct int) {
	notes := s.order[len(sorted):] // by half a valley's place: first the length of its stretch, then its name
	for i, valley := range valleys {
		notes[valley/2] = 0 // the last stretch, which meets the end, is like no other
		if i+1 < len(valleys) {
			notes[valley/2] = valleys[i+1] - valley + 1
		}
	}
	var previous []S
	for i, valley := range sorted {
		if cancelled(ctx, i) {
			return nil, 0
		}
		stretch := s.text[valley:][:notes[valley/2]]
		if i == 0 || !slices.Equal(stretch, previous) {
			distinct++
		}
		notes[valley/2] = int32(distinct - 1)
		previous = stretch
	}
	names = make([]int32, len(valleys))
	for i, valley := range valleys {
		names[i] = notes[valley/2]
	}
	return names, distinct
}
