package codes

import (
	"encoding/binary"
	"maps"
	"math"
	"slices"

	"rbglab/device/internal/grid"
	"rbglab/internal/format/word"
)

// Survey is what a look at some or all of the values has shown.
type Survey struct {
	Partial bool    // other values may follow
	Digit   float64 // the value of the last digit that a text has printed

	levels          map[float64]struct{}
	lowest, highest float64
	fractions       bool
}

// Add notes a value. It returns 0, or what stands for no code.
func (s *Survey) Add(v float64) int32 {
	if absent := absence(v); absent != 0 {
		return absent
	}
	if s.levels == nil {
		s.levels = map[float64]struct{}{}
		s.lowest, s.highest = v, v
	}
	s.lowest, s.highest = min(s.lowest, v), max(s.highest, v)
	s.fractions = s.fractions || v != math.Trunc(v)
	if !s.tooMany() {
		s.levels[v] = struct{}{}
	}
	return 0
}

// Mapper returns a mapper that adds words of more than two bytes. Its codes mean nothing.
//
// Once the values so far lie on a grid, those on it and within their range tell nothing new, and are passed over.
func (s *Survey) Mapper(format word.Format) *Mapper {
	r := ruler{step: math.NaN()}
	calls := 0
	return newMapper(format, s.Add, func() ruler {
		calls++
		if calls&(calls-1) != 0 || s.tooMany() { // finding the grid takes a while, so do it ever more rarely
			return r
		}
		if g, err := grid.Find(slices.Collect(maps.Keys(s.levels))); err == nil {
			r = ruler{origin: g.Origin, step: g.Step, tolerance: exactly, highest: float64(g.Levels - 1)}
			if s.fractions && s.Levels() >= enoughLevels {
				r.tolerance = 0.05
			} else if s.fractions && g.Levels > 1 {
				r.tolerance = 1e-4
			}
		}
		return r
	})
}

// AddWords is Add for the words of one or two bytes that next returns, up to an error, which it returns.
func (s *Survey) AddWords(format word.Format, next func() ([]byte, error)) error {
	var seen [1 << 16]bool
	data, err := next()
	for ; err == nil; data, err = next() {
		for ; format.Size == 2 && len(data) >= 8; data = data[8:] {
			four := binary.LittleEndian.Uint64(data)
			seen[uint16(four)], seen[uint16(four>>16)], seen[uint16(four>>32)], seen[four>>48] = true, true, true, true
		}
		for ; len(data) > 0; data = data[format.Size:] {
			seen[word.Format{Size: format.Size}.Bits(data)] = true
		}
	}
	for pattern, occurs := range seen[:] {
		if occurs {
			s.Add(format.Value([]byte{byte(pattern), byte(pattern >> 8)}))
		}
	}
	return err
}

// tooMany reports whether no ADC has so many levels, even if rounding spells some in two ways.
func (s *Survey) tooMany() bool { return len(s.levels) > 2*grid.MaxLevels }

// Levels returns the number of different values.
func (s *Survey) Levels() int { return len(s.levels) }

// Integers reports whether all values are.
func (s *Survey) Integers() bool { return !s.fractions }
