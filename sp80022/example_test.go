package sp80022_test

import (
	"bytes"
	"context"
	"crypto/sha3"
	"errors"
	"fmt"
	"io"
	"log"

	"rbglab/sp80022"
)

func ExampleBattery_Test() {
	battery, err := sp80022.New(sp80022.DefaultParams())
	if err != nil {
		log.Fatal(err)
	}
	rows := battery.Rows()
	p := make([]float64, len(rows))
	battery.Test(sha3.SumSHAKE256([]byte("carrier-1"), 1_000_000/8), p)
	for i, row := range rows[:3] {
		fmt.Printf("%s %.6f\n", row.Name, p[i])
	}
	// Output:
	// Frequency 0.086897
	// BlockFrequency 0.458373
	// CumulativeSums.1 0.164421
}

func ExampleBattery_Run() {
	params := sp80022.DefaultParams()
	params.Tests = []sp80022.Test{sp80022.Frequency}
	battery, err := sp80022.New(params)
	if err != nil {
		log.Fatal(err)
	}
	file := bytes.NewReader(sha3.SumSHAKE256([]byte("carrier-1"), 3_500_000/8))
	next := func(block []byte) error {
		_, err := io.ReadFull(file, block)
		if errors.Is(err, io.ErrUnexpectedEOF) {
			return io.EOF // a partial last block cannot be tested
		}
		return err
	}
	err = battery.Run(context.Background(), 0, next, func(_ []byte, p []float64) error {
		fmt.Printf("%.6f\n", p[0])
		return nil
	})
	if err != nil {
		log.Fatal(err)
	}
	// Output:
	// 0.086897
	// 0.944194
	// 0.268727
}

func ExampleTally() {
	battery, err := sp80022.New(sp80022.DefaultParams())
	if err != nil {
		log.Fatal(err)
	}
	tally := sp80022.NewTally(battery)
	p := make([]float64, len(battery.Rows()))
	for i := range 20 {
		block := sha3.SumSHAKE256(fmt.Append(nil, "block ", i), 1_000_000/8)
		battery.Test(block, p)
		tally.AddBlock(block, p)
	}
	summary := tally.Summary()
	worst := summary.Worst(sp80022.Rank)
	fmt.Printf("finding: %v, verdict: %v\n", summary.Finding, summary.Verdict)
	fmt.Printf("%s %d/%d, needs %.6f\n", worst.Name, worst.Passed, worst.Tested, worst.Threshold)
	// Output:
	// finding: none, verdict: marginal
	// Rank 19/20, needs 0.923254
}
