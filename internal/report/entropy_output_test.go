package report

import (
	"fmt"
	"strings"
	"testing"

	"rbglab/device"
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
