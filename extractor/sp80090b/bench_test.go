package sp80090b

import (
	"fmt"
	"testing"

	"rbglab/internal/base/testbits"
)

func BenchmarkAssess(b *testing.B) {
	const n = StandardSamples
	noise := testbits.Bytes("benchmark", n)
	repeating := func(period int) func() []byte {
		return func() []byte { return generate(n, func(i int) byte { return noise[i%period] }) }
	}
	inputs := []struct {
		name    string
		bits    int
		samples func() []byte
	}{
		{"simulator", 8, standardCodes},
		{"simulator-1e7", 8, func() []byte { return simulatorCodes(10 * n) }},
		{"uniform8", 8, repeating(n)},
		{"uniform4", 4, func() []byte { return generate(n, func(i int) byte { return noise[i] & 15 }) }},
		{"uniform1", 1, func() []byte { return generate(n, func(i int) byte { return noise[i] & 1 }) }},
		{"constant", 8, repeating(1)},
		{"stuck", 8, func() []byte { return append(make([]byte, n-2), 1, 2) }},
		{"period37", 8, repeating(37)},
		{"period1000", 8, repeating(1000)},
		{"twice", 8, repeating(n / 2)},
	}
	for _, input := range inputs {
		b.Run(input.name, func(b *testing.B) {
			samples := input.samples()
			b.ReportAllocs()
			for b.Loop() {
				testbits.Must(Assess(b.Context(), samples, input.bits, Options{Workers: 1}))
			}
		})
	}
}

// BenchmarkJobs gives the costs that planJobs uses.
func BenchmarkJobs(b *testing.B) {
	samples := standardCodes()
	for _, j := range planJobs(samples, 8, valuesIn(samples)) {
		b.Run(fmt.Sprint(j.track, "-", j.run(b.Context())[0].estimator), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				j.run(b.Context())
			}
		})
	}
}
