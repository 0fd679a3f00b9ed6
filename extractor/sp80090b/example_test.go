package sp80090b_test

import (
	"context"
	"crypto/sha3"
	"fmt"
	"log"

	"rbglab/extractor/sp80090b"
)

func ExampleAssess() {
	// Simulated codes of 4 bits, of which every fourth on average is stuck at the one before.
	noise := sha3.SumSHAKE256([]byte("example"), 100_000)
	samples := make([]byte, len(noise))
	for i, b := range noise {
		samples[i] = b & 15
		if i > 0 && b < 64 {
			samples[i] = samples[i-1]
		}
	}

	a, err := sp80090b.Assess(context.Background(), samples, 4, sp80090b.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("the commonest value alone suggests %.2f bits a sample\n", a.PerSample(a.Estimates[0]))
	fmt.Printf("assessed: %.2f, by %s on the %s track\n", a.Assessed, a.Binding.Estimator, a.Binding.Track)
	// Output:
	// the commonest value alone suggests 3.92 bits a sample
	// assessed: 1.74, by lag on the literal track
}
