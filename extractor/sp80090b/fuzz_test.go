package sp80090b

import (
	"encoding/json"
	"math"
	"slices"
	"testing"

	"rbglab/internal/base/testbits"
)

// FuzzAssess repeats a pattern for some extra samples, and holds the result to the slow twins.
func FuzzAssess(f *testing.F) {
	f.Add(testbits.Bytes("fuzz", 120), uint8(8), uint8(0))
	f.Add([]byte{0, 1}, uint8(1), uint8(200))
	f.Add([]byte{7, 7, 7, 3, 5}, uint8(3), uint8(100))
	f.Add([]byte{9}, uint8(4), uint8(100))
	f.Add(append(make([]byte, 127), 1), uint8(1), uint8(0))
	f.Fuzz(func(t *testing.T, pattern []byte, width, extra uint8) {
		if len(pattern) == 0 {
			return
		}
		bits := int(width-1)%8 + 1
		n := min(len(pattern), 200) + int(extra)
		samples := generate(n, func(i int) byte { return pattern[i%len(pattern)] & (255 >> (8 - bits)) })
		a, err := Assess(t.Context(), samples, bits, Options{Workers: 1})
		if (err != nil) != (n < MinSamples) {
			t.Fatalf("%d samples: error %v", n, err)
		}
		if err != nil {
			return
		}
		if _, err := json.Marshal(a); err != nil {
			t.Fatal(err)
		}
		for _, e := range a.Estimates {
			if h := a.PerSample(e); math.Signbit(h) || h < a.Assessed || a.Assessed > float64(bits) {
				t.Errorf("%+v with %d bits, of which %v are assessed", e, bits, a.Assessed)
			}
		}
		r := a.LongestRepeat
		first, second := samples[r.First:][:r.Length], samples[r.Second:][:r.Length]
		if r.Length > 0 && r.First >= r.Second || !slices.Equal(first, second) {
			t.Errorf("%+v is no repeat", r)
		}
		if a.Distinct > 1 {
			findings := testbits.Must(runJobs(t.Context(), planJobs(samples, bits, valuesIn(samples)), Options{}))
			checkAgainstTwins(t, findings, samples, bits)
		}
	})
}
