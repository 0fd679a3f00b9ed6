package word

import "testing"

func TestValue(t *testing.T) {
	for _, c := range []struct {
		format Format
		data   string
		want   float64
	}{
		{Format{Size: 1, Signed: true}, "\xfe", -2},
		{Format{Size: 2, BigEndian: true}, "\xff\x01", 65281},
		{Format{Size: 2, Signed: true}, "\x01\xff", -255},
		{Format{Size: 3, Signed: true}, "\x00\xff\xff", -256},
		{Float32, "\x00\x00\xc0\x3f", 1.5},
		{Format{Size: 8, Float: true, BigEndian: true}, "\xc0\x04\x00\x00\x00\x00\x00\x00", -2.5},
	} {
		for _, data := range []string{c.data, c.data + "and more"} {
			if got := c.format.Value([]byte(data)); got != c.want {
				t.Errorf("%v of %q: got %g, want %g", c.format, data, got, c.want)
			}
		}
		if c.format.Size > 2 {
			continue
		}
		if got := c.format.Append(nil, []byte(c.data)); len(got) != 1 || float64(got[0]) != c.want {
			t.Errorf("%v of %q: appended %v", c.format, c.data, got)
		}
	}
}
