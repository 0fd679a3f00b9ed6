package wholerun

import (
	"fmt"
	"slices"

	"rbglab/internal/base/bitpack"
	"rbglab/sp80022"
	"rbglab/sp80022/internal/shared"
)

const (
	frameBits  = shared.Bits
	frameBytes = frameBits / 8

	// lookBack is how many bytes a test may leave for later, when more have come.
	lookBack = 16
)

// MaxSymbolBits is the most bits that a tally takes to come from one sample.
const MaxSymbolBits = 32

// A Tally sums the statistics of one run. It is not safe for concurrent use.
type Tally struct {
	symbolBits int
	joiner     *bitpack.Writer // of blocks, into whole bytes
	bits       int64           // given so far
	bytes      int64           // whole ones among them
	frame      []byte          // lookBack bytes of the frame before, and this one so far
	work       *sp80022.Work   // of the block being added, if that is a whole frame

	bias       biasTest
	drift      driftTest
	dropouts   dropoutsTest
	position   positionTest
	symbols    symbolsTest
	duplicates duplicatesTest
	recurrence recurrenceTest
	patterns   patternsTest
	spectrum   summedSpectrum

	latest *measurement
}

// NewTally returns an empty tally. symbolBits is how many bits each sample of
// the source gives, or 0 if that is unknown. It panics on more than [MaxSymbolBits].
func NewTally(symbolBits int) *Tally {
	if symbolBits < 0 || symbolBits > MaxSymbolBits {
		panic(fmt.Sprintf("wholerun: symbols of %d bits", symbolBits))
	}
	t := &Tally{symbolBits: symbolBits, frame: make([]byte, lookBack)}
	t.position = newPositionTest()
	t.symbols = newSymbolsTest(symbolBits)
	t.joiner = bitpack.NewWriter(writerFunc(t.write))
	return t
}

// Add takes the first n bits of block, packed most significant first, as the next
// of the run. work is what [sp80022.Battery.RunSharing] gave with that block, or
// nil. Add keeps neither, and panics if block is too short.
func (t *Tally) Add(block []byte, n int, work *sp80022.Work) {
	if n < 0 || len(block) < bitpack.Bytes(n) {
		panic(fmt.Sprintf("wholerun: %d bytes for a block of %d bits", len(block), n))
	}
	if n == frameBits && t.bits%frameBits == 0 {
		t.work = work
	}
	const piece = 8 * frameBits // so that a long block is never copied whole
	for at := 0; at < n; at += piece {
		_ = t.joiner.WriteBits(block[at/8:], min(piece, n-at)) // write cannot fail
	}
	t.work = nil
	t.bits += int64(n)
}

type writerFunc func(packed []byte)

func (f writerFunc) Write(packed []byte) (int, error) {
	f(packed)
	return len(packed), nil
}

// A stretch is the newest bytes of the run, and at least lookBack before them.
type stretch struct {
	packed []byte
	start  int64 // the byte of the run that packed begins with; negative at first
}

func (s stretch) endBit() int64 { return 8 * (s.start + int64(len(s.packed))) }

// word returns the 64 bits from a bit of the run on.
func (s stretch) word(bit int64) uint64 { return bitpack.Word(s.packed, int(bit-8*s.start)) }

func (t *Tally) write(packed []byte) {
	for len(packed) > 0 {
		fresh := packed[:min(len(packed), lookBack+frameBytes-len(t.frame))]
		packed = packed[len(fresh):]
		t.frame = append(t.frame, fresh...)
		t.bytes += int64(len(fresh))
		t.latest = nil

		t.bias.add(fresh, t.drift.add)
		t.dropouts.add(fresh)
		t.position.add(fresh)
		recent := stretch{t.frame, t.bytes - int64(len(t.frame))}
		t.symbols.add(recent)
		t.duplicates.add(recent)
		t.recurrence.add(recent)

		if len(t.frame) == lookBack+frameBytes {
			powers, patterns := shared.Contents(t.work)
			t.spectrum.add(t.frame[lookBack:], powers)
			t.patterns.add(t.frame[lookBack:], patterns)
			t.frame = append(t.frame[:0], t.frame[frameBytes:]...)
		}
	}
}

// A measurement is every statistic of the bits so far, before any is judged.
type measurement struct {
	looks       []look
	correlation correlations
}

func (t *Tally) measure() *measurement {
	if t.latest != nil {
		return t.latest
	}
	n, rest := 8*t.bytes, t.frame[lookBack:]
	periodogram := t.spectrum.total(rest, n)
	correlation := correlate(periodogram)
	t.latest = &measurement{
		looks: slices.Concat(
			t.bias.looks(), t.position.looks(n), t.symbols.looks(), correlation.looks, t.patterns.looks(rest),
			toneLooks(periodogram), t.drift.looks(), t.dropouts.looks(), t.duplicates.looks(), t.recurrence.looks(),
		),
		correlation: correlation,
	}
	return t.latest
}
