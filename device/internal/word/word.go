// Package word reads the binary samples that live devices send.
package word

// Names lists the formats, for messages.
const Names = "u8, i8, u16le, i16le, u16be, i16be"

// Format is the encoding of one sample.
type Format struct {
	Size      int // in bytes: 1 or 2
	Signed    bool
	BigEndian bool
}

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

// Append decodes the whole words of data onto dst.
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
