package lab

import (
	"encoding/binary"
	"fmt"
	"maps"
	"math/rand/v2"

	"rbglab/embedding"
	"rbglab/internal/advice"
	"rbglab/internal/base/bitpack"
	"rbglab/internal/base/textio"
)

// MaxHeldMessage bounds a message that is held in memory, in bytes.
const MaxHeldMessage = 256 << 20

// ErrLongMessage refuses a longer one.
var ErrLongMessage = advice.Errorf("the message is over %d MiB", MaxHeldMessage>>20).
	Try("split it, or use %v without %v, which streams", advice.HideMessage, advice.Setting("certify"))

// Payload is what gets embedded, and how.
type Payload struct {
	Key     embedding.Key // empty for no embedding
	Message []byte        // raw bits for Eq. 3; nil for none
	Random  bool          // random message bits in every segment
	Skip    []int         // blocks that stay as they are

	messageBits int  // of Message, where its last byte is not all used
	sealed      bool // Message is a row of sealed frames
	firstPlace  int  // of the output, from 0, that may carry anything, whatever blocks are dropped
}

// layout decides which block of the input goes to each place of the output and
// what it carries there. Blocks are indexed from 0.
type layout struct {
	Payload
	codec   *embedding.Codec
	skipped map[int]bool
	dropped map[int]bool
}

// slot is one block of the output. Equal slots have equal bits, so p-values can be kept by slot.
type slot struct {
	source   int
	embedded bool
	offset   int // of its first message bit
}

func newLayout(p Payload, blockBits int) (layout, error) {
	codec, err := embedding.NewCodec(p.Key, blockBits)
	if p.messageBits == 0 {
		p.messageBits = 8 * len(p.Message)
	}
	l := layout{Payload: p, codec: codec, skipped: map[int]bool{}, dropped: map[int]bool{}}
	for _, number := range p.Skip {
		l.skipped[number-1] = true
	}
	return l, err
}

func (l layout) clone() layout {
	l.skipped = maps.Clone(l.skipped)
	l.dropped = maps.Clone(l.dropped)
	return l
}

// slots returns a function that gives the output's slots in turn.
func (l layout) slots() func() slot {
	source, place := -1, -1
	offset := 0
	return func() slot {
		place++
		source++
		for l.dropped[source] {
			source++
		}
		if l.skipped[source] || place < l.firstPlace || l.Message != nil && offset >= l.messageBits {
			return slot{source: source}
		}
		s := slot{source: source, embedded: true, offset: offset}
		if l.Message != nil {
			offset += l.codec.Capacity()
		}
		return s
	}
}

func (l layout) firstSlots(n int) []slot {
	next := l.slots()
	slots := make([]slot, n)
	for i := range slots {
		slots[i] = next()
	}
	return slots
}

// originalSlots are the input's first blocks as they are.
func originalSlots(n int) []slot {
	slots := make([]slot, n)
	for i := range slots {
		slots[i].source = i
	}
	return slots
}

// skippedPlaces numbers the skipped blocks as a reader of the output counts them.
func (l layout) skippedPlaces(slots []slot) []int {
	numbers := []int{}
	for place, s := range slots {
		if l.skipped[s.source] || place < l.firstPlace {
			numbers = append(numbers, place+1)
		}
	}
	return numbers
}

// filler returns a function that turns a slot's input block into its output block.
func (l layout) filler() func(s slot, block []byte) {
	if l.codec == nil { // no key
		return func(slot, []byte) {}
	}
	capacity := l.codec.Capacity()
	message := make([]byte, bitpack.Bytes(capacity))
	return func(s slot, block []byte) {
		switch {
		case !s.embedded:
		case l.Message != nil:
			n := min(capacity, l.messageBits-s.offset)
			bitpack.Copy(message, l.Message, s.offset, n)
			l.codec.Embed(block, message, n)
		case l.Random:
			randomMessage(s.source, message)
			l.codec.Embed(block, message, capacity)
		default:
			l.codec.Mark(block)
		}
	}
}

// randomMessage depends on the block's place in the input alone, so that a run
// can be repeated and skipping one block changes no other.
func randomMessage(source int, dst []byte) {
	var seed [32]byte
	copy(seed[:], "rbglab random message")
	binary.BigEndian.PutUint64(seed[24:], uint64(source))
	_, _ = rand.NewChaCha8(seed).Read(dst)
}

// blocksNeeded returns the length of output that holds the whole message.
func (l layout) blocksNeeded() (blocks int) {
	next := l.slots()
	for carried := 0; carried < l.messageBits; blocks++ {
		if next().embedded {
			carried += l.codec.Capacity()
		}
	}
	return blocks
}

// checkFit says why the payload does not suit an input of that many blocks; 0 is a number not yet known.
func (l layout) checkFit(blocks int) error {
	if blocks == 0 {
		return nil
	}
	if needed := l.blocksNeeded(); needed > blocks {
		return noRoomError(needed, blocks)
	}
	for _, number := range l.Skip {
		if number > blocks {
			return fmt.Errorf("there is no block %d to skip: the blocks are numbered 1 to %d", number, blocks)
		}
	}
	return nil
}

func noRoomError(needed, blocks int) error {
	return fmt.Errorf("the message needs %s and the carrier has %d: use a longer carrier or a smaller K",
		textio.Count(needed, "block"), blocks)
}
