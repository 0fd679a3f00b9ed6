package file

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"
)

// SciPy writes these, plain and compressed.
const scipyFiles = `import sys, numpy as np, scipy.io
c = np.fromfile(sys.argv[1], np.uint8); v = c * 0.004 - 0.4; t = np.arange(c.size) * 1e-9; r = c[::-1].copy()
files = {
 "vector": {"x": c},
 "volts and time": {"time": t, "data": v.astype("f4"), "note": "run 7", "gains": [1.0, 5.0, 2.0]},
 "interval": {"A": c.astype("i2").reshape(-1, 1), "Tinterval": 1e-9, "Length": c.size},
 "struct": {"Channel_1": {"XInc": 1e-9, "Data": v, "Type": "raw"}, "Frame": {"Model": "X"}},
 "nested": {"run": {"fs": 1e9, "scope": {"ch": np.array([v, "text"], dtype=object)}}},
 "two": {"a": r, "b": c, "t": t},
 "two structs": {"one": {"y": r, "dt": 1.0, "mode": "average"}, "two": {"y": c, "dt": 1e-9}},
 "columns": {"m": np.c_[t, v]},
 "rows": {"m": np.array([t, v])},
 "segments": {"m": c.reshape(10, 60).T},
 "wide": {"m": c.reshape(10, 60)},
 "gap": {"t": np.r_[t[:400], t[400:] + 1e-6], "y": v},
 "over range": {"y": np.r_[v[:400], np.inf, v[400:]], "sample_rate": 1e9},
 "averaged": {"y": v, "acqMode": "Average"},
 "complex": {"y": v + 1j, "mask": c > 9},
}
for name, variables in files.items():
    for z in (False, True):
        scipy.io.savemat(f"{sys.argv[2]}/{name} {z}.mat", variables, do_compression=z)
`

func TestMATFromSciPy(t *testing.T) {
	codes := signal(600)
	dir := t.TempDir()
	python := exec.Command(pythonWith(t, "scipy.io"), "-c", scipyFiles, saved(t, "codes", bytesOf(codes)), dir)
	if out, err := python.CombinedOutput(); err != nil {
		t.Fatalf("%s%v", out, err)
	}
	two := Options{Channel: 2}
	split := [][]int32{codes[:400], codes[400:]}
	for _, e := range []example{
		{name: "vector", want: one(codes)},
		{name: "volts and time", want: one(codes), rate: 1e9},
		{name: "interval", want: one(codes), signed: false, rate: 1e9},
		{name: "struct", want: one(codes), rate: 1e9},
		{name: "nested", want: one(codes), rate: 1e9},
		{name: "two", refusal: "2 signals (1 a, 2 b)"},
		{name: "two", options: two, want: one(codes), rate: 1e9},
		{name: "two structs", options: two, want: one(codes), rate: 1e9},
		{name: "two structs", options: Options{Channel: 1}, refusal: "averaged"},
		{name: "columns", want: one(codes), rate: 1e9},
		{name: "rows", want: one(codes), rate: 1e9},
		{name: "segments", want: slices.Collect(slices.Chunk(codes, 60))},
		{name: "wide", refusal: "one record a column"},
		{name: "gap", want: split, rate: 1e9, note: "2 records"},
		{name: "over range", want: split, rate: 1e9, note: "clipping"},
		{name: "averaged", refusal: "averaged"},
		{name: "complex", refusal: "I/Q"},
	} {
		for _, compressed := range []string{"False", "True"} {
			var err error
			if e.data, err = os.ReadFile(filepath.Join(dir, e.name+" "+compressed+".mat")); err != nil {
				t.Fatal(err)
			}
			check(t, e)
		}
	}
}

func matElementOf(order binary.ByteOrder, kind uint32, parts ...any) []byte {
	body := pack(order, parts...)
	return pack(order, kind, uint32(len(body)), body, make([]byte, -len(body)&7))
}

// matVector is a matrix of doubles that are stored as another kind, as MATLAB does with whole numbers.
func matVector(order binary.ByteOrder, kind uint32, n int, numbers any) []byte {
	return matElementOf(order, 14, matElementOf(order, 6, uint32(6), uint32(0)),
		matElementOf(order, 5, uint32(n), uint32(1)), matElementOf(order, 1, "x"), matElementOf(order, kind, numbers))
}

func matFile(order binary.ByteOrder, elements ...[]byte) []byte {
	return pack(order, fmt.Sprintf("%-124s", "MATLAB 5.0 MAT-file"), uint16(0x100), uint16('M'<<8|'I'),
		slices.Concat(elements...))
}

func matZipped(element []byte) []byte {
	var buf bytes.Buffer
	z, _ := zlib.NewWriterLevel(&buf, zlib.BestSpeed)
	_, _ = z.Write(element)
	_ = z.Close()
	return pack(le, uint32(15), uint32(buf.Len()), buf.Bytes())
}

func matExamples() []example {
	codes := signal(600)
	vector := matVector(le, 9, 600, doubles(codes))
	spoilt := matFile(le, matZipped(vector))
	spoilt[len(spoilt)-1] ^= 1
	cell := func(inner []byte) []byte {
		return matElementOf(le, 14, matElementOf(le, 6, uint32(1), uint32(0)),
			matElementOf(le, 5, uint32(1), uint32(1)), matElementOf(le, 1, "c"), inner)
	}
	deep := vector
	for range 40 {
		deep = cell(deep)
	}
	return []example{
		{name: "big-endian", data: matFile(be, matVector(be, 4, 600, words(codes, 1, 0))), want: one(codes)},
		{name: "in a cell", data: matFile(le, cell(vector)), want: one(codes)},
		{name: "compressed", data: matFile(le, matZipped(vector)), want: one(codes)},
		{name: "cut", data: matFile(le, vector[:3000]), refusal: "ends before"},
		{name: "cut and compressed", data: spoilt[:len(spoilt)-100], refusal: "copy or"},
		{name: "checksum", data: spoilt, refusal: "damaged"},
		{name: "absurd length", data: matFile(le, matVector(le, 9, 1<<30, doubles(codes))), refusal: "damaged"},
		{name: "too deep", data: matFile(le, deep), refusal: "too deep"},
		{name: "empty", data: matFile(le), refusal: "no vector"},
	}
}

func TestMAT(t *testing.T) { check(t, matExamples()...) }
