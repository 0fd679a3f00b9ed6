package lab

import (
	"reflect"
	"testing"

	"rbglab/embedding"
)

func TestIllustrate(t *testing.T) {
	scheme := embedding.Scheme{K: 4, G: 2, Taps: []int{1, 3}}
	got := Illustrate(embedding.Key{scheme}, false, []byte{0b1000_01_10, 0b10_11_0111})
	want := []Segment{{scheme, "1001", "01", true, 0}, {scheme, "1010", "11", false, 0}, {scheme, "0111", "", false, 0}}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v", got)
	}
}
