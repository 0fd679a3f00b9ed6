package file

import (
	"encoding/binary"
	"slices"

	"rbglab/internal/advice"
)

func (c *Capture) encode(codes []int32) error {
	size := len(codes) * c.header.word.Size
	buf := slices.Grow(c.buf[:0], size)[:size]
	c.buf = buf
	lowest, highest := c.info.Range()
	var used int32
	if size == len(codes) {
		used = putBytes(buf, codes, lowest)
	} else {
		used = putWords(buf, codes, lowest)
	}
	if used>>c.info.ADCBits == 0 {
		return nil
	}
	i := slices.IndexFunc(codes, func(code int32) bool { return code < lowest || code > highest })
	return advice.Errorf("code %d is outside the range of the %d-bit ADC", codes[i], c.info.ADCBits).
		Try("check %v", advice.ADCBits)
}

// putBytes stores codes, and returns all the bits that they use when counted from the lowest code.
func putBytes(buf []byte, codes []int32, lowest int32) (used int32) {
	for ; len(codes) >= 4 && len(buf) >= 4; codes, buf = codes[4:], buf[4:] {
		a, b, c, d := codes[0], codes[1], codes[2], codes[3]
		buf[0], buf[1], buf[2], buf[3] = byte(a), byte(b), byte(c), byte(d)
		used |= (a - lowest) | (b - lowest) | (c - lowest) | (d - lowest)
	}
	for i, code := range codes {
		buf[i] = byte(code)
		used |= code - lowest
	}
	return used
}

// putWords is putBytes for codes of two bytes.
func putWords(buf []byte, codes []int32, lowest int32) (used int32) {
	for ; len(codes) >= 2 && len(buf) >= 4; codes, buf = codes[2:], buf[4:] {
		a, b := codes[0], codes[1]
		binary.LittleEndian.PutUint32(buf, uint32(uint16(a))|uint32(b)<<16)
		used |= (a - lowest) | (b - lowest)
	}
	for _, code := range codes {
		binary.LittleEndian.PutUint16(buf, uint16(code))
		used |= code - lowest
	}
	return used
}
