package sp80090b

import (
	"context"
	"math/bits"
	"slices"
)

const (
	bucketBits = 12 // the first bits of a suffix, which choose a bucket small enough for the cache
	digitBits  = 11 // the most bits by which a bucket is split at once
	fewKeys    = 24 // as many as insertion sorts faster
)

// sortByRadix fills sorted with the suffixes that begin where starts is set, by
// their first 50 bits or so. That is several times faster than induced sorting,
// but it gives up and returns false if many suffixes share more.
func sortByRadix(ctx context.Context, text, starts bitstring, sorted []suffix) bool {
	var ends [1 << bucketBits]int
	for start := range starts.places(ctx) {
		ends[text.window(start)>>(64-bucketBits)]++
	}
	largest := slices.Max(ends[:])
	if largest > len(sorted)/16+fewKeys {
		return false
	}
	sum := 0
	for bucket, size := range ends {
		ends[bucket] = sum // until the bucket is filled
		sum += size
	}
	for start := range starts.places(ctx) {
		end := &ends[text.window(start)>>(64-bucketBits)]
		sorted[*end].start = int32(start)
		*end++
	}

	sorter := radixSorter{
		text:      text,
		startMask: 1<<bits.Len(uint(text.n)) - 1,
		keys:      make([]uint64, largest),
		spare:     make([]uint64, largest),
		budget:    len(sorted) / 2,
	}
	from := 0
	for _, to := range ends {
		if to == from {
			continue
		}
		if ctx.Err() != nil || sorter.budget < 0 {
			return false
		}
		sorter.sortBucket(sorted[from:to])
		sorted[from].shared = 0
		if from > 0 {
			sorted[from].shared = int32(text.shared(int(sorted[from-1].start), int(sorted[from].start), 0))
		}
		from = to
	}
	return sorter.budget >= 0 && ctx.Err() == nil
}

// radixSorter sorts keys that hold the bits after those of the bucket, and below them the start.
type radixSorter struct {
	text        bitstring
	startMask   uint64
	keys, spare []uint64
	budget      int // the words that may yet be compared to settle ties
}

func (r *radixSorter) sortBucket(bucket []suffix) {
	text, startMask := r.text, r.startMask
	keys := r.keys[:len(bucket)]
	for i, s := range bucket {
		keys[i] = text.window(int(s.start))<<bucketBits&^startMask | uint64(s.start)
	}
	roughSort(keys, r.spare, 0)
	insertionSort(keys)

	for i := 1; i < len(keys); i++ {
		if keys[i]^keys[i-1] <= startMask {
			first := i - 1
			for i < len(keys) && keys[i]^keys[first] <= startMask {
				i++
			}
			slices.SortFunc(keys[first:i], r.compare)
		}
	}

	previous := ^keys[0]
	for i, key := range keys {
		start, before := int(key&startMask), int(previous&startMask)
		shared := min(bucketBits+bits.LeadingZeros64(key^previous), text.n-max(start, before))
		if key^previous <= startMask && r.budget >= 0 {
			shared = text.shared(start, before, 0)
		}
		bucket[i] = suffix{start: int32(start), shared: int32(shared)}
		previous = key
	}
}

// compare orders two keys by their whole suffixes, until the budget is spent.
func (r *radixSorter) compare(keyA, keyB uint64) int {
	if r.budget < 0 {
		return 0
	}
	a, b := int(keyA&r.startMask), int(keyB&r.startMask)
	shared := r.text.shared(a, b, 0)
	r.budget -= 1 + shared/64
	if max(a, b)+shared == r.text.n {
		return b - a // the shorter first
	}
	return int(r.text.bit(a+shared)) - int(r.text.bit(b+shared))
}

// roughSort leaves keys whose highest bits are equal at most fewKeys from their sorted places.
func roughSort(keys, spare []uint64, equalBits int) {
	if len(keys) <= fewKeys {
		return
	}
	width := min(bits.Len(uint(len(keys))), digitBits, 64-equalBits)
	shift := (64 - equalBits - width) & 63
	mask := uint64(1)<<width - 1
	var table [1 << digitBits]int32
	ends := table[:mask+1]
	for _, key := range keys {
		ends[key>>shift&mask]++
	}
	var sum, largest int32
	for digit, size := range ends {
		ends[digit] = sum // until its keys are in place
		sum += size
		largest = max(largest, size)
	}
	spare = spare[:len(keys)]
	copy(spare, keys)
	for _, key := range spare {
		end := &ends[key>>shift&mask]
		keys[*end] = key
		*end++
	}
	if largest <= fewKeys {
		return
	}
	var from int32
	for _, to := range ends {
		if to-from > fewKeys {
			roughSort(keys[from:to], spare, equalBits+width)
		}
		from = to
	}
}

func insertionSort(keys []uint64) {
	for i, key := range keys {
		for ; i > 0 && keys[i-1] > key; i-- {
			keys[i] = keys[i-1]
		}
		keys[i] = key
	}
}
