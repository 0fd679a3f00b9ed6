package dynamics

import (
	"math"
	"strconv"
	"testing"

	"rbglab/internal/base/testbits"
)

// referenceRecords are filtered noise with an echo at lag 65,536, as in testdata/reference.py.
func referenceRecords() [][]int32 {
	const delay = 65_536
	codes := make([]int32, 155_700)
	noise := testbits.Bytes("dynamics", len(codes)+delay+1)
	for i := range codes {
		codes[i] = 3*int32(noise[i+delay+1]) + 2*int32(noise[i+delay]) - int32(noise[i+1])
	}
	return [][]int32{codes[:150_000], codes[150_000:155_000], codes[155_000:]}
}

func TestFiguresMatchSciPy(t *testing.T) {
	spectrum := PowerSpectrum(referenceRecords())
	correlation := Autocorrelate(referenceRecords(), 70_000)
	figures := map[string][]float64{
		"density":     spectrum.Density,
		"bandwidth":   {spectrum.Bandwidth()},
		"effective":   {spectrum.EffectiveBandwidth()},
		"correlation": correlation.Values,
	}
	_, lines := testbits.Table(t, "testdata/reference.tsv")
	for _, line := range lines {
		want := testbits.Must(strconv.ParseFloat(line[2], 64))
		got := figures[line[0]][testbits.Must(strconv.Atoi(line[1]))]
		near(t, line[0]+" "+line[1], got, want, 1e-9*math.Abs(want))
	}
	if echo, _ := correlation.Signature(); echo.Lag != 65_536 || echo.Correlation > 0 {
		t.Errorf("got %+v, want the negative echo at 65,536", echo)
	}
}

func TestBandwidths(t *testing.T) {
	for name, c := range map[string]struct {
		records             [][]int32
		standard, effective float64
	}{
		"white noise":  {gaussian(1, 500_000, 20), 0.4, 0.39},
		"a fast tone":  {tone(50_000, 0.3, 100, 0), 0.3, 0},
		"a constant":   {tone(5000, 0, 0, 0), 0, 0},
		"tiny records": {[][]int32{{1, 5, 2}, {}, {7}}, 0, 0},
		"nothing":      {nil, 0, 0},
	} {
		s := PowerSpectrum(c.records)
		near(t, name+": bandwidth", s.Bandwidth(), c.standard, 0.005)
		near(t, name+": effective bandwidth", s.EffectiveBandwidth(), c.effective, 0.005)
	}
}
