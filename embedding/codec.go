package embedding

import (
	"encoding/binary"
	"fmt"
	"iter"
	"math/bits"
	"slices"

	"rbglab/internal/base/bitpack"
)

const (
	// batch segments are read before any of them is written: a wide load that
	// follows a narrow store to the same bytes stalls the processor.
	batch = 64
	// windowBits is what one 8-byte load holds at any bit alignment.
	windowBits = 57
)

// Codec applies one key to blocks of one length. It is safe for concurrent use.
// Its methods panic if a block or a message is too short.
type Codec struct {
	steps     []step
	blockBits int
	capacity  int
	overlap   bool // some segment has an earlier one's bit K among its taps
}

// step is a scheme prepared for reading whole words.
type step struct {
	scheme  Scheme
	windows []window
	// feedback has bit d set if bit K of the segment d+1 places back is a tap.
	feedback uint64
}

// window selects, highest bit first, the positions from offset bits into a segment.
type window struct {
	offset int
	mask   uint64
}

// cursor is a segment's first bit and its place in the schedule.
type cursor struct{ start, step int }

// NewCodec prepares key for blocks of blockBits bits.
func NewCodec(key Key, blockBits int) (*Codec, error) {
	if err := key.Validate(); err != nil {
		return nil, err
	}
	if blockBits < key[0].K {
		return nil, errorIn("k", "a segment of K=%d bits does not fit in a block of %d", key[0].K, blockBits).
			Try("use a smaller K or longer blocks")
	}
	c := &Codec{blockBits: blockBits}
	start, period := 0, key.Period()
	for i, s := range key {
		s.Taps = slices.Clone(s.Taps)
		st := step{scheme: s, windows: windowsOf(s), feedback: feedbackOf(key, i)}
		c.steps = append(c.steps, st)
		c.overlap = c.overlap || st.feedback != 0
		if room := blockBits - start - s.K; room >= 0 {
			c.capacity += room/period + 1
		}
		start += s.K + s.G
	}
	return c, nil
}

func windowsOf(s Scheme) []window {
	var windows []window
	for _, position := range s.Positions() {
		if len(windows) == 0 || position-1 >= windows[len(windows)-1].offset+windowBits {
			windows = append(windows, window{offset: position - 1})
		}
		w := &windows[len(windows)-1]
		w.mask |= 1 << (63 - (position - 1 - w.offset))
	}
	return windows
}

func feedbackOf(key Key, i int) (feedback uint64) {
	positions := key[i].Positions()
	start := 0 // of the earlier segment, relative to this one
	for d := range batch {
		i = (i + len(key) - 1) % len(key)
		start -= key[i].K + key[i].G
		if _, isTap := slices.BinarySearch(positions, start+key[i].K); isTap {
			feedback |= 1 << d
		}
	}
	return feedback
}

// BlockBits is the length of the blocks that the codec was made for.
func (c *Codec) BlockBits() int { return c.blockBits }

// Capacity is the number of segments, and so of message bits, in a block.
func (c *Codec) Capacity() int { return c.capacity }

// Segments yields each segment's first bit, counted from 0, and its scheme.
func (c *Codec) Segments() iter.Seq2[int, Scheme] {
	return func(yield func(int, Scheme) bool) {
		start := 0
		for i := range c.capacity {
			s := c.steps[i%len(c.steps)].scheme
			if !yield(start, s) {
				return
			}
			start += s.K + s.G
		}
	}
}

// Mark sets bit K of every segment to the XOR of its taps (Eqs. 1 and 2).
func (c *Codec) Mark(block []byte) { c.embed(block, nil, c.capacity) }

// Embed hides the first n bits of message in the first n segments (Eq. 3) and
// leaves the others as they are. n is at most Capacity.
func (c *Codec) Embed(block, message []byte, n int) {
	if n < 0 || n > c.capacity || len(message) < bitpack.Bytes(n) {
		panic(fmt.Sprintf("embedding: %d bits of a %d-byte message for %d segments", n, len(message), c.capacity))
	}
	c.embed(block, message, n)
}

