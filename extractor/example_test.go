package extractor_test

import (
	"fmt"
	"log"
	"math/rand/v2"

	"rbglab/extractor"
)

// The third derivative of these codes is 93, 43, −13, −9, whose five low bits
// are 11101 01011 10011 10111. The last four wait for more codes.
func ExampleExtractor() {
	e, err := extractor.New(extractor.DefaultSettings(), 8)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%08b\n", e.Append(nil, []int32{86, 141, 95, 41, 22, 25, 41}))
	// Output: [11101010 11100111]
}

func gaussianCodes() []int32 {
	random := rand.New(rand.NewPCG(1, 2))
	codes := make([]int32, 50_000)
	for i := range codes {
		codes[i] = int32(128 + 25*random.NormFloat64())
	}
	return codes
}

func ExampleRecommend() {
	records, adc := [][]int32{gaussianCodes()}, extractor.ADC{Bits: 8}
	if settings, ok := extractor.Recommend(records, adc); ok {
		analysis := extractor.Analyze(records, adc, settings)
		fmt.Printf("order %d, %d LSBs; the commonest code is worth %.0f bits\n",
			settings.Order, settings.LSBs, analysis.EntropyBound)
	}
	// Output: order 3, 5 LSBs; the commonest code is worth 6 bits
}

func ExampleDiagnose() {
	codes := gaussianCodes()
	for i := range codes {
		codes[i] |= 1 << 2
	}
	health := extractor.Diagnose([][]int32{codes}, extractor.ADC{Bits: 8})
	fmt.Println(health.OK(), health.Worst().Detail)
	// Output: false stuck bit 2 (always 1): check the ADC's data lines, its width and the sample format
}
