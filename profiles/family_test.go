package profiles

import (
	"bytes"
	"slices"
	"strings"
	"testing"
)

func TestZeroInAFamilyOverridesItsBaseAlsoOnceSaved(t *testing.T) {
	p, err := Decode(strings.NewReader(`
[source.family]
base = "siglent-hd"
arm_time = "0ms"
pace = "0s"
force = []
page = 0
rate = ""
uneven = false
hole = 0
adc_bits = 10
`))
	if err != nil {
		t.Fatal(err)
	}
	var saved bytes.Buffer
	if err := p.Encode(&saved); err != nil {
		t.Fatal(err)
	}
	again, err := Decode(&saved)
	if err != nil {
		t.Fatal(err)
	}
	want := []string{"pace", "uneven", "arm_time", "force", "rate", "page"}
	if !slices.Equal(p.Source.Family.Without, want) || !slices.Equal(again.Source.Family.Without, want) {
		t.Errorf("it is without %q, and once saved without %q", p.Source.Family.Without, again.Source.Family.Without)
	}
}
