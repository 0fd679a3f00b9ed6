package guard

import (
	"slices"
	"sort"
)

// tape holds the latest codes of a source. Samples are numbered from the first that it was given.
type tape struct {
	base   int64 // the number of codes[0]
	codes  []int32
	starts []int64 // the samples that begin a record, rising
	cuts   []cut   // rising
}

// cut is a place where samples of the source are left out. The record goes on across it.
type cut struct {
	before  int64 // the sample that follows
	leftOut int64 // here and at all earlier cuts
}

func (t *tape) end() int64 { return t.base + int64(len(t.codes)) }

func (t *tape) add(codes []int32, first bool) {
	if first && !slices.Contains(t.starts[max(0, len(t.starts)-1):], t.end()) {
		t.starts = append(t.starts, t.end())
	}
	t.codes = append(t.codes, codes...)
}

// skip is add for samples that are left out.
func (t *tape) skip(samples int, first bool) {
	t.add(nil, first)
	leftOut, _ := t.cutsAround(t.end())
	t.cuts = append(t.cuts, cut{before: t.end(), leftOut: leftOut + int64(samples)})
}

// cutsAround returns how many were left out before a sample, and the index of the next cut.
func (t *tape) cutsAround(sample int64) (leftOut int64, next int) {
	next = sort.Search(len(t.cuts), func(i int) bool { return t.cuts[i].before > sample })
	if next > 0 {
		leftOut = t.cuts[next-1].leftOut
	}
	return leftOut, next
}

// inSource returns the number that a sample has in the source.
func (t *tape) inSource(sample int64) int64 {
	leftOut, _ := t.cutsAround(sample)
	return sample + leftOut
}

// forget drops the samples before one, once they are so many that moving the others is cheap.
func (t *tape) forget(before int64) {
	if before-t.base <= t.end()-before {
		return
	}
	_, next := t.cutsAround(before)
	t.cuts = slices.Delete(t.cuts, 0, max(0, next-1))
	t.codes = append(t.codes[:0], t.codes[before-t.base:]...)
	t.base = before
	earlier, _ := slices.BinarySearch(t.starts, before)
	t.starts = slices.Delete(t.starts, 0, earlier)
}

// span returns the codes from one sample up to another, whatever records they are of.
func (t *tape) span(from, to int64) []int32 { return t.codes[from-t.base : to-t.base] }

// run is span up to the end of a record at most. It also reports whether the codes begin one.
func (t *tape) run(from, to int64) (codes []int32, first bool) {
	next, first := slices.BinarySearch(t.starts, from)
	if first {
		next++
	}
	if next < len(t.starts) {
		to = min(to, t.starts[next])
	}
	return t.span(from, to), first
}

// records is span, with a slice for each record.
func (t *tape) records(from, to int64) (records [][]int32) {
	for from < to {
		codes, _ := t.run(from, to)
		records = append(records, codes)
		from += int64(len(codes))
	}
	return records
}
