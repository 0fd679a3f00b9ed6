// Package arrays finds the columns in a file of binary arrays: NumPy's .npy and .npz, and MATLAB's .mat.
//
// The file of each format lists its variables. This one cuts them into columns, for package table to choose from.
package arrays

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"rbglab/internal/advice"
	"rbglab/internal/base/textio"
	"rbglab/internal/format/input"
	"rbglab/internal/format/sniff"
	"rbglab/internal/format/table"
	"rbglab/internal/format/word"
)

const (
	maxVariables = 1 << 16
	maxColumns   = 1 << 10
	// shortest is the length of the shortest vector that is taken for data beside longer ones.
	shortest = 32
	// firstValues is how many of each variable's numbers are kept. Of a few columns, glimpse values are looked at.
	firstValues, glimpse = 256, 4096
)

var errTooMany = errors.New("the file has too many variables, or nests them too deep: save the data alone")

// Kind is what a variable's elements are.
type Kind int

// The kinds.
const (
	Numbers Kind = iota
	Logical
	Text
	Complex
)

// Variable is a scalar, a text, a vector or a matrix. The file holds so many Runs of so many elements.
type Variable struct {
	Name         string // as in MATLAB, such as scope.ch(2).data; "" in a .npy file
	Kind         Kind
	Word         word.Format
	Runs, Length int64
	ColumnMajor  bool
	First        []float64 // the first elements, as stored

	in     *input.Input
	offset int64
	field  string // of a structured array, whose elements are frame bytes long with this one at lane
	frame  int
	lane   int
	axes   int
}

// Text returns the first elements as characters.
func (v Variable) Text() string {
	var text strings.Builder
	for _, c := range v.First {
		text.WriteRune(rune(c))
	}
	return strings.TrimRight(text.String(), "\x00")
}

// readFirst fills First by a cursor that has not passed the elements yet.
func (v *Variable) readFirst(at *input.Cursor, count int64) error {
	stride := max(v.frame, v.Word.Size)
	data, err := at.Peek(v.offset, int(min(count, firstValues, int64(input.MaxPeek/stride)))*stride)
	if err != nil {
		return err
	}
	for element := range slices.Chunk(data, stride) {
		v.First = append(v.First, v.Word.Value(element[v.lane:]))
	}
	return nil
}

// Column is a vector, one of a few side by side in a matrix, or a whole matrix with a record in each run.
type Column struct {
	Variable
	Label string // such as m(:,2)
	In    *input.Input
	Array input.Array
	// Unclear says why the order of the elements is not known, if it is not.
	Unclear error
}

// File is the content of a file of arrays.
type File struct {
	Variables []Variable
	Columns   []Column
	Table     table.Table // has an entry for each of the Columns
	Notes     []advice.Text
	// Endless says that more arrays follow the first in a pipe.
	Endless bool

	format sniff.Format
	in     *input.Input
}

var listers = map[sniff.Format]func(*input.Input) ([]Variable, error){
	sniff.NumPy:   listNPY,
	sniff.Capture: listNPY,
	sniff.NPZ:     listNPZ,
	sniff.MATLAB:  listMAT5,
	sniff.MATLAB4: listMAT4,
}

// Reads reports whether a format is one of arrays.
func Reads(format sniff.Format) bool { return listers[format] != nil }

// Open lists the columns of a file whose format it [Reads]. Beside numbers, truth values count only if asked for.
func Open(in *input.Input, withLogical bool) (*File, error) {
	variables, err := listers[in.Format](in)
	if err != nil {
		return nil, err
	}
	f := &File{Variables: variables, format: in.Format, in: in}
	f.Table.Numbering = table.AsVariables
	if f.isOneArray() && len(variables) == 1 && variables[0].field == "" && !withLogical {
		f.Table.Numbering = table.ByPosition
	}
	for _, v := range f.longVariables(withLogical) {
		columns, err := v.columns(v.isWideTable)
		if err != nil {
			return nil, err
		}
		f.Columns = append(f.Columns, columns...)
	}
	if len(f.Columns) == 0 {
		return nil, f.explainNoColumns()
	}
	f.Columns = f.Columns[:min(len(f.Columns), maxColumns)]
	return f, f.describe()
}

func (f *File) isOneArray() bool { return f.format == sniff.NumPy || f.format == sniff.Capture }

// IsOneMatrix reports whether all columns lie side by side in one array, where they have no names.
func (f *File) IsOneMatrix() bool {
	return !slices.ContainsFunc(f.Columns, func(c Column) bool { return c.Name != f.Columns[0].Name || c.field != "" })
}

// longVariables leaves out settings, and what else is too short for data.
func (f *File) longVariables(withLogical bool) (long []Variable) {
	holdsData := func(v Variable) bool {
		return v.Runs*v.Length > 0 && (v.Kind == Numbers || v.Kind == Logical && (withLogical || f.isOneArray()))
	}
	var longest int64
	for _, v := range f.Variables {
		if holdsData(v) || v.Kind == Complex {
			longest = max(longest, v.Runs, v.Length)
		}
	}
	for _, v := range f.Variables {
		if holdsData(v) && (f.isOneArray() || max(v.Runs, v.Length) >= max(min(longest, shortest), 2)) {
			long = append(long, v)
		}
	}
	return long
}

func (f *File) explainNoColumns() error {
	if slices.ContainsFunc(f.Variables, func(v Variable) bool { return v.Kind == Complex }) {
		return table.ErrComplex
	}
	return errors.New("the file has no vector of real numbers, other than time: " +
		"save the data as one, not in a table or an object")
}

// Explain gives the error of a choice among the columns its true cause.
func (f *File) Explain(err error) error {
	if errors.Is(err, table.ErrNoSignal) {
		return f.explainNoColumns()
	}
	return err
}

