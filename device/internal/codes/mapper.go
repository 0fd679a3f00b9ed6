package codes

import (
	"encoding/binary"
	"slices"

	"rbglab/internal/word"
)

// unknown marks a word that has not come yet.
const unknown = Misfit - 1

// Mapper applies a function to binary words. An ADC has few levels, so it remembers the
// result for each bit pattern, and one look-up does byte order, sign, padding and range.
type Mapper struct {
	format word.Format
	code   func(float64) int32
	narrow *[1 << 16]int32 // for words of one or two bytes
	wide   *[1 << 16]slot  // a cache, for the others
	codes  []int32
}

type slot struct {
	pattern uint64
	code    int32
	filled  bool
}

// NewMapper returns a mapper that calls code at least once for each different value.
func NewMapper(format word.Format, code func(float64) int32) *Mapper {
	m := &Mapper{format: format, code: code}
	if format.Size > 2 {
		m.wide = new([1 << 16]slot)
	} else {
		m.narrow = (*[1 << 16]int32)(slices.Repeat([]int32{unknown}, 1<<16))
	}
	return m
}

// Map returns the results for the whole words of data, valid until the next call, and whether all are codes.
func (m *Mapper) Map(data []byte) (codes []int32, all bool) {
	size := m.format.Size
	codes = slices.Grow(m.codes[:0], len(data)/size)[:len(data)/size]
	m.codes = codes
	if size > 2 {
		return codes, IsCode(m.lookUpWide(codes, data))
	}
	done := len(codes) &^ 3
	var lowest int32
	if size == 1 {
		lowest = lookUpBytes(codes, data, m.narrow)
	} else {
		lowest = lookUpWords(codes, data, m.narrow)
	}
	if lowest == unknown {
		done = 0
		lowest = 0
	}
	for i := done; i < len(codes); i++ {
		place := uint16(data[i])
		if size == 2 {
			place = spread(binary.LittleEndian.Uint16(data[2*i:]))
		}
		if m.narrow[place] == unknown {
			m.narrow[place] = m.code(m.format.Value(data[size*i:]))
		}
		codes[i] = m.narrow[place]
		lowest = min(lowest, codes[i])
	}
	return codes, IsCode(lowest)
}

// Leading returns how many results are codes before the first that is none.
func Leading(results []int32) int {
	if n := slices.IndexFunc(results, func(code int32) bool { return !IsCode(code) }); n >= 0 {
		return n
	}
	return len(results)
}

// spread makes the low byte of a place vary, or padded words would all compete for a few cache lines.
func spread(pattern uint16) uint16 { return pattern ^ pattern>>8 }

// lookUpBytes fills codes, four at a time, and returns the lowest of them, or 0 if that is lower.
func lookUpBytes(codes []int32, data []byte, table *[1 << 16]int32) (lowest int32) {
	for ; len(data) >= 4 && len(codes) >= 4; data, codes = data[4:], codes[4:] {
		a, b, c, d := table[data[0]], table[data[1]], table[data[2]], table[data[3]]
		codes[0], codes[1], codes[2], codes[3] = a, b, c, d
		lowest = min(lowest, min(a, b, c, d))
	}
	return lowest
}

// lookUpWords is lookUpBytes for words of two bytes.
func lookUpWords(codes []int32, data []byte, table *[1 << 16]int32) (lowest int32) {
	for ; len(data) >= 8 && len(codes) >= 4; data, codes = data[8:], codes[4:] {
		four := binary.LittleEndian.Uint64(data)
		four ^= four >> 8 & 0x00ff_00ff_00ff_00ff // spread
		a, b, c, d := table[uint16(four)], table[uint16(four>>16)], table[uint16(four>>32)], table[four>>48]
		codes[0], codes[1], codes[2], codes[3] = a, b, c, d
		lowest = min(lowest, min(a, b, c, d))
	}
	return lowest
}

func (m *Mapper) lookUpWide(codes []int32, data []byte) (lowest int32) {
	size := m.format.Size
	for i := 0; i < len(codes); i++ {
		i += lookUpKnown(codes[i:], data[size*i:], size, m.wide)
		if i == len(codes) {
			break
		}
		var last [8]byte
		copy(last[:size], data[size*i:])
		pattern := binary.LittleEndian.Uint64(last[:])
		codes[i] = m.code(m.format.Value(last[:]))
		m.wide[hash(pattern)] = slot{pattern: pattern, code: codes[i], filled: IsCode(codes[i])}
		lowest = min(lowest, codes[i])
	}
	return lowest
}

func hash(pattern uint64) uint64 { return pattern * 0x9e3779b97f4a7c15 >> 48 }

// lookUpKnown fills codes up to the first word that is not in the cache, and returns their number.
func lookUpKnown(codes []int32, data []byte, size int, cache *[1 << 16]slot) int {
	mask := ^uint64(0) >> (64 - 8*size)
	for i := range codes {
		if len(data) < 8 {
			return i
		}
		pattern := binary.LittleEndian.Uint64(data) & mask
		s := &cache[hash(pattern)]
		if s.pattern != pattern || !s.filled {
			return i
		}
		codes[i] = s.code
		data = data[size:]
	}
	return len(codes)
}
