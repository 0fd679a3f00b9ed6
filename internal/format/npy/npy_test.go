package npy

import (
	"reflect"
	"strings"
	"testing"

	"rbglab/internal/format/word"
)

func header(dict string) []byte {
	return append([]byte{0x93, 'N', 'U', 'M', 'P', 'Y', 1, 0, byte(len(dict)), 0}, dict...)
}

func TestParse(t *testing.T) {
	const dict = "{'descr': '>i2', 'fortran_order': True, 'shape': (1, 30L, 4), } # note \n"
	got, err := Parse(header(dict))
	format := word.Format{Size: 2, Signed: true, BigEndian: true}
	want := Header{Type: format, Shape: []int64{30, 4}, Fortran: true, Comment: "note", Size: 10 + len(dict)}
	want.Fields, want.ElementSize = []Field{{Kind: 'i', Type: format}}, 2
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v; want %+v", got, err, want)
	}
}

func TestParseRefuses(t *testing.T) {
	for dict, message := range map[string]string{
		"{'descr': '|O', 'fortran_order': False, 'shape': (3,)}":                      "Python objects",
		"{'descr': '<c8', 'fortran_order': False, 'shape': (3,)}":                     "no plain numbers",
		"{'descr': '<f2', 'fortran_order': False, 'shape': (3,)}":                     "'<f2'",
		"{'descr': [('a', '<i2')], 'fortran_order': False, 'shape': (3,)}":            "no plain numbers",
		"{'descr': '<i2', 'fortran_order': False, 'shape': (4000000000, 4000000000)}": "damaged",
		"{'descr': '<i2', 'fortran_order': False, 'shape': (-1,)}":                    "damaged",
	} {
		if _, err := Parse(header(dict)); err == nil || !strings.Contains(err.Error(), message) {
			t.Errorf("%s: got %v, want %q", dict, err, message)
		}
	}
}

func TestVectorKeepsItsSize(t *testing.T) {
	format := word.Format{Size: 2}
	for _, n := range []int64{0, 7, 1 << 50} {
		b := Vector(format, n, "c")
		h, err := Parse(b)
		if err != nil || h.Len() != n || h.Type != format || h.Comment != "c" || h.Size != 128 || len(b) != 128 {
			t.Errorf("%d elements: %+v, %v", n, h, err)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add(Vector(word.Float64, 5, "c"))
	f.Fuzz(func(t *testing.T, data []byte) {
		h, err := Parse(data)
		if err == nil && (h.Size > len(data) || h.Len() < 0 || h.Len() > maxBytes || h.Type.Size < 1) {
			t.Errorf("accepted %+v", h)
		}
	})
}