// Decode fills the first Capacity bits of message with the XOR of each segment's
// taps and bit K. The rest of their last byte is cleared.
func (c *Codec) Decode(block, message []byte) {
	c.checkBlock(block)
	_ = message[bitpack.Bytes(c.capacity)-1]
	var (
		at      cursor
		targets [batch]int
		packed  [8]byte
	)
	for done := 0; done < c.capacity; done += batch {
		n := min(batch, c.capacity-done)
		binary.BigEndian.PutUint64(packed[:], c.parities(block, &at, targets[:n])<<(batch-n))
		copy(message[done/8:], packed[:bitpack.Bytes(n)])
	}
}

func (c *Codec) checkBlock(block []byte) {
	if len(block) < bitpack.Bytes(c.blockBits) {
		panic(fmt.Sprintf("embedding: %d bytes for a block of %d bits", len(block), c.blockBits))
	}
}

// embed flips bit K wherever a segment decodes to other than its message bit.
// An empty message stands for zeros.
func (c *Codec) embed(block, message []byte, segments int) {
	c.checkBlock(block)
	var (
		at      cursor
		targets [batch]int
	)
	for done := 0; done < segments; done += batch {
		n, first := min(batch, segments-done), at.step
		flips := c.parities(block, &at, targets[:n]) ^ bitpack.Word(message, done)>>(batch-n)
		if c.overlap {
			flips = c.propagate(flips, first, n)
		}
		for ; flips != 0; flips &= flips - 1 {
			bitpack.Flip(block, targets[n-1-bits.TrailingZeros64(flips)])
		}
	}
}

// propagate corrects the n flips of a batch, the first of them highest, for the
// taps that earlier flips of the same batch will change.
func (c *Codec) propagate(wrong uint64, step, n int) (flips uint64) {
	for n--; n >= 0; n-- {
		changed := uint64(bits.OnesCount64(flips & c.steps[step].feedback))
		flips = flips<<1 | (wrong>>(n&63)^changed)&1
		step++
		if step == len(c.steps) {
			step = 0
		}
	}
	return flips
}

// parities decodes len(targets) segments into the low bits of its result, the
// first highest. It notes where their bits K are and moves the cursor on.
func (c *Codec) parities(block []byte, at *cursor, targets []int) (word uint64) {
	start, step := at.start, at.step
	if len(c.steps) == 1 {
		k, period := c.steps[0].scheme.K, c.steps[0].scheme.K+c.steps[0].scheme.G
		if end := start + len(targets)*period; (end+k)/8+8 <= len(block) {
			// One scheme, away from the end of the block: a tight loop for each window.
			for _, w := range c.steps[0].windows {
				word ^= w.parities(block, start, period, len(targets))
			}
			for i := range targets {
				targets[i] = start + i*period + k - 1
			}
			at.start = end
			return word
		}
	}
	for i := range targets {
		s := &c.steps[step]
		var sum uint64
		for _, w := range s.windows {
			if bit := start + w.offset; bit>>3+8 <= len(block) {
				sum ^= load(block, bit) & w.mask
			} else {
				sum ^= bitpack.Word(block, bit) & w.mask
			}
		}
		word = word<<1 | uint64(bits.OnesCount64(sum)&1)
		targets[i] = start + s.scheme.K - 1
		start += s.scheme.K + s.scheme.G
		step++
		if step == len(c.steps) {
			step = 0
		}
	}
	*at = cursor{start, step}
	return word
}

// parities returns the window's parity in n segments, the first highest. Inlined,
// its loop would lose its registers to the caller's.
//
//go:noinline
func (w window) parities(block []byte, start, period, n int) (word uint64) {
	for bit := start + w.offset; n > 0; bit, n = bit+period, n-1 {
		word = word<<1 | uint64(bits.OnesCount64(load(block, bit)&w.mask)&1)
	}
	return word
}

// load returns at least windowBits bits from the given one on, the first highest.
func load(block []byte, bit int) uint64 {
	return binary.BigEndian.Uint64(block[bit>>3:]) << (bit & 7)
}
