package guard

import "slices"

// tape holds the latest codes of a source. Samples are numbered from the source's first.
type tape struct {
	base   int64 // the number of codes[0]
	codes  []int32
	starts []int64 // the samples that begin a record, rising
}

func (t *tape) end() int64 { return t.base + int64(len(t.codes)) }

func (t *tape) add(codes []int32, first bool) {
	if first && len(codes) > 0 {
		t.starts = append(t.starts, t.end())
	}
	t.codes = append(t.codes, codes...)
}

// forget drops the samples before one.
func (t *tape) forget(before int64) {
	if before == t.base {
		return
	}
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
