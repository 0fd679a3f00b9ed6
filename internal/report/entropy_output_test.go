package report

import (
	"fmt"
	"strings"
	"testing"

	"rbglab/device"
	"rbglab/extractor"
	"rbglab/internal/base/testbits"
	"rbglab/internal/lab/assess"
)

func TestIdealDataDrawsNoAdvice(t *testing.T) {
	for try := range 10 {
		var codes []int32
		for _, code := range testbits.Bytes(fmt.Sprint("ideal ", try), 1000) {
			codes = append(codes, int32(code))
		}
		options := assess.Options{StandardOnly: true}
		e := testbits.Must(assess.Records(t.Context(), [][]int32{codes}, device.Info{ADCBits: 8}, options))
		if got := Binding(e, Flags); !strings.Contains(got, "ideal data may score as low") {
			t.Errorf("at %.2f bits: %s", e.Assessed, got)
		}
	}
}

// The standard sees only the low bits of wide codes, which more gain does not make more even.
func TestWideUnevenCodesAreNotToldToRaiseTheGain(t *testing.T) {
	random := testbits.Bytes("wide", 20_000)
	codes := make([]int32, len(random)/2)
	for i := range codes {
		codes[i] = int32(random[2*i])<<4 | int32(random[2*i+1]&14)
		if random[2*i+1] < 16 {
			codes[i]++
		}
	}
	options := assess.Options{StandardOnly: true, Output: &extractor.Settings{Order: 3, LSBs: 9}}
	e := testbits.Must(assess.Records(t.Context(), [][]int32{codes}, device.Info{ADCBits: 12}, options))
	if got := Binding(e, Flags); !strings.Contains(got, "codes of uneven width") {
		t.Errorf("got %q", got)
	}
	if got := OutputHolds(e); !strings.Contains(got, "by the 8 bits of each code that the standard saw") {
		t.Errorf("got %q", got)
	}
}
