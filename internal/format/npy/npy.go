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
	// PrefixSize is enough bytes to know a header and its size.
	PrefixSize = 12
	// maxBytes keeps every offset within an int64.
	maxBytes       = 1 << 59
	maxElementSize = 8 << 10
)

// Header describes an array.
type Header struct {
	Type        word.Format // of the first field
	Fields      []Field     // one without a name, unless the array is structured
	ElementSize int
	Shape       []int64 // without the axes of length 1
	Fortran     bool    // the first axis varies fastest
	Comment     string  // what follows a # after the dictionary, which NumPy ignores
	Size        int     // the offset of the first element
}

// Field is a part of each element.
type Field struct {
	Name   string
	Kind   byte        // NumPy's letter, such as f or U; V for any that holds no plain numbers
	Type   word.Format // of a number, a character, or half a complex number
	Offset int
}

// Is reports whether head begins a .npy file.
func Is(head []byte) bool { return bytes.HasPrefix(head, []byte(magic)) }

// HeaderSize returns the size of a header from its first PrefixSize bytes.
func HeaderSize(head []byte) int {
	switch {
	case len(head) < PrefixSize:
		return PrefixSize
	case head[6] == 1:
		return 10 + int(binary.LittleEndian.Uint16(head[8:]))
	}
	return PrefixSize + int(min(binary.LittleEndian.Uint32(head[8:]), 1<<30))
}

const typePattern = `['"]([<>|=]?)([a-zA-Z])(\d{0,5})(?:\[\w+\])?['"]`

var (
	descrField   = regexp.MustCompile(`['"]descr['"]\s*:\s*(?:()` + typePattern + `|\[(.*)\])`)
	namedField   = regexp.MustCompile(`\(['"]([^'"]*)['"],\s*` + typePattern + `\),?\s*`)
	shapeField   = regexp.MustCompile(`['"]shape['"]\s*:\s*\(([\d\s,L]*)\)`)
	fortranField = regexp.MustCompile(`['"]fortran_order['"]\s*:\s*(True|False)`)
	errDamaged   = errors.New("the .npy header is damaged or cut short: save the array again")
)

// ErrObjects means that an array holds pickled Python objects.
var ErrObjects = errors.New("the array holds Python objects, which are not read: save numbers of one type")

// Parse reads the header at the start of head, which must be that of an array of plain numbers.
func Parse(head []byte) (Header, error) {
	h, err := ParseAny(head)
	if err == nil && (h.Fields[0].Name != "" || strings.IndexByte("biuf", h.Fields[0].Kind) < 0) {
		return Header{}, errors.New("the array holds no plain numbers: save integers, float32 or float64")
	}
	return h, err
}

// ParseAny is Parse for texts, complex numbers and structured arrays too.
func ParseAny(head []byte) (Header, error) {
	if !Is(head) || len(head) < PrefixSize {
		return Header{}, errDamaged
	}
	if version := head[6]; version < 1 || version > 3 {
		return Header{}, fmt.Errorf(".npy version %d is unknown: save the array as version 1, 2 or 3", version)
	}
	h := Header{Size: HeaderSize(head)}
	if h.Size > len(head) {
		return Header{}, errDamaged
	}
	text := string(head[min(10+2*int(head[6]/2), h.Size):h.Size])
	dict, comment, _ := strings.Cut(text, "}")
	_, comment, _ = strings.Cut(comment, "#")
	descr := descrField.FindStringSubmatch(dict)
	shape, fortran := shapeField.FindStringSubmatch(dict), fortranField.FindStringSubmatch(dict)
	if descr == nil || shape == nil || fortran == nil {
		return Header{}, errDamaged
	}
	h.Fortran = fortran[1] == "True"
	h.Comment = strings.TrimSpace(comment)
	if err := h.parseFields(descr); err != nil {
		return Header{}, err
	}
	for _, digits := range strings.FieldsFunc(shape[1], func(r rune) bool { return r < '0' || r > '9' }) {
		n, err := strconv.ParseInt(digits, 10, 64)
		if err != nil || n > maxBytes/max(h.Len()*int64(h.ElementSize), 1) {
			return Header{}, errDamaged
		}
		if n != 1 {
			h.Shape = append(h.Shape, n)
		}
	}
	return h, nil
}

// parseFields takes a match of descrField.
func (h *Header) parseFields(descr []string) error {
	_, spelled, _ := strings.Cut(descr[0], ":")
	errType := fmt.Errorf("the array's type %s is not read: save integers, float32 or float64",
		textio.Quote([]byte(spelled)))
	fields := [][]string{descr}
	if descr[3] == "" {
		fields = namedField.FindAllStringSubmatch(descr[5], -1)
		if len(fields) == 0 || namedField.ReplaceAllString(descr[5], "") != "" { // a field is itself an array
			return errType
		}
	}
	for _, m := range fields {
		size, _ := strconv.Atoi(m[4]) // only an object has none
		f := Field{Name: m[1], Kind: m[3][0], Offset: h.ElementSize}
		f.Type = word.Format{Size: size, Signed: f.Kind == 'i', Float: f.Kind == 'f', BigEndian: m[2] == ">"}
		switch isWord := size == 4 || size == 8 || !f.Type.Float && (size == 1 || size == 2); {
		case f.Kind == 'O':
			return ErrObjects
		case f.Kind == 'U' && size > 0, f.Kind == 'c' && size >= 8:
			f.Type.Size = 4
		case strings.IndexByte("biuf", f.Kind) < 0:
			f.Kind = 'V'
		case !isWord:
			return errType
		}
		if f.Kind == 'U' {
			size *= 4
		}
		h.ElementSize += size
		h.Fields = append(h.Fields, f)
	}
	if len(fields) > 1 && h.ElementSize > maxElementSize {
		return errType
	}
	h.Type = h.Fields[0].Type
	return nil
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
