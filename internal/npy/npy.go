// Package npy reads and writes the header of NumPy's .npy format, and decodes
// the numbers that such arrays hold.
package npy

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"math/bits"
	"regexp"
	"strconv"
	"strings"

	"rbglab/internal/textio"
)

const (
	magic = "\x93NUMPY"
	// maxElements keeps every byte count within an int64.
	maxElements = 1 << 56
)

// Header describes an array.
type Header struct {
	Type    Type
	Shape   []int64 // without the axes of length 1
	Fortran bool    // the first axis varies fastest
	Comment string  // what follows a # after the dictionary, which NumPy ignores
	Size    int     // the offset of the first element
}

// Is reports whether head begins a .npy file.
func Is(head []byte) bool { return bytes.HasPrefix(head, []byte(magic)) }

var (
	descrField   = regexp.MustCompile(`['"]descr['"]\s*:\s*['"]([<>|=]?)([biuf])([1248])['"]`)
	shapeField   = regexp.MustCompile(`['"]shape['"]\s*:\s*\(([\d\s,L]*)\)`)
	fortranField = regexp.MustCompile(`['"]fortran_order['"]\s*:\s*(True|False)`)
	errDamaged   = errors.New("the .npy header is damaged or cut short: save the array again")
)

// Parse reads the header at the start of head.
func Parse(head []byte) (Header, error) {
	if !Is(head) || len(head) < 12 {
		return Header{}, errDamaged
	}
	start, length := int64(10), int64(binary.LittleEndian.Uint16(head[8:]))
	switch version := head[6]; version {
	case 1:
	case 2, 3:
		start, length = 12, int64(binary.LittleEndian.Uint32(head[8:]))
	default:
		return Header{}, fmt.Errorf(".npy version %d is unknown: save the array as version 1, 2 or 3", version)
	}
	if start+length > int64(len(head)) {
		return Header{}, errDamaged
	}
	dict, comment, _ := strings.Cut(string(head[start:start+length]), "#")
	shape, fortran := shapeField.FindStringSubmatch(dict), fortranField.FindStringSubmatch(dict)
	if shape == nil || fortran == nil {
		return Header{}, errDamaged
	}
	descr := descrField.FindStringSubmatch(dict)
	if descr == nil || descr[2] == "f" && descr[3] < "4" {
		_, kind, _ := strings.Cut(dict, ":")
		kind, _, _ = strings.Cut(kind, ",")
		return Header{}, fmt.Errorf("the array's type %s is not read: save integers, float32 or float64", textio.Quote([]byte(kind)))
	}
	h := Header{
		Type:    Type{Kind: descr[2][0], Size: int(descr[3][0] - '0'), BigEndian: descr[1] == ">"},
		Fortran: fortran[1] == "True",
		Comment: strings.TrimSpace(comment),
		Size:    int(start + length),
	}
	for _, digits := range strings.FieldsFunc(shape[1], func(r rune) bool { return r < '0' || r > '9' }) {
		n, err := strconv.ParseInt(digits, 10, 64)
		if err != nil || n > maxElements/max(h.Len(), 1) {
			return Header{}, errDamaged
		}
		if n != 1 {
			h.Shape = append(h.Shape, n)
		}
	}
	return h, nil
}

// Len is the number of elements.
func (h Header) Len() int64 {
	n := int64(1)
	for _, axis := range h.Shape {
		n *= axis
	}
	return n
}

// Vector returns the header of a one-dimensional array. Its size does not
// depend on n, so it can be rewritten in place as the array grows.
func Vector(t Type, n int64, comment string) []byte {
	text := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': %-22s}", t, fmt.Sprintf("(%d,),", n))
	if comment != "" {
		text += " # " + comment
	}
	const prefix, alignment = 10, 64
	text += strings.Repeat(" ", -(prefix+len(text)+1)&(alignment-1)) + "\n"
	return append(binary.LittleEndian.AppendUint16([]byte(magic+"\x01\x00"), uint16(len(text))), text...)
}

// Type is the way in which one number is stored.
type Type struct {
	Kind      byte // 'b' boolean, 'i' signed, 'u' unsigned, 'f' floating point
	Size      int  // bytes: 1 to 8, and 4 or 8 for floating point
	BigEndian bool
}

// String returns NumPy's name for the type, such as "<i2".
func (t Type) String() string {
	order := '<'
	if t.Size == 1 {
		order = '|'
	} else if t.BigEndian {
		order = '>'
	}
	return fmt.Sprintf("%c%c%d", order, t.Kind, t.Size)
}

// Value decodes the number at the start of b.
func (t Type) Value(b []byte) float64 {
	var word uint64
	if len(b) >= 8 {
		word = binary.LittleEndian.Uint64(b)
	} else {
		for i, c := range b[:t.Size] {
			word |= uint64(c) << (8 * i)
		}
	}
	unused := uint(64-8*t.Size) & 63
	if t.BigEndian {
		word = bits.ReverseBytes64(word) >> unused
	} else {
		word = word << unused >> unused
	}
	switch {
	case t.Kind == 'f' && t.Size == 4:
		return float64(math.Float32frombits(uint32(word)))
	case t.Kind == 'f':
		return math.Float64frombits(word)
	case t.Kind == 'i':
		return float64(int64(word<<unused) >> unused)
	}
	return float64(word)
}
