// Package codes turns the numbers of a file, a pipe or a port into the ADC's own
// codes. A [Survey] collects the values, [Choose] finds their [Scale], and a
// [Mapper] applies it to binary words.
package codes

import (
	"cmp"
	"math"

	"rbglab/device"
	"rbglab/device/internal/grid"
	"rbglab/internal/advice"
	"rbglab/internal/format/word"
)

// MaxBits is the width of the widest ADC.
const MaxBits = 16

// These stand for a value that has no code. They are far below any true code.
const (
	Misfit    = math.MinInt32/2 + iota // off the grid, or outside the ADC's range
	Missing                            // not taken
	OverRange                          // beyond the range, as the instrument says
)

// IsCode tells a code from what stands for none.
func IsCode(code int32) bool { return code > OverRange }

// Scale turns numbers into codes.
type Scale struct {
	Bits   int
	Signed bool
	Notes  []advice.Text // what the user should know of it

	grid    grid.Grid
	exact   bool // values must hit the grid, with no allowance for rounding
	rounds  bool // values need not lie on the grid
	repeats bool // a code fills 16 bits by repeating its top bits
}

// AsTheyStand returns the scale of integers that are codes already.
func AsTheyStand(bits int, signed bool) Scale {
	return Scale{Bits: bits, Signed: signed, grid: grid.Grid{Step: 1}, exact: true}
}

// Rounding returns the scale that rounds values to signed multiples of a step.
func Rounding(bits int, step float64) Scale {
	return Scale{Bits: bits, Signed: true, grid: grid.Grid{Step: step}, rounds: true}
}

// Step returns the difference of the values of neighbouring codes.
func (s Scale) Step() float64 { return s.grid.Step }

// HasOffset reports whether code 0 stands for another value than 0.
func (s Scale) HasOffset() bool { return s.grid.Origin != 0 }

// absence returns Missing, OverRange, or 0 for a value that was measured. SCPI writes infinity as 9.9e37.
func absence(v float64) int32 {
	switch {
	case math.IsNaN(v):
		return Missing
	case math.Abs(v) >= 9.8e37:
		return OverRange
	}
	return 0
}

// Code returns the code of v, or what stands for none.
func (s Scale) Code(v float64) int32 {
	if absent := absence(v); absent != 0 {
		return absent
	}
	code, onGrid := s.nearest(v)
	lowest, highest := device.Info{ADCBits: s.Bits, Signed: s.Signed}.Range()
	if !onGrid || code < lowest || code > highest {
		return Misfit
	}
	return code
}

// Mapper returns a mapper that does what Code does.
func (s Scale) Mapper(format word.Format) *Mapper {
	lowest, highest := device.Info{ADCBits: s.Bits, Signed: s.Signed}.Range()
	r := ruler{origin: s.grid.Origin, step: s.grid.Step, tolerance: 0.2, lowest: float64(lowest),
		highest: float64(highest)}
	switch {
	case s.repeats:
		r.step = math.NaN()
	case s.exact:
		r.tolerance = exactly
	case s.rounds:
		r.tolerance = 0.4999
	}
	return newMapper(format, s.Code, func() ruler { return r })
}

// OnGrid reports whether v would have a code if the ADC's range were wide enough.
func (s Scale) OnGrid(v float64) bool {
	_, onGrid := s.nearest(v)
	return onGrid
}

func (s Scale) nearest(v float64) (code int32, onGrid bool) {
	if s.repeats {
		code = int32(uint16(v)) >> (16 - s.Bits)
		return code, v == float64(code<<(16-s.Bits)|code>>(2*s.Bits-16))
	}
	code, onGrid = s.grid.Code(v)
	if s.exact {
		onGrid = v == s.grid.Origin+float64(code)*s.grid.Step
	}
	return code, onGrid || s.rounds && math.Abs(v) < s.grid.Step*math.MaxInt32+math.Abs(s.grid.Origin)
}

func (s Scale) noted(format string, args ...any) Scale {
	s.Notes = append(s.Notes, advice.Textf(format, args...))
	return s
}

// fitted gives the scale a width that holds the values: the given one, or else
// the narrowest in which ADCs are commonly made.
func (s Scale) fitted(values *Survey, width int, preferSigned bool) (Scale, bool) {
	widths := []int{8, 10, 12, 14, 16}
	if width != 0 || values.Partial {
		widths = []int{cmp.Or(width, MaxBits)}
	}
	for _, s.Bits = range widths {
		for _, s.Signed = range []bool{preferSigned, !preferSigned} {
			if IsCode(s.Code(values.lowest)) && IsCode(s.Code(values.highest)) {
				return s, true
			}
		}
	}
	return s, false
}
