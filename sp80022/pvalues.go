package sp80022

import (
	"bufio"
	"io"
	"math"
	"strconv"
)

// WritePValues writes every p-value as tab-separated text: a line of row names,
// then one line for each block, numbered from 1. Values have six decimals, as
// in sts-2.1.2, and "-" stands for n/a.
func (t *Tally) WritePValues(w io.Writer) error {
	out := bufio.NewWriter(w)
	line := []byte("block")
	for _, row := range t.rows {
		line = append(append(line, '\t'), row.Name...)
	}
	if _, err := out.Write(append(line, '\n')); err != nil {
		return err
	}
	for block := range t.blocks {
		line = strconv.AppendInt(line[:0], int64(block+1), 10)
		for row := range t.rows {
			line = appendPValue(append(line, '\t'), t.at(block, row))
		}
		if _, err := out.Write(append(line, '\n')); err != nil {
			return err
		}
	}
	return out.Flush()
}

func appendPValue(text []byte, p float64) []byte {
	if math.IsNaN(p) {
		return append(text, '-')
	}
	return strconv.AppendFloat(text, p, 'f', 6, 64)
}
