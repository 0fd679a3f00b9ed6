package arrays

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"rbglab/internal/base/textio"
	"rbglab/internal/format/input"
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
	matComplex, matLogical                     = 0x800, 0x200

	matMaxDepth = 32
)

// matWords has the types of element that hold numbers. The last three hold Unicode.
var matWords = map[int64]word.Format{
	1: {Size: 1, Signed: true}, 2: {Size: 1}, 3: {Size: 2, Signed: true}, 4: {Size: 2},
	5: {Size: 4, Signed: true}, 6: {Size: 4}, 7: word.Float32, 9: word.Float64,
	12: {Size: 8, Signed: true}, 13: {Size: 8}, 16: {Size: 1}, 17: {Size: 2}, 18: {Size: 4},
}

var errDamagedMAT = errors.New("the MATLAB file is damaged: copy or save it again")

// matVariable returns a variable with the shape of a matrix.
func matVariable(name string, rows, columns int64) Variable {
	if rows == 1 {
		rows, columns = columns, rows
	}
	return Variable{Name: name, Runs: columns, Length: rows, ColumnMajor: true}
}

// cString returns a name without its padding.
func cString(field []byte) string {
	text, _, _ := strings.Cut(string(field), "\x00")
	return text
}

// matWalker lists the variables of a file, down through its structs and cells.
type matWalker struct {
	bigEndian bool
	variables []Variable
	visited   int
	in        *input.Input // the file, or the compressed element that is being walked
	at        *input.Cursor
}

// matElement is the place of an element's body, and of the next element.
type matElement struct{ kind, start, length, next int64 }

func listMAT5(in *input.Input) ([]Variable, error) {
	w := &matWalker{bigEndian: in.Head[matHeaderSize-2] == 'M'}
	file := in.Open()
	for at := int64(matHeaderSize); ; {
		if ends, err := file.EndsAt(at); ends || err != nil {
			return w.variables, err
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
			w.in = input.Part(func() io.Reader { return inflate(in.Open(), e) })
			w.at = input.NewCursor(inflate(file, e))
			at = 0
		}
		if _, err := w.matrix(at, "", 0); err != nil {
			return nil, err
		}
		at = next
	}
}

func inflate(c *input.Cursor, e matElement) io.Reader {
	if err := c.SkipTo(e.start); err != nil {
		return textio.Failing(err)
	}
	return textio.Inflate(io.LimitReader(c, e.length))
}

func (w *matWalker) element(at int64) (matElement, error) {
	tag, err := w.at.Peek(at, 8)
	if err != nil {
		return matElement{}, err
	}
	f := input.Fields{Data: tag, BigEndian: w.bigEndian}
	kind, length := f.Uint(0, 4), f.Uint(4, 4)
	if small := kind >> 16; small > 4 {
		return matElement{}, errDamagedMAT
	} else if small != 0 { // up to four bytes share the tag's eight
		return matElement{kind: kind & 0xffff, start: at + 4, length: small, next: at + 8}, nil
	}
	return matElement{kind: kind, start: at + 8, length: length, next: at + 8 + (length+7)&^7}, nil
}

// short reads an element that describes a matrix, and moves at past it.
func (w *matWalker) short(at *int64) (input.Fields, error) {
	e, err := w.element(*at)
	if err != nil {
		return input.Fields{}, err
	}
	if e.length > 1<<20 {
		return input.Fields{}, errDamagedMAT
	}
	*at = e.next
	body := make([]byte, e.length)
	if err := w.at.SkipTo(e.start); err != nil {
		return input.Fields{}, err
	}
	_, err = io.ReadFull(w.at, body)
	return input.Fields{Data: body, BigEndian: w.bigEndian}, input.Expected(err)
}

// matrix walks the element at an offset and returns where it ends. name is "" for a variable, which has its own.
func (w *matWalker) matrix(at int64, name string, depth int) (int64, error) {
	e, err := w.element(at)
	if err != nil {
		return 0, err
	}
	w.visited++
	if w.visited > maxVariables || depth > matMaxDepth {
		return 0, errTooMany
	}
	if e.kind != matMatrix {
		return 0, errDamagedMAT
	}
	if e.length == 0 {
		return e.next, nil
	}
	at = e.start
	var parts [3]input.Fields // flags, dimensions, name
	for i := range parts {
		if parts[i], err = w.short(&at); err != nil {
			return 0, err
		}
	}
	if len(parts[0].Data) < 4 {
		return 0, errDamagedMAT
	}
	rows, columns := int64(1), int64(1)
	for i := 0; i+4 <= len(parts[1].Data); i += 4 {
		// Axes of length 1 do not count, and any after the second continue it.
		length := parts[1].Uint(i, 4)
		if rows == 1 {
			rows = length
		} else {
			columns = min(columns*min(length, 1<<31), 1<<31)
		}
	}
	v := matVariable(name+string(parts[2].Data), rows, columns)
	switch flags := parts[0].Uint(0, 4); {
	case flags&0xff == matCellClass:
		err = w.members(at, v, []string{""}, depth)
	case flags&0xff == matStructClass:
		err = w.structure(at, v, depth)
	case flags&0xff == matCharClass:
		v.Kind = Text
		err = w.numbers(at, v)
	case flags&0xff >= matFirstNumberClass && flags&0xff <= matLastNumberClass:
		v.Kind = map[int64]Kind{matComplex: Complex, matLogical: Logical}[flags&(matComplex|matLogical)]
		err = w.numbers(at, v)
	}
	if err == nil && w.at.Pos > e.next {
		err = errDamagedMAT
	}
	return e.next, err
}

func (w *matWalker) structure(at int64, v Variable, depth int) error {
	width, err := w.short(&at)
	if err != nil {
		return err
	}
	names, err := w.short(&at)
	if err != nil || len(names.Data) == 0 {
		return err
	}
	if len(width.Data) != 4 || width.Uint(0, 4) == 0 {
		return errDamagedMAT
	}
	var members []string
	for name := range slices.Chunk(names.Data, int(min(width.Uint(0, 4), 1<<20))) {
		members = append(members, "."+cString(name))
	}
	return w.members(at, v, members, depth)
}

// members walks the matrices in each element of a struct, or of a cell array, whose one member has no name.
func (w *matWalker) members(at int64, v Variable, members []string, depth int) (err error) {
	for i := range v.Length * v.Runs {
		name := v.Name
		if members[0] == "" {
			name = fmt.Sprintf("%s{%d}", name, i+1)
		} else if v.Length*v.Runs > 1 {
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

func (w *matWalker) numbers(at int64, v Variable) error {
	e, err := w.element(at)
	if err != nil || e.length == 0 {
		return err
	}
	format, known := matWords[e.kind]
	if !known {
		return errDamagedMAT
	}
	count := e.length / int64(format.Size)
	if v.Kind != Text && (count != v.Length*v.Runs || count == 0) {
		return errDamagedMAT
	}
	format.BigEndian = w.bigEndian
	v.Word = format
	v.in = w.in
	v.offset = e.start
	if err := v.readFirst(w.at, count); err != nil {
		return err
	}
	if v.Name != "" { // MATLAB keeps the insides of objects in a matrix without a name
		w.variables = append(w.variables, v)
	}
	return nil
}
