package file

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/bits"
	"slices"

	"rbglab/device"
)

// noCode stands in for a value that has no code. It is far below any true code.
const noCode = math.MinInt32 / 2

// converter turns the blocks of a trace into chunks of codes.
type converter struct {
	trace *trace
	scale scale
	read  func() (block, error)
	// table gives the code of each bit pattern of a word, so that one look-up
	// does byte order, sign, padding and range.
	table *[1 << 16]int32
	// turn rotates a pattern into its place in the table. It brings the bits that
	// vary to the bottom, or padded words would all compete for a few cache lines.
	turn  int
	codes []int32
	done  int64 // samples
}

func newConverter(t *trace, s scale) *converter {
	c := &converter{trace: t, scale: s, read: t.open(), codes: make([]int32, blockSamples)}
	if t.hasWords() {
		c.table = new([1 << 16]int32)
		if t.word.Size == 2 {
			c.turn = -bits.TrailingZeros16(uint16(s.grid.Step))
			if t.word.BigEndian {
				c.turn -= 8
			}
		}
		for pattern := range 1 << (8 * t.word.Size) {
			c.table[bits.RotateLeft16(uint16(pattern), c.turn)] = c.code(t.wordValue(pattern))
		}
	}
	return c
}

func (c *converter) code(v float64) int32 {
	if code, ok := c.scale.code(v); ok {
		return code
	}
	return noCode
}

func (c *converter) next() (device.Chunk, error) {
	b, err := c.read()
	if err != nil {
		return device.Chunk{}, err
	}
	var codes []int32
	var lowest int32
	switch size := c.trace.word.Size; size {
	case 1:
		codes = c.codes[:len(b.words)]
		lowest = lookUpBytes(codes, b.words, c.table)
	case 2:
		codes = c.codes[:len(b.words)/2]
		lowest = lookUpWords(codes, b.words, c.table, c.turn)
	default:
		codes = c.codes[:len(b.values)]
		for i, v := range b.values {
			codes[i] = c.code(v)
		}
		lowest = slices.Min(codes)
	}
	if lowest == noCode {
		return device.Chunk{}, c.explain(b, slices.Index(codes, noCode))
	}
	c.done += int64(len(codes))
	return device.Chunk{Codes: codes, First: b.first}, nil
}

// explain returns the error for sample i of b, which has no code.
func (c *converter) explain(b block, i int) error {
	var v float64
	if c.trace.hasWords() {
		v = c.trace.word.Value(b.words[i*c.trace.word.Size:])
	} else {
		v = b.values[i]
	}
	at := c.done + int64(i) + 1
	if _, onGrid := c.scale.nearest(v); !onGrid {
		return fmt.Errorf("sample %d is %g, off the grid of the samples before it: save the data to a file and read that", at, v)
	}
	return fmt.Errorf("sample %d is %g, outside the range of the %d-bit ADC: check --adc-bits, or save piped data to a file and read that", at, v, c.scale.bits)
}

// lookUpBytes fills codes and returns the lowest of them, or 0 if that is lower.
func lookUpBytes(codes []int32, words []byte, table *[1 << 16]int32) (lowest int32) {
	for ; len(words) >= 4 && len(codes) >= 4; words, codes = words[4:], codes[4:] {
		a, b, c, d := table[words[0]], table[words[1]], table[words[2]], table[words[3]]
		codes[0], codes[1], codes[2], codes[3] = a, b, c, d
		lowest = min(lowest, min(a, b, c, d))
	}
	for i := range codes {
		codes[i] = table[words[i]]
		lowest = min(lowest, codes[i])
	}
	return lowest
}

// lookUpWords is lookUpBytes for words of two bytes.
func lookUpWords(codes []int32, words []byte, table *[1 << 16]int32, turn int) (lowest int32) {
	code := func(pattern uint16) int32 { return table[bits.RotateLeft16(pattern, turn)] }
	for ; len(words) >= 8 && len(codes) >= 4; words, codes = words[8:], codes[4:] {
		four := binary.LittleEndian.Uint64(words)
		a, b, c, d := code(uint16(four)), code(uint16(four>>16)), code(uint16(four>>32)), code(uint16(four>>48))
		codes[0], codes[1], codes[2], codes[3] = a, b, c, d
		lowest = min(lowest, min(a, b, c, d))
	}
	for i := range codes {
		codes[i] = code(binary.LittleEndian.Uint16(words[2*i:]))
		lowest = min(lowest, codes[i])
	}
	return lowest
}
