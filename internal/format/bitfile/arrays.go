package bitfile

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"rbglab/internal/advice"
	"rbglab/internal/base/textio"
	"rbglab/internal/format/arrays"
	"rbglab/internal/format/input"
	"rbglab/internal/format/sniff"
	"rbglab/internal/format/table"
	"rbglab/internal/format/word"
)

// readArrays reads a column of a NumPy or MATLAB file.
func (r *Reader) readArrays(in *input.Input, o Options) error {
	if _, spelled := spellings[o.Format]; spelled && o.Format != "decimal" {
		return advice.Errorf("this is a %s file, not text", in.Format).
			Try("leave out %v", advice.BitFormat.To(o.Format))
	}
	f, err := arrays.Open(in, true)
	if err != nil {
		return err
	}
	rows := table.Unknown
	if !f.IsOneMatrix() {
		rows = table.Apart
	} else if o.Format != "" || f.Table.Columns[0].Length < table.EnoughRows {
		rows = table.OneStream
	}
	for i := range f.Table.Columns {
		describeNumbers(&f.Table.Columns[i])
	}
	out, err := r.choose(f.Table, rows, o, "bytes", "packed")
	if err != nil {
		return err
	}
	c, err := f.Select(out.From, out.To)
	if err != nil {
		return err
	}
	if c.Label == "" {
		r.say("NumPy array")
	} else {
		r.say("%s, %s", in.Format, textio.Printable(c.Label))
	}
	if out.To-out.From == 1 && c.Array.Records > 1 {
		r.sayLater("%d runs of %d numbers, one after another", c.Runs, c.Length)
	}
	r.later = append(r.later, f.Notes...)
	elements := content{Reader: blockReader(c.In.Blocks(c.Array)), size: unknown}
	if c.Array.Spans == nil {
		elements.size = c.Array.Records * c.Array.Record(0).Samples * int64(c.Array.Word.Size)
	}
	if elements.head, elements.Reader, err = textio.Head(elements.Reader); err != nil {
		return err
	}
	return r.readNumbers(elements, c.Word, o)
}

func describeNumbers(c *table.Column) {
	c.Example = strings.Trim(fmt.Sprint(c.Values[:min(len(c.Values), 5)]), "[]")
	all := func(holds func(v float64) bool) bool { return sniff.Share(c.Values, holds) == 1 }
	switch {
	case all(math.IsNaN):
		c.Content = table.Label
	case all(func(v float64) bool { return v == 0 || v == 1 }), all(func(v float64) bool { return v*v == 1 }):
		c.Content = table.Bits
	case slices.ContainsFunc(c.Values, func(v float64) bool { return v != math.Trunc(v) }):
		c.Content = table.Reals
	default:
		c.Content = table.Integers
	}
}

func blockReader(next func() (input.Block, error)) io.Reader {
	return &pieces{fill: func(buf []byte) ([]byte, error) {
		b, err := next()
		return append(buf, b.Words...), err
	}}
}

// readNumbers takes a bit or a symbol from each element of an array.
func (r *Reader) readNumbers(in content, format word.Format, o Options) error {
	var values []float64
	for element := range slices.Chunk(in.head[:len(in.head)/format.Size*format.Size], format.Size) {
		values = append(values, format.Value(element))
	}
	isStated := o.Format == "packed" || o.SymbolBits != 0
	switch signs := sniff.AllSigns(in.head, format); {
	case signs, sniff.AllBits(in.head, format) && (format.Size > 1 || !isStated):
		r.readElements(in, format, signs)
	case format.Size == 1 && !format.Signed && (o.Format == "bytes" || isStated || !sniff.LooksSampled(in.head)),
		format.Size == 1 && o.Format == "packed":
		return r.readBinary(in, sniff.Content{}, o) // as numpy.packbits makes it
	case slices.ContainsFunc(values, func(v float64) bool { return v != math.Trunc(v) }):
		at := slices.IndexFunc(values, func(v float64) bool { return v != math.Trunc(v) })
		return advice.Errorf("number %d of the array is %g, which is no bit and no integer", at+1, values[at]).
			Try("%v", useExtract)
	case o.SymbolBits != 0:
		r.say("numbers of %d bits", o.SymbolBits)
		r.decodeWith(elementDecoder(in, format, symbols{width: uint(o.SymbolBits), lsbFirst: o.LSBFirst}))
	default:
		lowest, highest := slices.Min(values), slices.Max(values)
		_, width := math.Frexp(max(highest, -lowest-1))
		if lowest < 0 {
			width++
		}
		return askWidth(advice.Errorf("the array holds integers from %.0f to %.0f", lowest, highest),
			Options{SymbolBits: min(cmp.Or(width, 1), 8*format.Size)})
	}
	return nil
}
