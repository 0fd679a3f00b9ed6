package kernel

import (
	"encoding/binary"
	"math/bits"
)

// These loops read packed bytes as they come, for the tests over the whole run.

// CountChanges counts the ones, and the bits that differ from the one before. For the first that is the lowest of before.
func CountChanges(packed []byte, before byte) (ones, changes int) {
	whole := len(packed) / 8 * 8
	if whole > 0 {
		ones, changes = fastest.countChanges(packed[:whole], uint64(before))
		before = packed[whole-1]
	}
	for _, b := range packed[whole:] {
		ones += bits.OnesCount8(b)
		changes += bits.OnesCount8(b ^ (b>>1 | before<<7))
		before = b
	}
	return ones, changes
}

func countChangesGo(packed []byte, before uint64) (ones, changes int) {
	for ; len(packed) >= 8; packed = packed[8:] {
		word := binary.BigEndian.Uint64(packed)
		ones += bits.OnesCount64(word)
		changes += bits.OnesCount64(word ^ (word>>1 | before<<63))
		before = word
	}
	return ones, changes
}

// SkipUnsteady returns a multiple of 32 bytes, nearly as many as can be, among
// which no pair at an even place is all zeros or all ones.
func SkipUnsteady(packed []byte) int {
	whole := len(packed) / vectorSize * vectorSize
	if whole == 0 {
		return 0
	}
	return fastest.findSteady(packed[:whole])
}

func findSteadyGo(packed []byte) int {
	const lowest, highest = 0x0001_0001_0001_0001, 0x8000_8000_8000_8000 // bits of each pair
	for at := 0; at < len(packed); at += 8 {
		word := binary.LittleEndian.Uint64(packed[at : at+8])
		if ((word-lowest)&^word|(^word-lowest)&word)&highest != 0 {
			return at / vectorSize * vectorSize
		}
	}
	return len(packed)
}

// A mark is 000000001, which cannot overlap itself. The search for marks goes in steps of MarkStep bytes.
const (
	MarkBits  = 9
	MarkStep  = 7
	MarkSteps = 64                          // at a time
	MarkReach = (MarkSteps-1)*MarkStep + 16 // bytes that hold those marks, and 64 bits after each
)

// MarksIn has a one wherever a mark starts in the first step of a word.
func MarksIn(word uint64) uint64 {
	ones := word | word<<1
	ones |= ones << 2
	ones |= ones << 4
	return word << (MarkBits - 1) &^ ones
}

// FindMarks has a one, lowest first, for each step in which a mark starts.
func FindMarks(packed *[MarkReach]byte) uint64 { return fastest.findMarks(packed) }

func findMarksGo(packed *[MarkReach]byte) uint64 {
	var steps uint64
	for step := range MarkSteps {
		marks := MarksIn(binary.BigEndian.Uint64(packed[step*MarkStep:]))
		steps = steps>>1 | (marks|-marks)&(1<<63)
	}
	return steps
}
