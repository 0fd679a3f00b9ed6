package codes

import (
	"encoding/binary"
	"math"
	"slices"

	"rbglab/internal/format/word"
)

// ruler describes the values that plainly have a code, so that they need no closer look.
type ruler struct {
	origin, step    float64 // a step of NaN lets no value pass
	tolerance       float64 // in steps
	lowest, highest float64 // codes
}

// exactly is the tolerance that allows only for the rounding of float64.
const exactly = 1e-9

// A snapper fills codes from words while these fit a ruler, and returns how many it did. It may stop a few early.
type snapper func(codes []int32, data []byte, r ruler) int

func plainSnapper(f word.Format) snapper {
	return func(codes []int32, data []byte, r ruler) int {
		perStep := 1 / r.step
		for i := range codes {
			var v float64
			switch b := data[i*f.Size:]; f {
			case word.Float32:
				v = float64(math.Float32frombits(binary.LittleEndian.Uint32(b)))
			case word.Float64:
				v = math.Float64frombits(binary.LittleEndian.Uint64(b))
			default:
				v = f.Value(b)
			}
			steps := (v - r.origin) * perStep
			code := math.Floor(steps + 0.5)
			if !(math.Abs(steps-code) <= r.tolerance && code >= r.lowest && code <= r.highest) {
				return i
			}
			codes[i] = int32(code)
		}
		return len(codes)
	}
}

// Mapper turns binary words into codes.
type Mapper struct {
	format word.Format
	code   func(float64) int32
	ruler  func() ruler
	snap   snapper // nil if the table is faster
	table  []int32 // of each bit pattern of one or two bytes, once the ruler has failed
	codes  []int32
}

func newMapper(format word.Format, code func(float64) int32, r func() ruler) *Mapper {
	m := &Mapper{format: format, code: code, ruler: r, snap: fastSnapper(format)}
	if m.snap == nil && format.Size > 2 {
		m.snap = plainSnapper(format)
	}
	return m
}

// Map returns the results for the whole words of data, valid until the next call, and whether all are codes.
func (m *Mapper) Map(data []byte) (codes []int32, all bool) {
	const closerLook = 16 // words, which covers what a snapper leaves at the end
	size := m.format.Size
	codes = slices.Grow(m.codes[:0], len(data)/size)[:len(data)/size]
	m.codes = codes
	r := m.ruler()
	var lowest int32
	for i := 0; i < len(codes); {
		if m.snap != nil {
			i += m.snap(codes[i:], data[size*i:], r)
		}
		if size <= 2 && len(codes)-i > closerLook {
			return codes, IsCode(m.lookUp(codes[i:], data[size*i:]))
		}
		for end := min(i+closerLook, len(codes)); i < end; i++ {
			codes[i] = m.code(m.format.Value(data[size*i:]))
			lowest = min(lowest, codes[i])
		}
	}
	return codes, IsCode(lowest)
}

// lookUp fills codes and returns the lowest of them, or 0 if that is lower.
func (m *Mapper) lookUp(codes []int32, data []byte) (lowest int32) {
	for pattern := len(m.table); pattern < 1<<(8*m.format.Size); pattern++ {
		m.table = append(m.table, m.code(m.format.Value([]byte{byte(pattern), byte(pattern >> 8)})))
	}
	table := m.table
	if m.format.Size == 1 {
		for i, b := range data {
			codes[i] = table[b]
			lowest = min(lowest, table[b])
		}
		return lowest
	}
	for i := range codes {
		code := table[binary.LittleEndian.Uint16(data[2*i:])]
		codes[i] = code
		lowest = min(lowest, code)
	}
	return lowest
}

// Leading returns how many results are codes before the first that is none.
func Leading(results []int32) int {
	if n := slices.IndexFunc(results, func(code int32) bool { return !IsCode(code) }); n >= 0 {
		return n
	}
	return len(results)
}
