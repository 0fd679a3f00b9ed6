package audit_test

import (
	"crypto/sha3"
	"fmt"

	"rbglab/embedding"
	"rbglab/embedding/audit"
)

// Errors are ignored for brevity.
func Example() {
	block := sha3.SumSHAKE256([]byte("a good carrier"), 125_000)
	codec, _ := embedding.NewCodec(embedding.Key{{K: 59, G: 5, Taps: embedding.Taps(1, 23)}}, 1_000_000)
	codec.Mark(block)

	auditor, _ := audit.New(1_000_000, audit.Options{})
	auditor.Add(block)
	result := auditor.Result()
	fmt.Println(result.Summary())
	fmt.Println(result.Rules[0])
	fmt.Println(result.Rules[0].Flags)
	// Output:
	// hidden rule: K=59 G=5 taps 1,24 (fixed) in 1 of 1 block
	// period 64, positions 1,24,59: fixed, 100.0% agreement, in block 1; chance below 1e-4684
	// -k 59 -g 5 --taps 1,24
}
