package dynamics_test

import (
	"context"
	"fmt"
	"log"
	"math/rand/v2"

	"rbglab/extractor/dynamics"
)

// Noise of 4 bits, with an echo of itself after 25 samples.
func Example() {
	random := rand.New(rand.NewPCG(1, 2))
	codes := make([]int32, 50_000)
	for t := range codes {
		codes[t] = random.Int32N(16)
		if t >= 25 {
			codes[t] += codes[t-25] / 2
		}
	}
	records := [][]int32{codes}

	if echo, found := dynamics.Autocorrelate(records, 1000).Signature(); found {
		fmt.Printf("echo of %.1f at lag %d\n", echo.Correlation, echo.Lag)
	}
	fmt.Printf("bandwidth %.1f cycles a sample\n", dynamics.PowerSpectrum(records).Bandwidth())
	prediction, err := dynamics.Predict(context.Background(), records)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.0f bits a sample cannot be guessed\n", prediction.MinEntropy)
	// Output:
	// echo of 0.5 at lag 25
	// bandwidth 0.4 cycles a sample
	// 4 bits a sample cannot be guessed
}
