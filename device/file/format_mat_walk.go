package file

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"rbglab/internal/format/word"
)

// A MAT-file of version 5 is a list of elements, each a tag of type and length, and a body padded to
// 8 bytes. A variable is a matrix element, perhaps inside a compressed one. Its body is more elements:
// flags, dimensions, a name, and then numbers or further matrices.

const (
	matHeaderSize = 128
	matMatrix     = 14
	matCompressed = 15

	matCellClass, matStructClass, matCharClass = 1, 2, 4
	matFirstNumberClass, matLastNumberClass    = 6, 15
	matComplexOrLogical                        = 0x800 | 0x200

	matMaxDepth     = 32
	matMaxVariables = 1 << 16
	// matGlimpse is how many of a matrix's first numbers are kept, to tell time from a signal.
	matGlimpse = 256
)

// matWords has the types of element that hold numbers. The last three hold Unicode.
var matWords = map[int64]word.Format{
	1: {Size: 1, Signed: true}, 2: {Size: 1}, 3: {Size: 2, Signed: true}, 4: {Size: 2},
	5: {Size: 4, Signed: true}, 6: {Size: 4}, 7: word.Float32, 9: word.Float64,
	12: {Size: 8, Signed: true}, 13: {Size: 8}, 16: {Size: 1}, 17: {Size: 2}, 18: {Size: 4},
}

var errDamagedMAT = errors.New("the MATLAB file is damaged: copy or save it again")

// matVariable is a matrix of real numbers, or a text.
type matVariable struct {
	name          string // as in MATLAB, such as scope.ch(2).data
	isText        bool
	rows, columns int64 // one column lies after the other
	in            *input
	offset        int64
	word          word.Format
	first         []float64
}

// matWalker lists the variables of a file, down through its structs and cells.
type matWalker struct {
	bigEndian bool
	variables []matVariable
	visited   int
	in        *input // the file, or the compressed element that is being walked
	at        *cursor
}

// matElement is the place of an element's body, and of the next element.
type matElement struct{ kind, start, length, next int64 }

func listMAT(in *input) ([]matVariable, error) {
	w := &matWalker{bigEndian: in.Head[matHeaderSize-2] == 'M'}
	file := in.open()
	for at := int64(matHeaderSize); ; {
		if err := file.skipTo(at); err != nil {
			return nil, err
		}
		if _, err := file.buf.Peek(1); errors.Is(err, io.EOF) {
			return w.variables, nil
		}
		w.in = in
		w.at = file
		e, err := w.element(at)
		if err != nil {
			return nil, err
		}
		next := e.next
		if e.kind == matCompressed {
			next = e.start + e.length
			w.in = in.inflated(e.start, e.length)
			w.at = newCursor(inflate(file, e.start, e.length))
			at = 0
		}
		if _, err := w.matrix(at, "", 0); err != nil {
			return nil, err
		}
		at = next
	}
}

func (w *matWalker) element(at int64) (matElement, error) {
	tag, err := w.at.peek(at, 8)
	if err != nil {
		return matElement{}, err
	}
	f := fields{data: tag, bigEndian: w.bigEndian}
	kind, length := f.uint(0, 4), f.uint(4, 4)
	if small := kind >> 16; small > 4 {
		return matElement{}, errDamagedMAT
	} else if small != 0 { // up to four bytes share the tag's eight
		return matElement{kind: kind & 0xffff, start: at + 4, length: small, next: at + 8}, nil
	}
	return matElement{kind: kind, start: at + 8, length: length, next: at + 8 + (length+7)&^7}, nil
}

// short reads an element that describes a matrix, and moves at past it.
func (w *matWalker) short(at *int64) (fields, error) {
	e, err := w.element(*at)
	if err != nil {
		return fields{}, err
	}
	if e.length > 1<<20 {
		return fields{}, errDamagedMAT
	}
	*at = e.next
	body := make([]byte, e.length)
	if err := w.at.skipTo(e.start); err != nil {
		return fields{}, err
	}
	_, err = io.ReadFull(w.at, body)
	return fields{data: body, bigEndian: w.bigEndian}, expected(err)
}

