package textio

import (
	"strings"
	"testing"
)

func TestRoughly(t *testing.T) {
	var got []string
	for _, count := range []float64{954, 999.7, 76_500.1, 1.24e9, 3.5e14} {
		got = append(got, Roughly(count))
	}
	if want := "950, 1 thousand, 77 thousand, 1.2 billion, 350 trillion"; strings.Join(got, ", ") != want {
		t.Errorf("got %q, want %s", got, want)
	}
}
