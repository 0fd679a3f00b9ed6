package sp80022

import (
	"encoding/binary"
	"math"
	"math/bits"

	"rbglab/internal/base/bitpack"
)

const (
	longRunBits = 256

	// A long run holds 31 whole bytes, and so eight that start at any multiple of this.
	probeStride = 24
)

// An equalRun is the bits from start up to end, counted over all blocks.
type equalRun struct {
	bit        byte
	start, end int64
}

// A runFinder finds long runs of equal bits, within blocks and across them.
type runFinder struct {
	last equalRun // the run that ends the latest block
}

// add reports each long run that lies in the block or reaches into it.
func (f *runFinder) add(block []byte, n int, found func(equalRun)) {
	offset := f.last.end
	measureRunAt := func(at int) (end int) {
		bit := bitpack.Bit(block, at)
		start := at
		for start > 0 && bitpack.Bit(block, start-1) == bit {
			start--
		}
		end = endOfRun(block, at, n)
		r := equalRun{bit, offset + int64(start), offset + int64(end)}
		if start == 0 && f.last.bit == bit {
			r.start = f.last.start
		}
		if r.end-r.start >= longRunBits {
			found(r)
		}
		f.last = r
		return end
	}
	end := measureRunAt(0)
	for end < n {
		probe := nextEqualBytes(block[:n/8], bitpack.Bytes(end))
		end = measureRunAt(min(8*probe, n-1))
	}
}

// nextEqualBytes returns the first probe, from the given byte on, that has 64
// equal bits. If there is none, it returns an index beyond the block.
func nextEqualBytes(block []byte, from int) int {
	for at := from; at+8 <= len(block); at += probeStride {
		if word := binary.LittleEndian.Uint64(block[at:]); word == 0 || word == math.MaxUint64 {
			return at
		}
	}
	return len(block) + 1
}

// endOfRun returns the first bit after at that differs from it, or n.
func endOfRun(block []byte, at, n int) int {
	same := -uint64(bitpack.Bit(block, at))
	for ; at < n; at += 64 {
		if differing := bitpack.Word(block, at) ^ same; differing != 0 {
			return min(at+bits.LeadingZeros64(differing), n)
		}
	}
	return n
}