// matrix walks the element at an offset and returns where it ends. name is "" for a variable, which has its own.
func (w *matWalker) matrix(at int64, name string, depth int) (int64, error) {
	e, err := w.element(at)
	if err != nil {
		return 0, err
	}
	w.visited++
	if w.visited > matMaxVariables || depth > matMaxDepth {
		return 0, errors.New("the MATLAB file has too many variables, or nests them too deep: save the signal alone")
	}
	if e.kind != matMatrix {
		return 0, errDamagedMAT
	}
	if e.length == 0 {
		return e.next, nil
	}
	at = e.start
	var parts [3]fields // flags, dimensions, name
	for i := range parts {
		if parts[i], err = w.short(&at); err != nil {
			return 0, err
		}
	}
	if len(parts[0].data) < 4 {
		return 0, errDamagedMAT
	}
	v := matVariable{name: name + string(parts[2].data), rows: 1, columns: 1}
	for i := 0; i+4 <= len(parts[1].data); i += 4 {
		// Axes of length 1 do not count, and any after the second continue it.
		length := parts[1].uint(i, 4)
		if v.rows == 1 {
			v.rows = length
		} else {
			v.columns = min(v.columns*min(length, 1<<31), 1<<31)
		}
	}
	switch flags := parts[0].uint(0, 4); {
	case flags&0xff == matCellClass:
		err = w.members(at, v, []string{""}, depth)
	case flags&0xff == matStructClass:
		err = w.structure(at, v, depth)
	case flags&0xff == matCharClass:
		v.isText = true
		err = w.numbers(at, v)
	case flags&0xff >= matFirstNumberClass && flags&0xff <= matLastNumberClass && flags&matComplexOrLogical == 0:
		err = w.numbers(at, v)
	}
	if err == nil && w.at.pos > e.next {
		err = errDamagedMAT
	}
	return e.next, err
}

func (w *matWalker) structure(at int64, v matVariable, depth int) error {
	width, err := w.short(&at)
	if err != nil {
		return err
	}
	names, err := w.short(&at)
	if err != nil || len(names.data) == 0 {
		return err
	}
	if len(width.data) != 4 || width.uint(0, 4) == 0 {
		return errDamagedMAT
	}
	var members []string
	for name := range slices.Chunk(names.data, int(min(width.uint(0, 4), 1<<20))) {
		members = append(members, "."+cString(name))
	}
	return w.members(at, v, members, depth)
}

// members walks the matrices in each element of a struct, or of a cell array, whose one member has no name.
func (w *matWalker) members(at int64, v matVariable, members []string, depth int) (err error) {
	for i := range v.rows * v.columns {
		name := v.name
		if members[0] == "" {
			name = fmt.Sprintf("%s{%d}", name, i+1)
		} else if v.rows*v.columns > 1 {
			name = fmt.Sprintf("%s(%d)", name, i+1)
		}
		for _, member := range members {
			if at, err = w.matrix(at, (name + member)[:min(len(name+member), 256)], depth+1); err != nil {
				return err
			}
		}
	}
	return nil
}

func (w *matWalker) numbers(at int64, v matVariable) error {
	e, err := w.element(at)
	if err != nil || e.length == 0 {
		return err
	}
	format, known := matWords[e.kind]
	if !known {
		return errDamagedMAT
	}
	count := e.length / int64(format.Size)
	if !v.isText && (count != v.rows*v.columns || count == 0) {
		return errDamagedMAT
	}
	format.BigEndian = w.bigEndian
	v.word = format
	v.in = w.in
	v.offset = e.start
	data, err := w.at.peek(e.start, int(min(count, matGlimpse))*format.Size)
	if err != nil {
		return err
	}
	for b := range slices.Chunk(data, format.Size) {
		v.first = append(v.first, format.Value(b))
	}
	if v.name != "" { // MATLAB keeps the insides of objects in a matrix without a name
		w.variables = append(w.variables, v)
	}
	return nil
}

func (v matVariable) text() string {
	var text strings.Builder
	for _, c := range v.first {
		text.WriteRune(rune(c))
	}
	return text.String()
}
