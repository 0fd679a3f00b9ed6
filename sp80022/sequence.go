package sp80022

import (
	"rbglab/sp80022/internal/kernel"
	"rbglab/sp80022/internal/shared"
)

// A sequence is the block under test, with the work that several tests share.
// That work is done when a test first asks for it.
type sequence struct {
	*kernel.Bits
	packed []byte

	walk      walk
	walked    bool
	patterns  *kernel.Patterns
	counted   bool
	runStarts *kernel.Bits

	work *shared.Work // where the tests leave what package wholerun can use; mostly nil
}

func newSequence(n, patternBits int) *sequence {
	s := &sequence{Bits: kernel.NewBits(n), runStarts: kernel.NewBits(n)}
	if patternBits > 0 {
		s.patterns = kernel.NewPatterns(patternBits)
	}
	return s
}

func (s *sequence) load(block []byte, work *shared.Work) {
	s.Load(block)
	s.packed = block
	s.work = work
	s.walked = false
	s.counted = false
}

// randomWalk follows the partial sums of the bits taken as ±1.
func (s *sequence) randomWalk() *walk {
	if !s.walked {
		s.walk.follow(s.Bits)
		s.walked = true
	}
	return &s.walk
}

// patternCounts tells how often each m-bit pattern occurs in the block joined
// into a ring.
func (s *sequence) patternCounts(m int) []uint32 {
	if !s.counted {
		s.patterns.Count(s.Bits)
		s.counted = true
		shared.KeepPatterns(s.work, s.patterns)
	}
	return s.patterns.Counts(m)
}

// runsOfOnes marks the places where m ones in a row begin. The result is valid
// until the next call.
func (s *sequence) runsOfOnes(m int) *kernel.Bits {
	s.runStarts.MarkRuns(s.Bits, m)
	return s.runStarts
}
