package arrays

import (
	"rbglab/internal/format/input"
	"rbglab/internal/format/word"
)

// A MAT-file of version 4, which PicoScope writes, is a list of matrices. Each has five 32-bit
// numbers (a type, rows, columns, whether it is complex, the length of its name), the name, and its elements.
// The type's decimal digits are the byte order, a zero, the kind of word, and whether it is numbers, text or sparse.

var mat4Words = []word.Format{
	word.Float64, word.Float32, {Size: 4, Signed: true}, {Size: 2, Signed: true}, {Size: 2}, {Size: 1},
}

func listMAT4(in *input.Input) (variables []Variable, _ error) {
	const headerSize, text, sparse, longestName = 20, 1, 2, 256
	c := in.Open()
	for at, listed := int64(0), 0; listed < maxVariables; listed++ {
		if ends, err := c.EndsAt(at); ends || err != nil {
			return variables, err
		}
		header, err := c.Peek(at, headerSize)
		if err != nil {
			return nil, err
		}
		f := input.Fields{Data: header, BigEndian: header[2] != 0}
		code, rows, columns, parts, nameSize := f.Uint(0, 4), f.Uint(4, 4), f.Uint(8, 4), 1+f.Uint(12, 4), f.Uint(16, 4)
		if f.BigEndian {
			code -= 1000
		}
		if code < 0 || code/10 >= int64(len(mat4Words)) || code%10 > sparse || parts > 2 || nameSize > longestName ||
			float64(rows)*float64(columns) > 1<<48 {
			return nil, errDamagedMAT
		}
		name, err := c.Peek(at+headerSize, int(nameSize))
		if err != nil {
			return nil, err
		}
		v := matVariable(cString(name), rows, columns)
		v.Word = mat4Words[code/10]
		v.Word.BigEndian = f.BigEndian
		v.in = in
		v.offset = at + headerSize + nameSize
		if code%10 == text {
			v.Kind = Text
		} else if parts == 2 {
			v.Kind = Complex
		}
		if err := v.readFirst(c, rows*columns); err != nil {
			return nil, err
		}
		if code%10 != sparse {
			variables = append(variables, v)
		}
		at = v.offset + parts*rows*columns*int64(v.Word.Size)
	}
	return nil, errTooMany
}
