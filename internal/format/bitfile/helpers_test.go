package bitfile

import (
	"bytes"
	"compress/gzip"
	b64 "encoding/base64"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"rbglab/internal/base/bitpack"
	"rbglab/internal/format/npy"
	"rbglab/internal/format/word"
)

// digits spells out packed bits.
func digits(packed []byte) string {
	out := make([]byte, 8*len(packed))
	for i := range out {
		out[i] = '0' + bitpack.Bit(packed, i)
	}
	return string(out)
}

// spelled writes each digit as zero or one.
func spelled(digits, zero, one string) string {
	return strings.NewReplacer("0", zero, "1", one).Replace(digits)
}

// wrapped puts end after every n characters, and after the last.
func wrapped(text string, n int, end string) string {
	var out strings.Builder
	for line := range slices.Chunk([]byte(text), n) {
		out.Write(line)
		out.WriteString(end)
	}
	return out.String()
}

// each prints every number by a format.
func each[T any](numbers []T, format string) string {
	var out strings.Builder
	for _, n := range numbers {
		fmt.Fprintf(&out, format, n)
	}
	return out.String()
}

func base64Lines(packed []byte) string {
	var out strings.Builder
	for line := range slices.Chunk(packed, 16) {
		out.WriteString(b64.StdEncoding.EncodeToString(line) + "\n")
	}
	return out.String()
}

func dieharder(base string, width, count int) string {
	return fmt.Sprintf("#====\n# generator mt19937  seed = 1\n#====\ntype: %s\ncount: %d\nnumbit: %d\n", base, count,
		width)
}

func decimal(width int) Options { return Options{Format: "decimal", SymbolBits: width} }

func encoded(order binary.ByteOrder, values any) string {
	out, err := binary.Append(nil, order, values)
	if err != nil {
		panic(err)
	}
	return string(out)
}

func gzipped(data string) string {
	var buf bytes.Buffer
	z, _ := gzip.NewWriterLevel(&buf, gzip.BestSpeed)
	_, _ = io.WriteString(z, data)
	_ = z.Close()
	return buf.String()
}

func array(kind byte, size int, data string) string {
	format := word.Format{Size: size, Signed: kind == 'i', Float: kind == 'f'}
	header := string(npy.Vector(format, int64(len(data)/size), ""))
	if kind == 'b' {
		header = strings.Replace(header, "|u1", "|b1", 1)
	}
	return header + data
}

// dumped prints 16 bytes a line by a format that takes the offset, the bytes,
// their characters and the bytes in pairs.
func dumped(data []byte, format string) string {
	var out strings.Builder
	for at := 0; at < len(data); at += 16 {
		line := data[at:min(at+16, len(data))]
		shown := slices.Clone(line)
		for i, c := range shown {
			if c < ' ' || c > '~' {
				shown[i] = '.'
			}
		}
		fmt.Fprintf(&out, format, at, line, shown, wrapped(hex.EncodeToString(line), 4, " "))
	}
	return out.String()
}

const xxd, hexdump, od = "%08[1]x: %-40[4]s %[3]s\n", "%08[1]x  % -48[2]x  |%[3]s|\n", "%07[1]o % [2]x\n"

// readAll returns the bits as digits, having asked for step at a time, but no more than limit.
func readAll(data string, o Options, step, limit int) (got, description string, err error) {
	r, err := New(strings.NewReader(data), "in", o)
	if err != nil {
		return "", "", err
	}
	var out strings.Builder
	buf := make([]byte, bitpack.Bytes(step))
	for err == nil && out.Len() < limit {
		var n int
		if n, err = r.ReadBits(buf, step); (n < step) != (err != nil) {
			panic(fmt.Sprintf("%d of %d bits with error %v", n, step, err))
		}
		out.WriteString(digits(buf[:bitpack.Bytes(n)])[:n])
	}
	if errors.Is(err, io.EOF) {
		if total, known := r.Bits(); known && total != int64(out.Len()) {
			panic(fmt.Sprintf("%d bits announced, %d read", total, out.Len()))
		}
		err = nil
	}
	return out.String(), r.Description(), err
}

const noLimit = 1 << 30
