package sp80090b

import (
	"cmp"
	"context"
	"maps"
	"math/bits"
	"slices"
)

// suffix is an entry in a sorted list of suffixes of a text.
type suffix struct {
	start  int32
	shared int32 // how long a beginning it has in common with the entry before
}

// spareSuffixes is the room that a list has beyond its end, which bitTuples uses.
const spareSuffixes = 3

// sortSymbolSuffixes returns all suffixes, measured in symbols.
func sortSymbolSuffixes(ctx context.Context, s symbols) []suffix {
	width := s.width()
	text := packSamples(s.ranks, width)
	starts := packSamples(slices.Repeat([]byte{1 << (width - 1)}, s.len()), width)
	sorted := make([]suffix, s.len())
	if !sortByRadix(ctx, text, starts, sorted) {
		order := make([]int32, s.len())
		sortByInduction(ctx, s.ranks, s.distinct, order)
		for i, start := range order {
			sorted[i].start = start * int32(width)
		}
		measureShared(ctx, text, starts, sorted)
	}
	for i, inBits := range sorted {
		if cancelled(ctx, i) {
			return nil
		}
		sorted[i] = suffix{start: inBits.start / int32(width), shared: inBits.shared / int32(width)}
	}
	return sorted
}

// sortFallSuffixes returns the suffixes that begin with a 0 after a 1.
func sortFallSuffixes(ctx context.Context, b bitstring) []suffix {
	falls := newBitstring(b.n)
	for w := range b.wordCount() {
		falls.words[w] = b.delayed(w, 1) &^ b.words[w] & span(w, 0, b.n)
	}
	count := falls.ones()
	sorted := make([]suffix, count, count+spareSuffixes)
	if sortByRadix(ctx, b, falls, sorted) {
		return sorted
	}

	// The suffixes sort as those of a text with a symbol for each wave.
	// Until it is measured, sorted[i].shared is lent to hold the place of fall i.
	next := 0
	for start := range falls.places(ctx) {
		sorted[next].shared = int32(start)
		next++
	}
	waves, distinct := rankWaves(ctx, b, count, func(i int) int { return int(sorted[i].shared) })
	order := make([]int32, count)
	sortNames(ctx, waves, distinct, order)
	for i, wave := range order {
		if cancelled(ctx, i) {
			return nil
		}
		sorted[i].start = sorted[wave].shared
	}
	measureShared(ctx, b, falls, sorted)
	return sorted
}

// wave is the bits from one fall to the next.
type wave struct{ zeros, ones int32 }

// waveAt returns the wave that lies from one place to another.
func waveAt(b bitstring, from, to int) wave {
	rise := from
	for rise < to && b.window(rise) == 0 {
		rise += 64
	}
	if rise < to {
		rise += bits.LeadingZeros64(b.window(rise))
	}
	rise = min(rise, to)
	return wave{zeros: int32(rise - from), ones: int32(to - rise)}
}

// rankWaves returns the rank of the wave at each fall, among those that occur.
func rankWaves(ctx context.Context, b bitstring, falls int, fall func(i int) int) (ranks []int32, distinct int) {
	numbers := map[wave]int32{} // in order of appearance, from 1
	var short [16][16]int32     // the same, quicker to look up
	ranks = make([]int32, falls)
	end := b.n
	for i := falls - 1; i >= 0; i-- {
		if cancelled(ctx, falls-1-i) {
			return nil, 0
		}
		start := fall(i)
		w := waveAt(b, start, end)
		end = start
		isShort := w.zeros < 16 && w.ones < 16
		if isShort && short[w.zeros][w.ones] != 0 {
			ranks[i] = short[w.zeros][w.ones]
			continue
		}
		if numbers[w] == 0 {
			numbers[w] = int32(len(numbers) + 1)
		}
		ranks[i] = numbers[w]
		if isShort {
			short[w.zeros][w.ones] = numbers[w]
		}
	}

	rankOf := make([]int32, len(numbers)+1)
	asBits := func(a, b wave) int { return cmp.Or(cmp.Compare(b.zeros, a.zeros), cmp.Compare(a.ones, b.ones)) }
	for rank, w := range slices.SortedFunc(maps.Keys(numbers), asBits) {
		rankOf[numbers[w]] = int32(rank)
	}
	for i, number := range ranks {
		ranks[i] = rankOf[number]
	}
	return ranks, len(numbers)
}

// measureShared fills in how many bits each of the sorted suffixes, which begin
// where starts is set, shares with the one before.
//
// A suffix d bits later in the text shares at most d bits less. So the lengths of
// the first in each word, found in the order of the text, bound all others, and a
// long repeat is not compared again and again. This is the sparse permuted LCP
// array of Kärkkäinen, Manzini and Puglisi.
func measureShared(ctx context.Context, text, starts bitstring, sorted []suffix) {
	if len(sorted) == 0 || ctx.Err() != nil {
		return
	}
	// For the first suffix in each word: where the one before it starts, and later where their match ends.
	sampled := make([]int32, len(text.words))
	before := int32(text.n)
	for i, s := range sorted {
		if cancelled(ctx, i) {
			return
		}
		w := int(s.start >> 6)
		if bits.LeadingZeros64(starts.words[w]) == int(s.start&63) {
			sampled[w] = before
		}
		before = s.start
	}
	end := 0
	for w, word := range starts.words {
		if word != 0 {
			start := 64*w + bits.LeadingZeros64(word)
			end = start + text.shared(start, int(sampled[w]), max(end-start, 0))
			sampled[w] = int32(end)
		}
	}
	sorted[0].shared = 0
	for i := 1; i < len(sorted); i++ {
		if cancelled(ctx, i) {
			return
		}
		start := int(sorted[i].start)
		known := max(int(sampled[start>>6])-start, 0)
		sorted[i].shared = int32(text.shared(start, int(sorted[i-1].start), known))
	}
}
