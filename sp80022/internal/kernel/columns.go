package kernel

import (
	"encoding/binary"
	"math/bits"
	"slices"
)

const (
	batchRows  = 16 // added at a time
	lowPlanes  = 4  // count up to batchRows
	vectorSize = 32 // bytes
)

// Columns lays a stream out in rows, and counts the ones in each column of bits.
type Columns struct {
	rowBytes int
	pending  []byte   // less than a batch of rows
	planes   []uint64 // the counts, bit-sliced: a row for each binary digit, lowest first
	batches  uint
}

// NewColumns counts in rows of so many bytes.
func NewColumns(rowBytes int) *Columns { return &Columns{rowBytes: rowBytes} }

func (c *Columns) planeWords() int { return roundUp(c.rowBytes, vectorSize) / 8 }

// Add takes the next bytes of the stream.
func (c *Columns) Add(packed []byte) {
	batch := batchRows * c.rowBytes
	for len(packed) > 0 {
		if len(c.pending) == 0 && len(packed) >= batch+vectorSize {
			c.addBatch(packed)
			packed = packed[batch:]
			continue
		}
		taken := min(len(packed), batch-len(c.pending))
		c.pending = append(c.pending, packed[:taken]...)
		packed = packed[taken:]
		if len(c.pending) == batch {
			c.pending = slices.Grow(c.pending, vectorSize)
			c.addBatch(c.pending[:batch+vectorSize])
			c.pending = c.pending[:0]
		}
	}
}

// addBatch reads a vector past the last row, into columns that are never reported.
func (c *Columns) addBatch(rows []byte) {
	c.batches++
	words := (lowPlanes + bits.Len(c.batches)) * c.planeWords()
	c.planes = append(c.planes, make([]uint64, words-len(c.planes))...)
	fastest.addRows(c.planes, c.planeWords(), rows, c.rowBytes)
}

// Ones returns the count of each column that has had a bit.
func (c *Columns) Ones() []int64 {
	reached := c.rowBytes
	if c.batches == 0 {
		reached = min(reached, len(c.pending))
	}
	ones := make([]int64, 8*roundUp(reached, vectorSize))
	for i, word := range c.planes {
		plane, column := i/c.planeWords(), 64*(i%c.planeWords())
		for ; word != 0; word &= word - 1 {
			ones[column+(bits.TrailingZeros64(word)^7)] += 1 << plane
		}
	}
	for row := range slices.Chunk(c.pending, c.rowBytes) {
		for i, b := range row {
			counts := (*[8]int64)(ones[8*i:])
			for bit := range counts {
				counts[bit] += int64(b >> (7 - bit) & 1)
			}
		}
	}
	return ones[:8*reached]
}

// addRowsGo adds batchRows rows, pitch bytes apart, to planes of so many words
// each. It reads words lowest byte first. The adders are Harley and Seal's tree.
func addRowsGo(planes []uint64, words int, rows []byte, pitch int) {
	for column := range words {
		var terms [batchRows]uint64
		for row := range terms {
			terms[row] = binary.LittleEndian.Uint64(rows[row*pitch+8*column:])
		}
		at := column
		for carries := batchRows / 2; carries > 0; carries /= 2 {
			sum := planes[at]
			for i := range carries {
				a, b := terms[2*i], terms[2*i+1]
				terms[i] = a&b | (a^b)&sum
				sum ^= a ^ b
			}
			planes[at] = sum
			at += words
		}
		for carry := terms[0]; carry != 0; at += words {
			planes[at], carry = planes[at]^carry, planes[at]&carry
		}
	}
}
