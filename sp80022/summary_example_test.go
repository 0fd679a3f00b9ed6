package sp80022_test

import (
	"crypto/sha3"
	"fmt"
	"log"

	"rbglab/sp80022"
)

func ExampleTally() {
	battery, err := sp80022.New(sp80022.DefaultParams())
	if err != nil {
		log.Fatal(err)
	}
	tally := sp80022.NewTally(battery)
	p := make([]float64, len(battery.Rows()))
	for i := range 20 {
		battery.Test(sha3.SumSHAKE256(fmt.Append(nil, "block ", i), 1_000_000/8), p)
		tally.Add(p)
	}
	summary := tally.Summary()
	worst := summary.Worst(sp80022.Rank)
	fmt.Println(summary.Verdict)
	fmt.Printf("%s %d/%d, needs %.6f\n", worst.Name, worst.Passed, worst.Tested, worst.Threshold)
	// Output:
	// marginal
	// Rank 19/20, needs 0.923254
}
