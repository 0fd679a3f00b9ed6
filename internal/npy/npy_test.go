package npy

import (
	"reflect"
	"strings"
	"testing"
)

func header(dict string) []byte {
	return append([]byte{0x93, 'N', 'U', 'M', 'P', 'Y', 1, 0, byte(len(dict)), 0}, dict...)
}

func TestParse(t *testing.T) {
	const dict = "{'descr': '>i2', 'fortran_order': True, 'shape': (1, 30L, 4), } # note \n"
	got, err := Parse(header(dict))
	want := Header{Type: Type{'i', 2, true}, Shape: []int64{30, 4}, Fortran: true, Comment: "note", Size: 10 + len(dict)}
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v; want %+v", got, err, want)
	}
}

func TestParseRefuses(t *testing.T) {
	for dict, message := range map[string]string{
		"{'descr': '|O', 'fortran_order': False, 'shape': (3,)}":                      "'|O'",
		"{'descr': '<c8', 'fortran_order': False, 'shape': (3,)}":                     "'<c8'",
		"{'descr': '<f2', 'fortran_order': False, 'shape': (3,)}":                     "'<f2'",
		"{'descr': [('a', '<i2')], 'fortran_order': False, 'shape': (3,)}":            "is not read",
		"{'descr': '<i2', 'fortran_order': False, 'shape': (4000000000, 4000000000)}": "damaged",
		"{'descr': '<i2', 'fortran_order': False, 'shape': (-1,)}":                    "damaged",
	} {
		if _, err := Parse(header(dict)); err == nil || !strings.Contains(err.Error(), message) {
			t.Errorf("%s: got %v, want %q", dict, err, message)
		}
	}
}

func TestVectorKeepsItsSize(t *testing.T) {
	word := Type{Kind: 'u', Size: 2}
	for _, n := range []int64{0, 7, 1 << 50} {
		b := Vector(word, n, "c")
		h, err := Parse(b)
		if err != nil || h.Len() != n || h.Type != word || h.Comment != "c" || h.Size != 128 || len(b) != 128 {
			t.Errorf("%d elements: %+v, %v", n, h, err)
		}
	}
}

func TestValue(t *testing.T) {
	for _, c := range []struct {
		word Type
		data string
		want float64
	}{
		{Type{'i', 1, false}, "\xfe", -2},
		{Type{'u', 2, true}, "\xff\x01", 65281},
		{Type{'i', 3, false}, "\x00\xff\xff", -256},
		{Type{'f', 4, false}, "\x00\x00\xc0\x3f", 1.5},
		{Type{'f', 8, true}, "\xc0\x04\x00\x00\x00\x00\x00\x00", -2.5},
	} {
		for _, data := range []string{c.data, c.data + "and more"} {
			if got := c.word.Value([]byte(data)); got != c.want {
				t.Errorf("%v of %q: got %g, want %g", c.word, data, got, c.want)
			}
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add(Vector(Type{Kind: 'f', Size: 8}, 5, "c"))
	f.Fuzz(func(t *testing.T, data []byte) {
		h, err := Parse(data)
		if err == nil && (h.Size > len(data) || h.Len() < 0 || h.Len() > maxElements || h.Type.Size < 1) {
			t.Errorf("accepted %+v", h)
		}
	})
}
