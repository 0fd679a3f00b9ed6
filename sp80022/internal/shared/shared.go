// Package shared carries what the battery has computed of a block to the tests
// over the whole run. It has functions in place of methods, so that Work, which
// sp80022 exports, promises nothing.
package shared

import (
	"rbglab/sp80022/internal/kernel"
	"rbglab/sp80022/internal/spectrum"
)

const (
	// Bits is the one length of block whose work is shared.
	Bits = 1_000_000

	// PatternBits is the length of the patterns whose counts are.
	PatternBits = 16
)

// Work is filled anew for each block of one battery, which always runs the same tests.
type Work struct {
	powers   []float32
	patterns []uint32
}

// RoomForPowers returns where the block's periodogram goes, or nil if w is.
func RoomForPowers(w *Work, plan *spectrum.Plan) []float32 {
	if w == nil {
		return nil
	}
	if w.powers == nil {
		w.powers = plan.NewPowers()
	}
	return w.powers
}

// KeepPatterns copies the block's counts, unless w is nil.
func KeepPatterns(w *Work, patterns *kernel.Patterns) {
	if w != nil {
		w.patterns = append(w.patterns[:0], patterns.Counts(PatternBits)...)
	}
}

// Contents returns the periodogram and the counts. Either is nil if no test made it.
func Contents(w *Work) (powers []float32, patterns []uint32) {
	if w == nil {
		return nil, nil
	}
	return w.powers, w.patterns
}
