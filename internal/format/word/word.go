// Package word decodes the binary numbers that files hold and devices send.
package word

import (
	"encoding/binary"
	"errors"
	"math"
	"math/bits"
)

// Names lists the formats of integers, and FloatNames those of floating-point numbers.
const (
	Names      = "u8, i8, u16le, i16le, u16be, i16be"
	FloatNames = "f32le, f64le"
)

// ErrWide is about integers that span more than any ADC has codes.
var ErrWide = errors.New("not the codes of an ADC of 16 bits")

// Format is the way in which one number is stored.
type Format struct {
	Size      int // in bytes: 1 to 8, and 2, 4 or 8 for floating point
	Signed    bool
	Float     bool
	BigEndian bool
}

// The formats that several packages name.
var (
	Byte    = Format{Size: 1}
	Float16 = Format{Size: 2, Float: true}
	Float32 = Format{Size: 4, Float: true}
	Float64 = Format{Size: 8, Float: true}
)

// Parse returns the format that has one of the Names.
func Parse(name string) (Format, bool) {
	switch name {
	case "u8", "i8":
		return Format{Size: 1, Signed: name[0] == 'i'}, true
	case "u16le", "i16le", "u16be", "i16be":
		return Format{Size: 2, Signed: name[0] == 'i', BigEndian: name[3] == 'b'}, true
	}
	return Format{}, false
}

// ParseAny is Parse for the FloatNames too.
func ParseAny(name string) (Format, bool) {
	switch name {
	case "f32le":
		return Float32, true
	case "f64le":
		return Float64, true
	}
	return Parse(name)
}

// Bits returns the bit pattern of the number at the start of b.
func (f Format) Bits(b []byte) uint64 {
	var word uint64
	if len(b) >= 8 {
		word = binary.LittleEndian.Uint64(b)
	} else {
		for i, c := range b[:f.Size] {
			word |= uint64(c) << (8 * i)
		}
	}
	unused := uint(64-8*f.Size) & 63
	if f.BigEndian {
		return bits.ReverseBytes64(word) >> unused
	}
	return word << unused >> unused
}

// Value decodes the number at the start of b.
func (f Format) Value(b []byte) float64 {
	word := f.Bits(b)
	unused := uint(64-8*f.Size) & 63
	switch {
	case f.Float && f.Size == 4:
		return float64(math.Float32frombits(uint32(word)))
	case f.Float && f.Size == 8:
		return math.Float64frombits(word)
	case f.Float:
		return half(uint32(word))
	case f.Signed:
		return float64(int64(word<<unused) >> unused)
	}
	return float64(word)
}

// half decodes IEEE 754's binary16, whose exponent is biased by 112 less than that of binary32.
func half(word uint32) float64 {
	if word&0x7c00 == 0x7c00 {
		return math.NaN()
	}
	return math.Ldexp(float64(math.Float32frombits(word>>15<<31|word&0x7fff<<13)), 112)
}

// Append decodes the whole words of data onto dst. They must be integers of one or two bytes.
func (f Format) Append(dst []int32, data []byte) []int32 {
	var sign int32 // flipping the sign bit and subtracting it extends it
	if f.Signed {
		sign = 1 << (8*f.Size - 1)
	}
	if f.Size == 1 {
		for _, b := range data {
			dst = append(dst, int32(b)^sign-sign)
		}
		return dst
	}
	for ; len(data) >= 2; data = data[2:] {
		low, high := int32(data[0]), int32(data[1])
		if f.BigEndian {
			low, high = high, low
		}
		dst = append(dst, (high<<8|low)^sign-sign)
	}
	return dst
}
