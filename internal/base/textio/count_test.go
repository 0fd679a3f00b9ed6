package textio

import "testing"

func TestCount(t *testing.T) {
	for n, want := range map[int]string{0: "0 bits", 1: "1 bit", 9999: "9999 bits", 10_000: "10,000 bits",
		123_456_789: "123,456,789 bits"} {
		if got := Count(n, "bit"); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
