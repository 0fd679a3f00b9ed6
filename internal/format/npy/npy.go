// Package npy reads and writes the header of NumPy's .npy format.
package npy

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"rbglab/internal/base/textio"
	"rbglab/internal/format/word"
)

const (
	magic = "\x93NUMPY"
	// maxElements keeps every byte count within an int64.
	maxElements = 1 << 56
)

// Header describes an array.
type Header struct {
	Type    word.Format
	Boolean bool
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
		return Header{}, fmt.Errorf("the array's type %s is not read: save integers, float32 or float64",
			textio.Quote([]byte(kind)))
	}
	h := Header{
		Type: word.Format{
			Size: int(descr[3][0] - '0'), Signed: descr[2] == "i", Float: descr[2] == "f", BigEndian: descr[1] == ">",
		},
		Boolean: descr[2] == "b",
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
func Vector(f word.Format, n int64, comment string) []byte {
	shape := fmt.Sprintf("(%d,),", n)
	text := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': %-22s}", TypeName(f), shape)
	if comment != "" {
		text += " # " + comment
	}
	const prefix, alignment = 10, 64
	text += strings.Repeat(" ", -(prefix+len(text)+1)&(alignment-1)) + "\n"
	return append(binary.LittleEndian.AppendUint16([]byte(magic+"\x01\x00"), uint16(len(text))), text...)
}

// TypeName returns NumPy's name for a format, such as "<i2".
func TypeName(f word.Format) string {
	order := '<'
	if f.Size == 1 {
		order = '|'
	} else if f.BigEndian {
		order = '>'
	}
	kind := 'u'
	if f.Float {
		kind = 'f'
	} else if f.Signed {
		kind = 'i'
	}
	return fmt.Sprintf("%c%c%d", order, kind, f.Size)
}