// describe fills the table.
func (f *File) describe() error {
	const few = 32
	for i, c := range f.Columns {
		if err := c.In.Check(c.Array); err != nil {
			return err
		}
		length := c.Array.Record(0).Samples
		values := c.First
		if isKept := c.Runs == 1 && len(f.Columns) > few; !isKept {
			var err error
			if values, err = c.values(min(length, glimpse)); err != nil {
				return err
			}
		}
		d := table.Column{Values: values, Place: i + 1, Name: c.Label, Variable: c.Name, Length: length}
		if isWhole := c.Label == c.Name || c.field != ""; isWhole && c.Label != "" {
			d.Titles = []string{c.Label[strings.LastIndexByte(c.Label, '.')+1:]}
		}
		f.Table.Columns = append(f.Table.Columns, d)
	}
	return nil
}

func (c Column) values(count int64) (values []float64, _ error) {
	err := c.In.Each(c.Array, 0, count, func(v float64) { values = append(values, v) })
	return values, err
}

// columns cuts a variable up. A matrix with two long axes is a stack of records, unless isTable says otherwise.
func (v Variable) columns(isTable func(first, second Column) (bool, error)) ([]Column, error) {
	each := func(count int64, column func(int64) Column) (all []Column) {
		for i := range count {
			all = append(all, column(i))
		}
		return all
	}
	count, column := v.Runs, v.run
	if v.Length < v.Runs {
		count, column = v.Length, v.across
	}
	switch {
	case v.axes > 2 || v.Runs == 1 || v.field != "":
	case count <= table.MaxChannels:
		return each(count, column), nil
	case count <= maxColumns:
		if yes, err := isTable(column(0), column(1)); yes || err != nil {
			return each(count, column), err
		}
	}
	return []Column{v.whole()}, nil
}

// isWideTable reports whether a matrix of many channels begins with their clock.
func (v Variable) isWideTable(first, second Column) (bool, error) {
	length := min(max(v.Runs, v.Length), glimpse)
	clock, err := first.values(length)
	if err != nil || length < shortest || !(table.Column{Values: clock}).Drifts() {
		return false, err
	}
	next, err := second.values(length)
	return !(table.Column{Values: next}).Drifts(), err
}

func (v Variable) runBytes() int64 { return v.Length * int64(max(v.frame, v.Word.Size)) }

func (v Variable) column(label string, a input.Array) Column {
	a.Word = v.Word
	if v.Name == "" {
		label = ""
	}
	name := strings.Trim(v.Name+"."+v.field, ".")
	return Column{Variable: v, Label: name + label, In: v.in, Array: a}
}

// index writes the place of a row or a column as the file's own language does.
func (v Variable) index(i int64, isRun bool) string {
	switch {
	case v.axes == 0 && isRun:
		return fmt.Sprintf("(:,%d)", i+1)
	case v.axes == 0:
		return fmt.Sprintf("(%d,:)", i+1)
	case isRun == v.ColumnMajor:
		return fmt.Sprintf("[:,%d]", i)
	}
	return fmt.Sprintf("[%d]", i)
}

// run returns one run of a matrix.
func (v Variable) run(i int64) Column {
	record := input.EvenRecords(v.offset+i*v.runBytes(), v.Length, 0)
	return v.column(v.index(i, true), input.Array{Records: 1, Record: record})
}

// across returns one element of each run.
func (v Variable) across(i int64) Column {
	return v.column(v.index(i, false), input.Array{
		Frame: int(v.runBytes()), Lane: int(i) * v.Word.Size, Records: 1,
		Record: input.EvenRecords(v.offset, v.Runs, 0),
	})
}

// whole returns all elements as they are stored, with each run as a record.
func (v Variable) whole() Column {
	c := v.column("", input.Array{
		Frame: v.frame, Lane: v.lane, Records: v.Runs, Record: input.EvenRecords(v.offset, v.Length, v.runBytes()),
	})
	switch {
	case v.Runs == 1 || !v.ColumnMajor:
	case v.axes > 0:
		c.Unclear = errors.New("the array is in Fortran order, so its records are unclear: " +
			"save numpy.ascontiguousarray(a), one record a row")
	case v.Runs > v.Length:
		c.Unclear = fmt.Errorf("the records of the %d by %d matrix %s are unclear: "+
			"save one record a column, longer than a row, or a vector", v.Length, v.Runs, textio.Quote([]byte(v.Name)))
	}
	return c
}

// Axes returns how many axes longer than 1 a NumPy array has. It is 0 for MATLAB, whose further axes
// continue the second.
func (v Variable) Axes() int { return v.axes }

// Select returns the columns from one index up to another, which are read row by row if they are several.
// It goes on into the arrays that follow the first in a .npy file.
func (f *File) Select(from, to int) (Column, error) {
	c, err := join(f.Columns[from:to])
	if err != nil || f.format != sniff.NumPy {
		return c, err
	}
	return c, f.continueNPY(&c, from, to)
}

func join(columns []Column) (Column, error) {
	c, count := columns[0], len(columns)
	switch {
	case count == 1:
		return c, c.Unclear
	case c.ColumnMajor || c.field != "":
		return c, advice.Errorf("the matrix is stored column by column, so the order of its bits is unclear").
			Try("save them as a vector, or give %v for one column", advice.Channel)
	case c.Array.Frame != 0:
		c.Array.Word.Size *= count
	default:
		c.Array.Records = int64(count)
		c.Array.Record = input.EvenRecords(c.Array.Record(0).Offset, c.Length, c.runBytes())
	}
	c.Label = c.Name
	return c, nil
}
