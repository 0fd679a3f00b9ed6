package arrays

import (
	"archive/zip"
	"cmp"
	"errors"
	"io"
	"strings"

	"rbglab/internal/advice"
	"rbglab/internal/base/textio"
	"rbglab/internal/format/input"
	"rbglab/internal/format/npy"
	"rbglab/internal/format/table"
)

// npyVariables returns the array with a header at an offset, or each of its fields, and where the array ends.
func npyVariables(in *input.Input, h npy.Header, offset int64) (variables []Variable, end int64) {
	v := Variable{Word: h.Type, Runs: 1, Length: h.Len(), in: in, offset: offset + int64(h.Size)}
	v.axes = max(len(h.Shape), 1)
	if len(h.Shape) > 1 && v.Length > 0 {
		v.ColumnMajor = h.Fortran
		v.Length = h.Shape[len(h.Shape)-1]
		if h.Fortran {
			v.Length = h.Shape[0]
		}
		v.Runs = h.Len() / v.Length
	}
	for _, field := range h.Fields {
		v.Word = field.Type
		v.Kind = map[byte]Kind{'b': Logical, 'c': Complex, 'U': Text}[field.Kind]
		if field.Name != "" {
			v.field, v.frame, v.lane = field.Name, h.ElementSize, field.Offset
		}
		if strings.IndexByte("biufcU", field.Kind) >= 0 {
			variables = append(variables, v)
		}
	}
	return variables, v.offset + h.Len()*int64(h.ElementSize)
}

func listNPY(in *input.Input) ([]Variable, error) {
	h, err := npy.ParseAny(in.Head)
	if err != nil {
		return nil, err
	}
	if h.Len() == 0 {
		return nil, errors.New("the array is empty, so the file holds no samples and no bits: check what wrote it")
	}
	variables, _ := npyVariables(in, h, 0)
	return variables, nil
}

// sequence steps through the arrays that a program has saved into one file or pipe, one after another.
type sequence struct {
	file     *File
	at       *input.Cursor
	from, to int
	end      int64 // of the current array
}

var errUnlike = errors.New("a later array has another type or other columns than the first: save them all alike")

// next returns the chosen column of the next array that is not empty, or io.EOF.
func (s *sequence) next() (Column, error) {
	for {
		if ends, err := s.at.EndsAt(s.end); ends || err != nil {
			return Column{}, cmp.Or(err, io.EOF)
		}
		// A writer may pause after any array, so ask for no more than the header.
		prefix, _ := s.at.Peek(s.end, npy.PrefixSize)
		if !npy.Is(prefix) {
			return Column{}, errUnlike
		}
		head, _ := s.at.Peek(s.end, min(npy.HeaderSize(prefix), input.MaxPeek))
		h, err := npy.ParseAny(head)
		if err != nil {
			return Column{}, err
		}
		var variables []Variable
		variables, s.end = npyVariables(s.file.in, h, s.end)
		if h.Len() > 0 {
			return s.choose(variables)
		}
	}
}

func (s *sequence) choose(variables []Variable) (Column, error) {
	first := s.file.Columns
	var columns []Column
	for _, v := range (&File{Variables: variables, format: s.file.format}).longVariables(true) {
		more, _ := v.columns(func(_, _ Column) (bool, error) { return len(first) > 1, nil })
		columns = append(columns, more...)
	}
	if len(columns) != len(first) {
		return Column{}, errUnlike
	}
	c, like := columns[s.from], first[s.from]
	if c.Word != like.Word || c.Array.Frame != like.Array.Frame || c.Array.Lane != like.Array.Lane {
		return Column{}, errUnlike
	}
	return join(columns[s.from:s.to])
}

// continueNPY makes each further array of a .npy file a record of a column, if the second is like the first.
func (f *File) continueNPY(c *Column, from, to int) error {
	end := c.offset + c.Runs*c.runBytes()
	probe := sequence{file: f, at: f.in.Open(), from: from, to: to, end: end}
	second, err := probe.next()
	var values []float64
	if err == nil && to-from == 1 {
		values, err = second.values(min(second.Array.Record(0).Samples, firstValues))
	}
	isClock := table.Column{Values: values}.Drifts() && !f.Table.Columns[from].Drifts()
	switch {
	case errors.Is(err, io.EOF):
		return nil
	case errors.Is(err, input.ErrCutShort):
		return err
	case err != nil || isClock:
		f.Notes = append(f.Notes, advice.Textf("what follows the first array is not like it, and is left out"))
		return nil
	}
	f.Endless = f.in.IsPipe()
	f.Notes = append(f.Notes, advice.Textf("each of the arrays is read as a record"))
	first := c.Array
	c.Array.Spans = func(at *input.Cursor) func() (input.Span, error) {
		s := sequence{file: f, at: at, from: from, to: to, end: end}
		records := first.EachRecord()
		return func() (input.Span, error) {
			span, err := records()
			if err == nil {
				return span, nil
			}
			next, err := s.next()
			if err != nil {
				return input.Span{}, err
			}
			records = next.Array.EachRecord()
			return records()
		}
	}
	return nil
}

var errDamagedNPZ = errors.New("the .npz file is damaged or cut short: copy or save it again")

// listNPZ lists the arrays of a zip archive. Each is unpacked anew for every pass, so none is ever held whole.
func listNPZ(in *input.Input) (variables []Variable, _ error) {
	content, err := in.Seekable()
	if err != nil {
		return nil, err
	}
	archive, err := zip.NewReader(content, content.Size())
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return nil, errDamagedNPZ
	}
	if len(archive.File) > maxVariables {
		return nil, errTooMany
	}
	for _, member := range archive.File {
		name, isArray := strings.CutSuffix(member.Name, ".npy")
		if !isArray {
			continue
		}
		more, err := memberVariables(member, name)
		if err != nil {
			return nil, advice.Wrapf("array %s: %v", textio.Quote([]byte(name)), err)
		}
		variables = append(variables, more...)
	}
	return variables, nil
}

func memberVariables(member *zip.File, name string) ([]Variable, error) {
	in := input.Part(func() io.Reader {
		r, err := member.Open()
		if err != nil {
			return textio.Failing(errDamagedNPZ)
		}
		return memberReader{r}
	})
	at := in.Open()
	head, err := at.Peek(0, input.MaxPeek)
	if err != nil && !errors.Is(err, input.ErrCutShort) {
		return nil, err
	}
	h, err := npy.ParseAny(head)
	if errors.Is(err, npy.ErrObjects) { // such as a dictionary of settings
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	variables, end := npyVariables(in, h, 0)
	if uint64(end) > member.UncompressedSize64 {
		return nil, input.ErrCutShort
	}
	for i := range variables {
		v := &variables[i]
		v.Name = name
		count := h.Len()
		if v.Kind == Text && v.field == "" {
			count = min(count, 1) * int64(h.ElementSize/v.Word.Size)
		}
		if err := v.readFirst(at, count); err != nil {
			return nil, err
		}
	}
	return variables, nil
}

// memberReader says in plain words what is wrong with a member.
type memberReader struct{ io.Reader }

func (m memberReader) Read(p []byte) (int, error) {
	n, err := m.Reader.Read(p)
	if err != nil && err != io.EOF {
		err = errDamagedNPZ
	}
	return n, err
}
